import copy
import pickle

import numpy as np
import pytest
from runs import BOX, bits, bowl, finish

import pyhybrid


def test_asking_again_gives_what_is_still_owed():
    optimizer = pyhybrid.Optimizer(BOX, method="de", seed=1)
    points = optimizer.ask()
    optimizer.ask()[:] = 0
    optimizer.tell(points[1], bowl(points[1]))
    assert np.array_equal(optimizer.ask(), np.delete(points, 1, axis=0))


def test_earlier_results_steer_the_search(method):
    box, rng = [(-50, 50)] * 6, np.random.default_rng(0)
    earlier = rng.normal(1, 0.1, (60, 6))
    distances = []
    for known in earlier, earlier[:0]:
        optimizer = pyhybrid.Optimizer(box, method=method, seed=1)
        optimizer.tell(known, bowl(known))
        assert optimizer.result.nfev == len(known)
        asked = []
        while len(asked) < 900:
            points = optimizer.ask()
            optimizer.tell(points, bowl(points))
            asked.extend(bowl(points))
        distances.append(np.sort(asked)[:20].mean())
    assert distances[0] < distances[1] or distances[0] < 1e-10


def test_points_that_come_back_rounded_move_the_run_on(method):
    optimizer = pyhybrid.Optimizer(BOX, method=method, seed=1, max_iter=3)
    for _ in range(100):
        points = optimizer.ask().astype(np.float32)
        optimizer.tell(points, bowl(points))
    assert optimizer.result.status == "max_iter"


def test_rounded_points_find_their_rows_in_any_order(method):
    optimizer = pyhybrid.Optimizer(BOX, method=method, seed=1)
    for _ in range(8):
        for x in optimizer.ask().round(5)[::-1]:
            optimizer.tell(x, bowl(x))
    assert optimizer.result.nit > 0
    assert optimizer.population_values == pytest.approx(bowl(optimizer.population), abs=1e-3)


@pytest.mark.parametrize(
    ("points", "values", "said"),
    [
        ([[1, 1, 1]], [1, 2], "each of 1 points"),
        ([[1, 1]], [1], r"points.*\(1, 2\)"),
        ([[1, 1, 1], [1, 1, 7]], [1, 2], "bounds.*7"),
        ([[1, 1, 1]], [None], "values.*None"),
        ([[1, 1, 1]], "1", "values.*'1'"),
    ],
)
def test_a_bad_tell_changes_nothing(points, values, said):
    optimizer = pyhybrid.Optimizer(BOX, seed=1)
    before = pickle.dumps(optimizer)
    with pytest.raises((TypeError, ValueError), match=said):
        optimizer.tell(points, values)
    assert pickle.dumps(optimizer) == before


@pytest.mark.parametrize("values", [[[3], [2]], (np.array([3]), 2.0), map(float, "32")])
def test_forms_of_values(values):
    optimizer = pyhybrid.Optimizer(BOX)
    optimizer.tell([[1, 1, 1], [2, 2, 2]], values)
    assert (optimizer.result.fun, optimizer.result.x[0]) == (2, 2)


def test_copies_go_their_own_way(tmp_path):
    optimizer = pyhybrid.Optimizer(BOX, seed=1, max_evals=300, maximize=True)
    points = optimizer.ask()
    optimizer.tell(points[:1], bowl(points[:1]))
    optimizer.save(tmp_path / "run")
    copies = [copy.copy(optimizer), copy.deepcopy(optimizer), pickle.loads(pickle.dumps(optimizer))]
    expected = bits(finish(optimizer))
    for other in *copies, pyhybrid.Optimizer.load(tmp_path / "run"):
        assert other.result.nfev == 1
        assert bits(finish(other)) == expected


def test_a_lambda_as_a_constraint_is_pickled_by_value_and_copied_by_reference():
    calls = []
    optimizer = pyhybrid.Optimizer(
        BOX, seed=1, max_evals=50, constraints=lambda x: calls.append(x) or 2 - x[0]
    )
    before = len(calls)
    unpickled = finish(pickle.loads(pickle.dumps(optimizer)))
    assert len(calls) == before
    assert bits(finish(copy.deepcopy(optimizer))) == bits(unpickled)
    assert len(calls) == before + 50
    assert unpickled.x[0] >= 2


def test_a_raised_stop_continues_a_finished_run():
    optimizer = pyhybrid.Optimizer(BOX, seed=1, max_evals=50)
    finish(optimizer)
    assert optimizer.ask().shape == (0, 3)
    optimizer.set_stops(max_evals=80)
    assert finish(optimizer).nfev == 80
    with pytest.raises(ValueError, match="Did you mean 'max_evals'"):
        optimizer.set_stops(maxevals=90)


def test_with_no_stops_set_asking_may_go_on():
    optimizer = pyhybrid.Optimizer([(0, 1)], seed=1)
    assert finish(optimizer, lambda x: 0.0).status == "patience"
    assert len(optimizer.ask()) > 0


def test_population_and_its_values(method):
    optimizer = pyhybrid.Optimizer(BOX, method=method, seed=1, max_iter=20)
    assert optimizer.population.shape == (0, 3)
    finish(optimizer)
    assert optimizer.population_values == pytest.approx(bowl(optimizer.population), abs=1e-12)
    assert len(optimizer.alive) == len(optimizer.population) > 0
    assert 0 <= optimizer.measure("diversity") <= 1
    values = optimizer.population_values
    assert optimizer.measure("takeover") == np.mean(values == values.min())


def test_life_states_of_a_cellular_method():
    optimizer = pyhybrid.Optimizer(BOX, method="hcga", seed=1, max_iter=2)
    finish(optimizer)
    assert 0 < optimizer.alive.mean() == optimizer.measure("alive_share") < 1
    with pytest.raises(ValueError, match="Did you mean 'diversity'"):
        optimizer.measure("divers")
