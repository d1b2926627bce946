"""The one-call interface for several objectives."""

from collections.abc import Sequence
from typing import Any

from pyhybrid._front import Front
from pyhybrid._fronts.objectives import Objectives, for_objectives
from pyhybrid._inputs.keywords import RunKeywords, Unpack, read_keywords, takes
from pyhybrid._inputs.space import BoundsLike
from pyhybrid._run.loop import run_search


@takes(RunKeywords, without=("target", "noisy"))
def pareto(
    fun: Any,
    bounds: BoundsLike | None = None,
    *,
    maximize: bool | Sequence[bool] = False,
    objectives: int | Sequence[str] | None = None,
    **keywords: Unpack[RunKeywords],
) -> Front:
    """Find the best trade-offs between two to ten objectives.

    The objectives need no weights and no common scale. With none of `max_evals`, `max_iter` and
    `max_time`, a run gets 10,000 x dim evaluations. `patience` counts from the last point that
    joined the front.

    Args:
        fun: ``fun(x, *args)``, which returns a number for each objective. A point with a NaN among
            them is left out.
        bounds: A (low, high) for each variable, or a dict of named variables, as in `minimize`.
        maximize: True for each objective that should be large, or one flag for all.
        objectives: Their names, for tables and plots, or just their number. It may be left out.
        **keywords

    Returns:
        The `Front`. An exception that ends the run, `KeyboardInterrupt` too, comes out unchanged
        and carries the front so far as ``error.pyhybrid_result``.

    >>> front = pareto(lambda x: (x[0] ** 2, (x[0] - 2) ** 2), [(-9, 9)], max_evals=500, seed=1)
    >>> front.x[front.pick()].round(1)
    array([1.])
    """
    settings = for_objectives(read_keywords(pareto, keywords))
    front: Front = run_search(fun, bounds, settings, Objectives(objectives, maximize))
    return front
