"""Constraints and whole numbers, against published optima and exhaustive search."""

import itertools
import runpy
from pathlib import Path

import numpy as np
import pytest
from landscapes import spot, valley
from runs import Recorder
from scipy.optimize import LinearConstraint, NonlinearConstraint, linprog, milp

from pyhybrid import minimize

SEEDS = range(3)


def reaches(least, fun, bounds, tolerance=1e-6, **settings):
    target = least + tolerance * max(1, abs(least))
    return minimize(fun, bounds, target=target, **settings).status == "target"


@pytest.mark.parametrize("seed", SEEDS)
def test_cec2006_g06_whose_feasible_region_is_a_sliver(seed):
    def crescent(x):
        return [100 - (x[0] - 5) ** 2 - (x[1] - 5) ** 2, (x[0] - 6) ** 2 + (x[1] - 5) ** 2 - 82.81]

    def fun(x):
        return (x[0] - 10) ** 3 + (x[1] - 20) ** 3

    bounds = [(13, 100), (0, 100)]
    assert reaches(-6961.813876, fun, bounds, constraints=crescent, max_evals=1000, seed=seed)


@pytest.mark.parametrize("seed", SEEDS)
def test_cec2006_g03_on_a_sphere(seed):
    settings = {"constraints": NonlinearConstraint(lambda x: x @ x, 1, 1), "max_evals": 20_000}
    assert reaches(-1, lambda x: -1e5 * x.prod(), [(0, 1)] * 10, seed=seed, **settings)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_linear_programme_ends_where_scipy_does(seed):
    rng = np.random.default_rng(seed)
    cost, matrix, limits = rng.normal(size=8), rng.normal(size=(12, 8)), rng.uniform(1, 2, 12)
    least = linprog(cost, matrix, limits, bounds=(-3, 3)).fun
    settings = {"constraints": LinearConstraint(matrix, ub=limits), "max_evals": 500, "seed": seed}
    assert reaches(least, lambda x: cost @ x, [(-3, 3)] * 8, **settings)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_constraint_that_is_a_step(seed):
    settings = {"constraints": lambda x: float(x.sum() > 2), "max_evals": 10_000, "seed": seed}
    assert reaches(9, lambda x: ((x - 2) ** 2).sum(), [(-5, 5)] * 4, 1e-4, **settings)


@pytest.mark.parametrize("seed", SEEDS)
def test_pressure_vessel(seed):
    vessel = runpy.run_path(str(Path(__file__).parents[2] / "examples/problems/pressure_vessel.py"))
    settings = {key: vessel[key] for key in ("integrality", "constraints")}
    task = vessel["objective"], vessel["bounds"]
    assert reaches(6059.714335, *task, max_evals=20_000, seed=seed, **settings)


@pytest.mark.parametrize("seed", SEEDS)
def test_gear_train(seed):
    def error(x):
        return (1 / 6.931 - x[:, 0] * x[:, 1] / (x[:, 2] * x[:, 3])) ** 2

    settings = {"integrality": True, "vectorized": True, "max_evals": 80_000, "seed": seed}
    assert reaches(2.700857e-12, error, [(12, 60)] * 4, 1e-17, **settings)


@pytest.mark.parametrize("integers", [5, 10])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_rotated_valley_of_whole_and_real_numbers(seed, integers):
    is_whole = np.arange(10) % 2 < integers / 5
    centre = np.where(is_whole, spot(10, seed, 12).round(), spot(10, seed, 12))
    settings = {"integrality": is_whole, "vectorized": True, "max_evals": 1000, "seed": seed}
    task = 0, valley(centre, 1e6, seed), [(-20, 20)] * 10
    assert reaches(*task, **settings)
    assert not reaches(*task, options={"lattice": False}, **settings)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_best_whole_point_of_a_valley_that_misses_them_all(seed):
    fun = valley(spot(5, seed, 3), 1e4, seed)
    least = fun(np.array(list(itertools.product(range(-4, 5), repeat=5)))).min()
    settings = {"integrality": True, "vectorized": True, "max_evals": 300, "seed": seed}
    assert reaches(least, fun, [(-4, 4)] * 5, **settings)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_knapsack_ends_within_a_percent_of_scipy(seed):
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, 60, 20)
    costs, room = -weights - rng.integers(0, 20, 20), LinearConstraint(weights, ub=250)
    least = milp(costs, constraints=room, integrality=1, bounds=(0, 1)).fun
    settings = {"constraints": room, "integrality": True, "max_evals": 1000, "seed": seed}
    assert reaches(least, lambda x: costs @ x, [(0, 1)] * 20, 0.01, **settings)


def test_no_point_of_a_small_discrete_problem_is_scored_twice():
    fun = Recorder(lambda x: np.sin(x @ [1.0, 7.0, 13.0]))
    result = minimize(fun, [(0, 5)] * 3, integrality=True, max_evals=1000, seed=1)
    assert len(np.unique(fun.points, axis=0)) == result.nfev == 216
