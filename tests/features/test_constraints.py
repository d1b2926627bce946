import math

import numpy as np
import pytest
from runs import BOX, Recorder, bits, bowl, finish
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import pyhybrid

QUICK = {"seed": 1, "max_evals": 400}


@pytest.mark.parametrize(
    "form",
    [
        [lambda x: np.array([2 - x[0]])],
        (lambda x: [2 - x[0]] for _ in range(1)),
        {"type": "ineq", "fun": lambda x, least: x[0] - least, "args": (2,)},
        NonlinearConstraint(lambda x: x[0], 2, np.inf),
        NonlinearConstraint(lambda x: x, [2, -np.inf, -np.inf], np.inf),
        LinearConstraint([-1, 0, 0], ub=-2),
        LinearConstraint(sparse.csr_array([[1.0, 0, 0]]), lb=2),
        Bounds([2, -np.inf, -np.inf], np.inf),
    ],
    ids=lambda form: type(form).__name__,
)
def test_each_form_means_the_same(form):
    expected = pyhybrid.minimize(bowl, BOX, constraints=lambda x: 2 - x[0], **QUICK)
    assert bits(pyhybrid.minimize(bowl, BOX, constraints=form, **QUICK)) == bits(expected)


def test_both_sides_and_an_equality_in_one_constraint():
    both = LinearConstraint(np.eye(3), [2, -4, 3], [3, -1, 3])
    result = pyhybrid.minimize(bowl, BOX, constraints=both, method="de", seed=1, max_evals=8000)
    assert result.success
    assert result.x == pytest.approx([2, -1, 3], abs=1e-3)
    assert result.maxcv == abs(result.x[2] - 3) <= 1e-6


@pytest.mark.parametrize(("kind", "success"), [("eq", True), ("ineq", False)])
def test_the_tolerance_is_for_equalities_alone(kind, success):
    constraint = {"type": kind, "fun": lambda x: -1e-3}
    result = pyhybrid.minimize(bowl, BOX, constraints=constraint, constraint_tol=0.01, **QUICK)
    assert (result.success, result.maxcv) == (success, 1e-3)


def test_a_constraint_gets_its_own_point_of_the_space():
    def vandal(x):
        x[:] = 99
        return 0.0

    seen, objective = Recorder(lambda x: -1.0), Recorder()
    pyhybrid.minimize(objective, BOX, constraints=[vandal, seen], integrality=[0, 0, 1], **QUICK)
    assert np.array_equal(seen.points, objective.points)


@pytest.mark.parametrize("workers", [1, map])
def test_a_constraint_reads_what_the_objective_computed(workers):
    margins = []

    def simulate(x):
        margins.append(1 - x[0] * x[1])
        return x[0] + x[1]

    result = pyhybrid.minimize(
        simulate, [(0, 3)] * 2, constraints=lambda x: margins.pop(), workers=workers, **QUICK
    )
    assert (result.fun, margins) == (pytest.approx(2, abs=1e-5), [])


def test_a_constraint_that_raises():
    def picky(x):
        return [math.sqrt(x[0] - 3.5) - 9, -1]

    with pytest.raises(ValueError, match=r"domain|nonnegative") as caught:
        pyhybrid.minimize(bowl, BOX, constraints=picky, x0=[0, 0, 1])
    assert caught.value.pyhybrid_result.nfev == 0
    result = pyhybrid.minimize(bowl, BOX, constraints=picky, x0=[0, 0, 1], on_error="skip", **QUICK)
    assert (result.success, result.nfail > 0, result.x[0] >= 3.5) == (True, True, True)
    result = pyhybrid.minimize(bowl, BOX, constraints=lambda x: 1 / 0, on_error="skip", **QUICK)
    assert (result.nfail, "ZeroDivisionError" in result.message) == (400, True)


def test_nan_from_a_constraint_is_infeasible():
    result = pyhybrid.minimize(bowl, BOX, constraints=lambda x: -1 if x[0] > 2 else np.nan, **QUICK)
    assert (result.success, result.x[0] > 2) == (True, True)


