import inspect
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, OptimizeResult, rosen

import pyhybrid
from pyhybrid.scipy import differential_evolution

BOX = [(-5, 5)] * 2
BOTH = [differential_evolution, scipy.optimize.differential_evolution]


def bowl(x, floor=1.0):
    return (x[0] - 1.25) ** 2 + (x[1] + 2.25) ** 2 + floor


def test_signature_is_scipys():
    def parameters(function):
        found = inspect.signature(function).parameters.values()
        return [(it.name.replace("rng", "seed"), it.kind, it.default) for it in found]

    ours, theirs = map(parameters, BOTH)
    assert ours[:21] == theirs[:21]


def test_result_has_scipys_fields():
    limit = NonlinearConstraint(lambda x: x, -np.inf, [1, 9])
    ours, theirs = (solve(bowl, BOX, seed=1, constraints=limit, polish=False) for solve in BOTH)
    assert isinstance(ours, OptimizeResult)
    assert {key: np.shape(value) for key, value in ours.items()} == {
        key: np.shape(value) for key, value in theirs.items()
    }
    assert (ours.success, ours.message, ours.maxcv) == (True, theirs.message, 0)
    assert ours.population_energies.tolist() == sorted(map(bowl, ours.population))
    assert ours.fun == ours.population_energies[0] == bowl(ours.x)


@pytest.mark.parametrize(
    "settings",
    [
        {"maxiter": 0},
        {"maxiter": 7, "popsize": 4},
        {"maxiter": 3, "init": "sobol"},
        {"maxiter": 3, "init": "halton", "popsize": 1},
        {"maxiter": 3, "init": np.linspace([-9, -9], [4, 3], 7)},
        {"maxiter": 3, "init": "random", "bounds": [(-5, 5), (1, 1)]},
    ],
)
def test_budget_is_scipys(settings):
    settings = {"bounds": BOX, "tol": 0, "polish": False, "seed": 1} | settings
    ours, theirs = (solve(rosen, **settings) for solve in BOTH)
    for field in ("nfev", "nit", "success", "message"):
        assert ours[field] == theirs[field]


@pytest.mark.parametrize(
    ("floor", "settings"),
    [(0, {}), (1, {}), (-10, {}), (0, {"atol": 1e-3}), (1, {"tol": 1e-8}), (1, {"tol": 0})],
)
def test_an_easy_problem_ends_no_later_than_in_scipy(floor, settings):
    ours, theirs = (solve(bowl, BOX, (floor,), seed=1, **settings) for solve in BOTH)
    assert ours.success
    assert ours.nfev <= theirs.nfev
    assert ours.x == pytest.approx([1.25, -2.25], abs=1e-5)


@pytest.mark.parametrize(
    ("func", "settings"), [(lambda x: 1.0, {}), (lambda x: x @ x, {"integrality": True})]
)
def test_a_plain_or_a_bowl_of_whole_numbers_ends_no_later_than_in_scipy(func, settings):
    ours, theirs = (solve(func, [(-9, 7)] * 3, seed=1, **settings) for solve in BOTH)
    assert (ours.success, ours.fun) == (True, theirs.fun)
    assert ours.nfev <= theirs.nfev


@pytest.mark.parametrize("name", ["rastrigin", "schwefel", "ackley"])
def test_a_multimodal_problem_is_not_given_up(name):
    f = pyhybrid.functions.get(name, dim=3, shift=1)
    result = differential_evolution(lambda x: f(x.T), f.bounds, rng=1, vectorized=True)
    assert result.fun < f.f_opt + 1e-6


def test_every_call_is_counted_and_in_the_box():
    seen = []
    result = differential_evolution(
        lambda x: seen.append(x) or bowl(x),
        Bounds([-5, -2], [5, 5]),
        x0=[3.2, 0.5],
        integrality=[1, 0],
        rng=np.random.default_rng(1),
    )
    points = np.array(seen)
    assert (len(points), points[0].tolist()) == (result.nfev, [3, 0.5])
    assert (points[:, 0] % 1 == 0).all()
    assert (points >= [-5, -2]).all()
    assert result.x == pytest.approx([1, -2])


