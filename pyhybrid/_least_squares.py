"""The one-call interface for fits."""

from typing import Any

import numpy as np

from pyhybrid._fit import Fit
from pyhybrid._inputs.checks import show
from pyhybrid._inputs.keywords import RunKeywords, read_keywords, takes
from pyhybrid._inputs.space import BoundsLike
from pyhybrid._run.fitting import LeastSquares, quiet_overflows
from pyhybrid._run.loop import Run


def _notice_scipys_forms(bounds: Any, x0: object) -> None:
    """SciPy's function of this name takes the guess second, and bounds as (lows, highs)."""
    is_flat = isinstance(bounds, list | np.ndarray) and np.ndim(np.array(bounds, object)) == 1
    if is_flat and x0 is None and len(bounds) and all(map(np.isscalar, bounds)):
        raise ValueError(f"the second argument is bounds. For a guess, write x0={show(bounds)}")
    is_pair = isinstance(bounds, tuple) and len(bounds) == 2
    if is_pair and all(isinstance(it, list | np.ndarray) and np.size(it) == 2 for it in bounds):
        raise ValueError(
            f"bounds={show(bounds)} could be a (low, high) for each parameter, or SciPy's (lows, "
            "highs). For the first, write a list of pairs; for the second, list(zip(*bounds))"
        )


@takes(RunKeywords)
def least_squares(
    fun: Any,
    bounds: BoundsLike | None = None,
    x0: Any = None,
    *,
    loss: str = "linear",
    f_scale: float = 1.0,
    **keywords: Any,
) -> Fit:
    """Fit a model: find the parameters at which the squares of `fun`'s residuals sum to the least.

    The default method descends from `x0` by Gauss-Newton steps, and then looks for better fits
    elsewhere. With none of `max_evals`, `max_iter` and `max_time`, it stops once several
    independent starts agree, or a long row of them has found nothing better.

    Args:
        fun: ``fun(x, *args)``, which returns the residuals, such as ``model(t, x) - y``, as many
            each time. A point with a NaN or an infinity among them ranks worst.
        bounds: A (low, high) for each parameter, an object with `lb` and `ub`, or a dict of named
            ones. With `x0`, a limit may be None or infinite, and `bounds` may be left out.
        x0: A guess, or one in each row. It may be left out if all bounds are finite.
        loss: "linear" for plain squares; or, to give outliers less and less weight, "soft_l1",
            "huber", "cauchy" or "arctan", as in SciPy.
        f_scale: The size from which a robust loss takes a residual for an outlier.
        **keywords

    Returns:
        The `Fit`, with `x`, `stderr`, `covariance` and `residuals`.

    >>> import numpy as np
    >>> t = np.linspace(0, 4, 30)
    >>> y = 250 * np.exp(-1.3 * t)
    >>> least_squares(lambda p: p[0] * np.exp(-p[1] * t) - y, x0=[1, 1], seed=1).x.round(6)
    array([250. ,   1.3])
    """
    _notice_scipys_forms(bounds, x0)
    goal = LeastSquares(loss, f_scale)
    run = Run(fun, bounds, read_keywords(least_squares, keywords | {"x0": x0}), goal)
    goal.reserve(run)
    with quiet_overflows():
        fit: Fit = run.complete()
    return fit