@pytest.mark.parametrize("constraint", [lambda x: 2 - x[0], lambda rows: 2 - rows[:, 0]])
def test_with_a_vectorized_objective(constraint):
    expected = pyhybrid.minimize(bowl, BOX, constraints=lambda x: 2 - x[0], **QUICK)
    result = pyhybrid.minimize(bowl, BOX, constraints=constraint, vectorized=True, **QUICK)
    assert bits(result) == bits(expected)


@pytest.mark.parametrize(
    ("constraint", "said"),
    [
        (LinearConstraint([1, 1], 0, 1), r"3 columns.*\(1, 2\)"),
        (NonlinearConstraint(bowl, 1, 0), "lb <= ub"),
        (NonlinearConstraint(lambda x: x, [0, 0], 1), "3 values, but has 2 limits"),
        (lambda x: x[x > 1], "values, but . before"),
    ],
)
def test_constraints_that_do_not_fit(constraint, said):
    with pytest.raises(ValueError, match=said):
        pyhybrid.minimize(bowl, BOX, constraints=constraint, on_error="skip", **QUICK)


def test_values_that_are_told_count_like_functions():
    called = [lambda x: 2 - x[0], {"type": "eq", "fun": lambda x: x[1]}]
    simulated = [lambda x: 2 - x[2], {"type": "eq", "fun": lambda x: x[0] - x[2]}]
    expected = pyhybrid.minimize(bowl, BOX, constraints=called + simulated, **QUICK)
    optimizer = pyhybrid.Optimizer(BOX, constraints=called, inequalities=1, equalities=1, **QUICK)
    while not optimizer.done:
        x = optimizer.ask()
        optimizer.tell(x, bowl(x), np.column_stack([2 - x[:, 2], x[:, 0] - x[:, 2]]))
    assert bits(optimizer.result) == bits(expected)


def test_tell_checks_constraint_values():
    with pytest.raises(TypeError, match="needs constraint_values"):
        pyhybrid.Optimizer(BOX, inequalities=2).tell([1, 1, 1], 0)
    with pytest.raises(ValueError, match=r"shape \(1, 2\)"):
        pyhybrid.Optimizer(BOX, inequalities=2).tell([1, 1, 1], 0, [1, 2, 3])
    with pytest.raises(ValueError, match="made with `inequalities`"):
        pyhybrid.Optimizer(BOX).tell([1, 1, 1], 0, [1])


def test_tell_never_calls_a_constraint_outside_the_box():
    seen = Recorder()
    optimizer = pyhybrid.Optimizer(BOX, constraints=seen)
    with pytest.raises(ValueError, match=r"within the bounds.*99"):
        optimizer.tell([[1, 1, 1], [99, 1, 1]], [0, 0])
    assert (len(seen.points), optimizer.result.nfev) == (0, 0)


def test_a_saved_run_needs_its_constraints_again(tmp_path):
    def constraint(x):
        return 2 - x[:2]

    optimizer = pyhybrid.Optimizer(BOX, constraints=constraint, **QUICK)
    optimizer.save(tmp_path / "run")
    with pytest.raises(ValueError, match="pass the same `constraints`"):
        pyhybrid.Optimizer.load(tmp_path / "run")
    with pytest.raises(ValueError, match="other inequalities or equalities"):
        pyhybrid.Optimizer.load(tmp_path / "run", constraints={"type": "eq", "fun": constraint})
    loaded = pyhybrid.Optimizer.load(tmp_path / "run", constraints=constraint)
    assert bits(finish(loaded)) == bits(finish(optimizer))


def test_a_test_that_must_come_out_true():
    limit = NonlinearConstraint(lambda x: x[0] > 2, 1, 1)
    result = pyhybrid.minimize(bowl, BOX, constraints=limit, seed=1, max_evals=500)
    assert result.success
    assert result.x[0] > 2