def test_a_small_discrete_problem_ends():
    result = differential_evolution(bowl, [(0, 3), (-3, 0)], integrality=True, tol=-1, rng=1)
    assert (result.x.tolist(), result.success) == ([1, -2], True)
    assert result.nfev < 50


def test_vectorized_and_workers_give_the_same_run():
    def by_columns(x):
        assert x.shape[0] == 2
        assert x.ndim == 2
        return bowl(x)

    def run(func=lambda x: bowl(x), **more):
        result = differential_evolution(func, BOX, rng=1, maxiter=3, **more)
        return result.x.tolist(), result.nfev

    with ThreadPoolExecutor(2) as pool:
        assert run() == run(by_columns, vectorized=True) == run(workers=pool.map)
        assert run() == run(workers=pool) == run(workers=2, updating="deferred")


def test_many_workers_are_kept_busy():
    sizes = []

    def spy(func, points):
        sizes.append(len(points))
        return map(func, points)

    class Pool(ThreadPoolExecutor):
        def map(self, func, points):
            return spy(func, points)

    settings = {"maxiter": 8, "popsize": 16, "polish": False, "tol": -1, "atol": -1, "rng": 1}
    differential_evolution(rosen, [(-5, 5)] * 6, workers=spy, **settings)
    assert set(sizes) == {96}
    sizes.clear()
    differential_evolution(rosen, [(-5, 5)] * 6, workers=Pool(32).map, **settings)
    assert set(sizes) == {32}


@pytest.mark.parametrize("keep_feasible", [False, True])
def test_func_is_spared_the_infeasible_points(keep_feasible):
    seen = []
    result = differential_evolution(
        lambda x: seen.append(x[0] + x[1]) or bowl(x),
        BOX,
        constraints=NonlinearConstraint(lambda x: x[0] + x[1], 0, 9, keep_feasible=keep_feasible),
        polish=keep_feasible,
        tol=1e-6,
        rng=1,
    )
    assert (min(seen) >= 0, result.nfev) == (True, len(seen))
    assert result.x == pytest.approx([1.75, -1.75], abs=0.02)


def test_the_polish_ends_within_the_constraints():
    disc = NonlinearConstraint(lambda x: x @ x, -np.inf, 1)
    result = differential_evolution(lambda x: x[0] + x[1], BOX, constraints=disc, maxiter=2, rng=1)
    assert result.x @ result.x <= 1
    assert result.fun == pytest.approx(-math.sqrt(2), abs=1e-8)


def test_an_equality_is_met():
    line = LinearConstraint([1, 1], 0, 0)
    result = differential_evolution(bowl, BOX, constraints=line, polish=False, rng=1)
    assert result.x == pytest.approx([1.75, -1.75], abs=1e-3)


def test_numpys_module_as_seed_draws_from_its_global_generator():
    def run():
        np.random.seed(5)  # noqa: NPY002
        return differential_evolution(rosen, BOX, maxiter=0, polish=False, seed=np.random).fun

    assert run() == run()


@pytest.mark.parametrize("solve", BOTH)
def test_errors_are_of_scipys_kinds(solve):
    with pytest.raises(RuntimeError, match="must return a scalar"):
        solve(lambda x: x, BOX)
    with pytest.raises(ValueError):
        solve(rosen, [(-3, 3), (3, 4, 5)])
    with pytest.raises(ValueError, match="strategy"):
        solve(rosen, BOX, strategy="best3bin")


