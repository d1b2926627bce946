"""Points 4 to 6 of the contract: odd values, odd boxes, and what an objective may return."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from runs import BOX, Recorder, bowl

import pyhybrid


def search(fun, box, method, max_evals=6000):
    """Runs `fun` on rows, and checks that all of them lie in the box."""
    seen = Recorder(fun)
    result = pyhybrid.minimize(
        seen, box, method=method, seed=1, max_evals=max_evals, vectorized=True
    )
    points, (low, high) = np.concatenate(seen.points), np.transpose(box)
    assert np.all((low <= points) & (points <= high))
    return result


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1.7e308])
def test_a_bad_region_does_not_poison_the_search(method, bad):
    result = search(lambda x: np.where(x[:, 0] < 0.5, bad, bowl(x)), BOX, method)
    assert result.success
    assert result.fun < 0.3


@pytest.mark.parametrize(("scale", "offset"), [(1, -1e6), (1e300, 0), (1e306, -1e308), (1e-300, 0)])
def test_values_of_any_size_and_sign(method, scale, offset):
    assert bowl(search(lambda x: offset + scale * bowl(x), BOX, method).x) < 0.3


def test_constant_values(method):
    result = search(lambda x: np.zeros(len(x)), BOX, method, 2000)
    assert (result.fun, result.nfev, result.success) == (0, 2000, True)


def test_minus_infinity_is_the_best_value(method):
    assert search(lambda x: np.where(x[:, 0] > 0, -np.inf, bowl(x)), BOX, method, 1500).x[0] > 0


@pytest.mark.parametrize(
    ("run", "value"),
    [
        (pyhybrid.minimize, np.nan),
        (pyhybrid.minimize, np.inf),
        (pyhybrid.minimize, -np.inf),
        (pyhybrid.maximize, -np.inf),
    ],
)
def test_no_finite_value_is_no_success(method, run, value):
    result = run(lambda x: value, BOX, method=method, seed=1, max_evals=900)
    assert (result.success, result.nfev) == (False, 900)
    assert "no finite value" in result.message
    np.testing.assert_equal(result.fun, value)
    assert np.isfinite(result.x).all()


def test_no_feasible_point_is_no_success(method):
    seen = Recorder()
    result = pyhybrid.minimize(
        seen, BOX, method=method, seed=1, max_evals=900, constraints=lambda x: 10 - x[0]
    )
    assert not result.success
    assert "No feasible point" in result.message
    assert result.maxcv == 10 - result.x[0] == min(10 - x[0] for x in seen.points)
    assert result.fun == bowl(result.x)


@pytest.mark.parametrize(
    "box",
    [
        [(-2, 5)],
        [(0, 1e-300)] * 2,
        [(-1e300, 1e300)] * 2,
        [(-1.7e308, 1.7e308)],
        [(0, 1e-9), (-1e9, 1e9)],
        [(1e9, 1e9 + 1)] * 2,
    ],
    ids=str,
)
@pytest.mark.parametrize("place", [0.3, 1.0], ids=["inside", "corner"])
def test_odd_boxes(method, box, place):
    low, high = np.transpose(box) / 2

    def fun(x):
        return (((x / 2 - low) / (high - low) - place) ** 2).sum(axis=1)

    assert search(fun, box, method, 4000).fun < (1e-2 if method == "cga" else 2e-3)


def test_fixed_variables(method):
    result = search(bowl, [(2.5, 2.5), (-4, 4), (0, 0)], method, 3000)
    assert result.x == pytest.approx([2.5, 1, 0], abs=0.1)


def test_a_box_of_one_point(method):
    result = pyhybrid.minimize(bowl, [(2, 2), (3, 3)], method=method, seed=1)
    assert (result.fun, result.nfev, result.status, result.success) == (5, 1, "exhausted", True)


@pytest.mark.parametrize(
    ("returned", "value"),
    [
        *[(it, 2) for it in (2, np.float32(2), np.int8(2), np.longdouble(2), Decimal(2))],
        *[(it, 2) for it in (Fraction(2), np.array(2), np.array([2.0]), np.array([[2]]), [2.0])],
        (True, 1),
        (np.True_, 1),
        (10**400, np.inf),
        (np.ma.masked, np.nan),
    ],
    ids=lambda it: type(it).__name__,
)
def test_any_real_scalar_will_do(returned, value):
    result = pyhybrid.minimize(lambda x: returned, BOX, max_evals=3)
    assert type(result.fun) is float
    np.testing.assert_equal(result.fun, value)


@pytest.mark.parametrize("on_error", ["raise", "skip"])
@pytest.mark.parametrize(
    ("returned", "said"),
    [
        (None, "None"),
        ("1.5", "str '1.5'"),
        (1j, "complex"),
        (np.complex128(1), "complex"),
        ({"loss": 1}, "dict"),
        ((1.0, np.ones(3)), "tuple"),
        (np.ones(3), r"shape \(3,\)"),
        ([], r"shape \(0,\)"),
    ],
)
def test_anything_else_is_named(returned, said, on_error):
    with pytest.raises((TypeError, ValueError), match=f"returned.*{said}"):
        pyhybrid.minimize(lambda x: returned, BOX, on_error=on_error)


@pytest.mark.parametrize("fun", [np.sum, lambda x: x, lambda x: None, lambda x: x[1:, 0]])
def test_a_vectorized_objective_must_give_a_value_for_each_row(fun):
    with pytest.raises((TypeError, ValueError), match=r"vectorized objective.*returned"):
        pyhybrid.minimize(fun, BOX, method="de", vectorized=True)
