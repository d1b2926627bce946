import numpy as np
import pytest
import scipy.optimize
from runs import Recorder, never

import pyhybrid
import pyhybrid.scipy


def test_every_method_leaves_its_start_and_respects_one_side(method):
    seen = Recorder(lambda x: (x[0] - 300) ** 2 + (x[1] + 7) ** 2)
    bounds = [(None, np.inf), (0, None)]
    result = pyhybrid.minimize(seen, bounds, x0=[1, 1], method=method, max_evals=30_000, seed=1)
    assert np.isfinite(seen.points).all() and np.min(seen.points, axis=0)[1] >= 0
    assert result.x == pytest.approx([300, 0], abs=10)


@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("place", [1e-6, -1e4, 1e9])
def test_an_optimum_many_decades_away(start, place):
    result = pyhybrid.minimize(
        lambda x: ((x / place - [1, 2]) ** 2).sum(), x0=[start] * 2, max_evals=3000, seed=1
    )
    assert result.x == pytest.approx([place, 2 * place], rel=1e-4)


@pytest.mark.parametrize("limit", [1e20, 1e300])
def test_a_huge_box_is_searched_at_the_scale_of_the_start(limit):
    result = pyhybrid.minimize(
        scipy.optimize.rosen, [(-limit, limit)] * 2, x0=[-1.2, 1], max_evals=1000, seed=1
    )
    assert result.x == pytest.approx([1, 1], abs=1e-3)


def test_a_function_with_no_minimum_ends_on_finite_numbers():
    result = pyhybrid.minimize(lambda x: x[0] + x[1] ** 2, x0=[0, 0], seed=1)
    assert (result.status, result.success) == ("unbounded", False)
    assert np.isfinite([*result.x, result.fun]).all() and "no minimum" in result.message


def test_an_open_side_needs_a_start():
    with pytest.raises(ValueError, match="x0"):
        pyhybrid.minimize(never, [(0, None)])


@pytest.mark.parametrize("bounds", [None, [(0, None)] * 3, scipy.optimize.Bounds(-np.inf, 9)])
def test_scipys_minimize(bounds):
    result = scipy.optimize.minimize(
        scipy.optimize.rosen,
        [3, 0, 2],
        method=pyhybrid.scipy.method,
        bounds=bounds,
        options={"maxfev": 2000, "seed": 1},
    )
    assert result.x == pytest.approx([1, 1, 1], abs=1e-4)
