"""Points 1 to 3 of the contract: the best point, what the objective sees, and the count."""

import weakref

import numpy as np
import pytest
from runs import BOX, Recorder, bits, bowl, terraces

import pyhybrid


@pytest.mark.parametrize(
    ("run", "best"), [(pyhybrid.minimize, np.nanmin), (pyhybrid.maximize, np.nanmax)]
)
def test_result_is_the_best_evaluation_even_with_noise(method, run, best):
    rng = np.random.default_rng(0)
    seen = Recorder(lambda x: bowl(x) + rng.normal())
    result = run(seen, BOX, method=method, seed=1, max_evals=900)
    assert result.fun == best(seen.values)
    assert result.x.tolist() == seen.points[seen.values.index(result.fun)].tolist()
    assert result.history.fun[-1] == result.fun
    assert [seen.values[n - 1] for n in result.history.nfev] == result.history.fun.tolist()


def test_result_is_the_best_feasible_evaluation(method):
    seen = Recorder()
    result = pyhybrid.minimize(
        seen, BOX, method=method, seed=1, max_evals=900, constraints=lambda x: 2 - x[0]
    )
    assert result.fun == min(v for x, v in zip(seen.points, seen.values, strict=True) if x[0] >= 2)
    assert (result.success, result.maxcv) == (True, 0)


def test_points_lie_in_the_box_and_are_whole_where_asked(method):
    seen = Recorder(lambda x: -(x @ x))
    pyhybrid.minimize(seen, BOX, method=method, seed=2, max_evals=1500, integrality=[0, 1, 1])
    points, (low, high) = np.array(seen.points), np.transpose(BOX)
    assert np.all((low <= points) & (points <= high))
    assert np.all(points[:, 1:] % 1 == 0)
    assert np.any(points[:, 0] % 1 != 0)


@pytest.mark.parametrize("vectorized", [False, True])
def test_objective_may_keep_and_change_its_array(method, vectorized):
    kept = []

    def vandal(x):
        value = bowl(x)
        x[...] = len(kept)
        kept.append(x)
        return value

    settings = {"method": method, "seed": 3, "max_evals": 600, "vectorized": vectorized}
    assert bits(pyhybrid.minimize(vandal, BOX, **settings)) == bits(
        pyhybrid.minimize(bowl, BOX, **settings)
    )
    assert all(np.all(x == n) for n, x in enumerate(kept))


@pytest.mark.parametrize("hold", [lambda x: x[1:], memoryview, lambda x: x.flat, np.nditer])
def test_a_view_of_the_array_keeps_its_numbers(hold):
    held = []

    def fun(x):
        held.append((hold(x), x[-1]))
        return 0.0

    pyhybrid.minimize(fun, BOX, seed=1, max_evals=20)
    assert [float(list(view)[-1]) for view, _ in held] == [last for _, last in held]


def test_a_weak_reference_never_sees_another_point():
    references = []

    def fun(x):
        assert all(reference() is None for reference in references)
        references.append(weakref.ref(x))
        return 0.0

    assert pyhybrid.minimize(fun, BOX, seed=1, max_evals=20).nfev == 20


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    "alter",
    [
        lambda x: setattr(x, "shape", (3, 1)),
        lambda x: setattr(x, "dtype", np.int64),
        lambda x: setattr(x, "dtype", ">f8"),
        lambda x: setattr(x, "strides", (0,)),
        lambda x: x.setflags(write=False),
        lambda x: x.resize(1, refcheck=False),
    ],
)
def test_an_altered_array_is_not_passed_again(alter):
    def fun(x):
        assert (x.shape, x.strides, x.dtype.str, x.flags.writeable) == ((3,), (8,), "<f8", True)
        alter(x)
        return 0.0

    assert pyhybrid.minimize(fun, BOX, seed=1, max_evals=5).nfev == 5


@pytest.mark.parametrize("max_evals", [1, 2, 7, 401, 1013])
def test_budget_is_met_exactly(method, max_evals):
    seen = Recorder()
    result = pyhybrid.minimize(seen, BOX, method=method, seed=1, max_evals=max_evals)
    assert result.nfev == len(seen.points) == max_evals
    assert (result.status, result.success) == ("max_evals", True)


def test_start_points_come_first_exactly_as_given(method):
    x0 = [[0.1, 1 / 3, 6.0], [-3.0, 5e-324, 0.7], [1.0, 1.0, 1.0]]
    seen = Recorder()
    result = pyhybrid.minimize(seen, BOX, method=method, x0=x0, seed=1, max_evals=50)
    assert np.array(seen.points[:3]).tolist() == x0
    assert result.x.tolist() == x0[2]
    assert pyhybrid.minimize(bowl, BOX, method=method, x0=x0, max_evals=2).nfev == 2


def test_callback_follows_each_generation(method):
    seen, states = Recorder(), []

    def callback(state):
        assert (state.nfev, state.fun) == (len(seen.values), min(seen.values))
        states.append(state)

    result = pyhybrid.minimize(seen, BOX, method=method, seed=1, max_iter=4, callback=callback)
    assert [state.nit for state in states] == [1, 2, 3, 4]
    assert (result.nit, result.status, states[0].status) == (4, "max_iter", "running")


def test_target_and_patience_stop_the_run(method):
    settings = {"method": method, "seed": 1, "max_evals": 50_000, "vectorized": True}
    reached = pyhybrid.minimize(bowl, BOX, target=0.5, **settings)
    assert (reached.status, reached.fun <= 0.5) == ("target", True)
    assert pyhybrid.maximize(bowl, BOX, target=40, **settings).status == "target"
    tired = pyhybrid.minimize(terraces, BOX, patience=300, **settings)
    assert tired.status == "patience"
    assert 300 <= tired.nfev - tired.history.nfev[-1] < 2000


def test_default_stops():
    falling = iter(range(0, -(10**6), -1))
    assert pyhybrid.minimize(lambda x: next(falling), [(0, 1)] * 2, seed=1).nfev == 20_000
    flat = pyhybrid.minimize(lambda x: 1.0, [(0, 1)] * 2, seed=1)
    assert (flat.status, 4000 <= flat.nfev < 5000) == ("patience", True)
