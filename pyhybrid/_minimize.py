"""The one-call interface."""

from typing import Any

from pyhybrid._inputs.keywords import RunKeywords, Unpack, read_keywords, takes
from pyhybrid._inputs.space import BoundsLike
from pyhybrid._result import Result
from pyhybrid._run.goal import GREATEST, LEAST
from pyhybrid._run.loop import run_search


@takes(RunKeywords)
def minimize(fun: Any, bounds: BoundsLike | None = None, **keywords: Unpack[RunKeywords]) -> Result:
    """Find the least value of `fun` within `bounds`.

    Most calls need only `fun`, `bounds` or `x0`, a budget such as `max_evals`, and a `seed`.
    With none of `max_evals`, `max_iter` and `max_time`, a run gets 10,000 x dim evaluations and
    a `patience` of 2,000 x dim.

    Args:
        fun: ``fun(x, *args)``, which returns a real number; NaN and +inf rank worst. It may keep or
            change `x`. A function from `pyhybrid.functions`, or one compiled with numba, ctypes or
            cffi, is called straight from C. A `Command` runs a program.
        bounds: A (low, high) for each variable, or an object with `lb` and `ub`. With `x0`, a
            limit may be None or infinite, and `bounds` may be left out. A dict names the
            variables, each a pair, a `Real`, an `Integer` or a `Choice`; `fun` then gets a dict.
        **keywords

    Returns:
        The `Result`. An exception that ends the run, `KeyboardInterrupt` too, comes out unchanged
        and carries the result so far as ``error.pyhybrid_result``.

    >>> result = minimize(lambda x: (x[0] - 1) ** 2 + abs(x[1] - 2), [(-5, 5)] * 2, seed=1)
    >>> result.x.round(3), result.success
    (array([1., 2.]), True)
    """
    result: Result = run_search(fun, bounds, read_keywords(minimize, keywords), LEAST)
    return result


@takes(RunKeywords)
def maximize(fun: Any, bounds: BoundsLike | None = None, **keywords: Unpack[RunKeywords]) -> Result:
    """Find the greatest value of `fun` within `bounds`. The arguments are those of `minimize`.

    The target, the result and its history hold the objective's own values. NaN and -inf rank worst.

    >>> round(maximize(lambda x: 3 - (x[0] - 1) ** 2, [(-5, 5)], seed=1).fun, 6)
    3.0
    """
    result: Result = run_search(fun, bounds, read_keywords(maximize, keywords), GREATEST)
    return result
