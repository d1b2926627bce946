"""How `auto` spends its evaluations, and what it reports of them."""

import numpy as np
import pytest
from landscapes import batches_of, spot, valley

from pyhybrid import Optimizer, functions, minimize

NAMES = ["sphere", "rosenbrock", "rastrigin", "ellipsoid", "ackley"]


def share_of_slots_filled(name, workers, **options):
    f = functions.get(name, 10, shift=1, rotate=1)
    optimizer = Optimizer(f.bounds, max_evals=5000, seed=1, options=options)
    sizes = np.array([len(batch) for batch in batches_of(optimizer, f)])
    return sizes.sum() / (workers * np.ceil(sizes / workers).sum())


@pytest.mark.parametrize("name", NAMES)
def test_batches_keep_eight_workers_busy(name):
    assert share_of_slots_filled(name, 8) >= 0.6


@pytest.mark.parametrize("name", NAMES)
def test_batch_size_fills_sixty_four(name):
    assert share_of_slots_filled(name, 64, batch_size=64) >= 0.98


@pytest.mark.parametrize("batch_size", [1, 3, 64, 500])
def test_any_batch_size_is_kept_and_still_converges(batch_size):
    options = {"batch_size": batch_size}
    optimizer = Optimizer([(-5, 5)] * 4, max_iter=400, target=1e-8, seed=1, options=options)
    batches = batches_of(optimizer, valley(spot(4, 1), 1e3))
    assert {len(batch) for batch in batches} == {batch_size}
    assert optimizer.result.status == "target"


def test_members_account_for_every_evaluation():
    f = functions.get("rastrigin", 5, shift=1, rotate=1)
    result = minimize(f, f.bounds, max_evals=30_000, seed=1)
    assert sum(result.members.values()) == result.nfev
    assert [name for name, spent in result.members.items() if spent == 0] == [
        "lattice",
        "gauss_newton",
        "trust_region",
        "bayes",
        "choices",
    ]
    assert result.members[result.best_member] > 0


@pytest.mark.parametrize("member", ["sqp", "coordinate", "lattice", "cmaes", "de"])
def test_a_member_that_is_off_spends_nothing(member):
    f = functions.get("rastrigin", 4, shift=1)
    settings = {"integrality": [True, False, False, False], "max_evals": 20_000, "seed": 1}
    assert minimize(f, f.bounds, **settings).members[member] > 0
    assert minimize(f, f.bounds, options={member: False}, **settings).members[member] == 0


def test_one_population_is_needed():
    with pytest.raises(ValueError, match="cmaes and de"):
        minimize(np.sum, [(0, 1)], options={"cmaes": False, "de": False})


def test_a_time_limit_is_plan_enough():
    f = functions.get("rastrigin", 3, shift=2, rotate=2)
    assert minimize(f, f.bounds, max_time=60, target=1e-8, seed=1).status == "target"


def test_open_ended_ask_and_tell():
    f = functions.get("rastrigin", 3, shift=2, rotate=2)
    optimizer = Optimizer(f.bounds, seed=1)
    while optimizer.result.nfev < 40_000:  # past the default budget
        points = optimizer.ask()
        optimizer.tell(points, f(points))
    assert optimizer.result.fun < 1e-8
