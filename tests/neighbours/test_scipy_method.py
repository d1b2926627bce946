import numpy as np
import pytest
from scipy.optimize import Bounds, OptimizeResult, OptimizeWarning, minimize

import pyhybrid
from pyhybrid.scipy import method

BOX = [(-5, 5)] * 2


def bowl(x, centre=1.5):
    return ((x - centre) ** 2).sum()


def solve(fun=bowl, x0=(4, 4), bounds=BOX, options=(), **more):
    options = {"seed": 1, "maxfev": 3000, **dict(options)}
    return minimize(fun, x0, method=method, bounds=bounds, options=options, **more)


@pytest.mark.parametrize("bounds", [BOX, Bounds(-5, 5), Bounds([-5, -5], [5, 5]), [(-5, 5)]])
def test_it_is_the_run_of_minimize(bounds):
    result = solve(bounds=bounds, args=(2.0,), options={"method": "de", "pop_size": 10})
    direct = pyhybrid.minimize(
        bowl, BOX, args=2.0, x0=[4, 4], method="de", options={"pop_size": 10}, seed=1, max_evals=3e3
    )
    assert isinstance(result, OptimizeResult)
    assert (result.x.tolist(), result.fun) == (direct.x.tolist(), direct.fun)
    assert (result.nfev, result.nit, result.success, result.status) == (3000, direct.nit, True, 0)
    assert "nfev" in repr(result)


def test_x0_is_clipped_and_a_gradient_is_ignored():
    result = solve(lambda x: (bowl(x), 2 * x), x0=[9, 0], jac=True, options={"maxfev": 1})
    assert (result.x.tolist(), result.fun) == ([5, 0], 14.5)


def test_constraints_keep_scipys_sign():
    result = solve(constraints={"type": "ineq", "fun": lambda x, c: x[0] - c, "args": (3,)})
    assert result.x == pytest.approx([3, 1.5], abs=0.02)
    failed = solve(constraints={"type": "ineq", "fun": lambda x: -1.0}, options={"maxfev": 50})
    assert (failed.success, failed.status, failed.maxcv) == (False, 1, 1)


def test_callback_forms():
    seen = []

    def stop_at_three(intermediate_result):
        if intermediate_result.nit == 3:
            raise StopIteration

    result = solve(callback=lambda xk: seen.append(xk) or True, options={"maxiter": 4})
    assert (np.shape(seen), result.success) == ((4, 2), True)
    stopped = solve(callback=stop_at_three)
    assert (stopped.nit, stopped.success, stopped.status) == (3, False, 99)


def test_tol_ends_the_run():
    result = solve(tol=1e-3, options={"maxfev": 20_000, "method": "de", "pop_size": 10})
    assert (result.success, result.status, result.nfev < 2000) == (True, 0, True)
    assert result.fun < 1e-3


@pytest.mark.parametrize("bounds", [None, [(0, None)] * 2, Bounds(0, np.inf)])
def test_bounds_may_be_open(bounds):
    assert solve(bounds=bounds).fun < 1e-8


def test_bounds_must_fit_x0():
    with pytest.raises(ValueError, match="bounds"):
        solve(bounds=BOX * 2)


def test_an_unknown_option_warns():
    with pytest.warns(OptimizeWarning, match="Did you mean 'max_evals'"):
        solve(options={"maxevals": 5, "maxfev": 5})


def test_an_option_that_is_none_is_not_set_and_x0_is_rounded():
    options = {"max_evals": 1, "maxfev": None, "integrality": [1, 0]}
    result = minimize(sum, [0.8, 0.5], method=method, bounds=BOX, options=options)
    assert (result.nfev, result.x.tolist()) == (1, [1, 0.5])