def test_vectorized_constraints_get_columns_too():
    widths = set()

    def by_columns(x):
        widths.add(x.shape[1])
        return np.array([x[0, :] + x[1, :], x[0, :]])

    def run(limited, **more):
        limits = [NonlinearConstraint(limited, -np.inf, [-2, 9]), LinearConstraint([1, 0], -1, 1)]
        return differential_evolution(bowl, BOX, rng=1, constraints=limits, **more)

    result, expected = run(by_columns, vectorized=True), run(lambda x: [x[0] + x[1], x[0]])
    assert (result.fun, result.nfev, max(widths)) == (expected.fun, expected.nfev, 30)
    assert result.x == pytest.approx([0.75, -2.75], abs=1e-5)
    with pytest.raises(ValueError, match=r"constraints\[0\].*must return shape \(2, 30\)"):
        run(lambda x: [x.sum(), x.max()], vectorized=True)


def test_processes_get_args_once_and_send_any_exception_back():
    class Cargo:
        trips = 0

        def __reduce__(self):
            Cargo.trips += 1
            return float, (0,)

    def func(x, cargo):
        if abs(x[0] - 1.25) < 1e-9:
            raise StopIteration("at the bottom")
        return (x[0] - 1.25) ** 2

    with pytest.raises(StopIteration, match="at the bottom") as caught:
        differential_evolution(func, BOX, (Cargo(),), rng=1, workers=2)
    assert caught.value.pyhybrid_result.nfev > 30
    assert Cargo.trips == 1


def test_callback_forms(capsys):
    old, new = [], []

    def stop_at_two(intermediate_result):
        new.append(intermediate_result)
        if intermediate_result.nit == 2:
            raise StopIteration

    result = differential_evolution(
        bowl, BOX, rng=1, callback=lambda xk, convergence: old.append((xk, convergence))
    )
    assert len(old) == result.nit
    assert old[-1][1] >= 1 > old[-2][1]
    stopped = differential_evolution(rosen, BOX, rng=1, callback=stop_at_two, disp=True)
    assert (stopped.nit, stopped.success, new[0].population.shape) == (2, False, (30, 2))
    assert "callback" in stopped.message
    assert f"step 2: f(x)= {new[1].fun}" in capsys.readouterr().out
    assert differential_evolution(rosen, BOX, callback=lambda x, convergence: True).nit == 1


@pytest.mark.parametrize("vectorized", [False, True])
def test_func_may_fail_where_scipy_would_not_call_it(vectorized):
    func = np.vectorize(lambda x: x - math.log(x)) if vectorized else lambda x: x - math.log(x[0])
    settings = {"rng": 1, "vectorized": vectorized}
    result = differential_evolution(
        func, [(-5, 5)], constraints=LinearConstraint([[1]], 0.1, np.inf), **settings
    )
    assert result.x == pytest.approx([1], abs=1e-2)
    with pytest.raises(ValueError, match=r"math domain error|expected a positive"):
        differential_evolution(func, [(-5, 5)], **settings)


def test_polish():
    rough, polished = (
        differential_evolution(bowl, BOX, rng=1, maxiter=0, polish=it) for it in (False, True)
    )
    assert rough.fun > 1.001
    assert (polished.fun, *polished.jac) == pytest.approx([1, 0, 0], abs=1e-5)

    def own(func, x0, **limits):
        return scipy.optimize.minimize(func, x0, method="Powell", bounds=limits["bounds"])

    assert differential_evolution(bowl, BOX, maxiter=0, polish=own).fun == pytest.approx(1)


def test_no_feasible_point():
    limit = NonlinearConstraint(lambda x: x[0], 7, 8)
    result = differential_evolution(bowl, BOX, constraints=[limit], maxiter=20, rng=1)
    assert not result.success
    assert "feasible" in result.message
    assert result.maxcv == result.constr[0][0] == pytest.approx(2, abs=0.01)


@pytest.mark.parametrize(
    "mistake",
    [
        {"x0": [9, 9]},
        {"init": "sobel"},
        {"maxiter": -1},
        {"tol": "low"},
        {"popsize": 10**12},
        {"rng": 1, "seed": 1},
        {"workers": 0},
        {"callback": 3},
        {"args": 3},
    ],
)
def test_a_mistake_is_named_before_any_evaluation(mistake):
    with pytest.raises((ValueError, TypeError), match=next(iter(mistake))):
        differential_evolution(pytest.fail, BOX, **mistake)
