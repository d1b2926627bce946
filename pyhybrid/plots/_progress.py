"""Plots of how the best value improved."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pyhybrid._inputs.checks import Floats, unknown_name
from pyhybrid.plots._panels import Panels, chosen_problems, held
from pyhybrid.studies import ProblemInfo, Run, Study

_GRID_SIZE = 400
_TARGET_COUNT = 50
_DEPTH_WITHOUT_TARGET = 1e-10  # of the first error


def _grid(end: int, is_log: bool) -> Floats:
    spaced = np.geomspace(1, end, _GRID_SIZE) if is_log else np.linspace(0, end, _GRID_SIZE)
    grid: Floats = np.unique(spaced.round())
    return grid


def _finite_values(runs: Sequence[Run]) -> Floats:
    values: Floats = np.concatenate([[], *(run.history.fun for run in runs)])
    return values[np.isfinite(values)]


def _set_value_axis(axes: Axes, problem: ProblemInfo, runs: Sequence[Run]) -> float:
    """Choose the scale, and return the least height that it can show."""
    heights = _finite_values(runs) - (problem.f_opt or 0)
    positive = heights[heights > 0]
    axes.set_ylabel("best value" if problem.f_opt is None else "best value - optimum")
    is_wide = positive.size and heights.min() >= 0 and positive.max() / 100 > positive.min()
    if not (is_wide or (positive.size and problem.f_opt is not None)):
        return -math.inf
    axes.set_yscale("log")
    if problem.target is not None and (gap := problem.target - (problem.f_opt or 0)) > 0:
        axes.axhline(gap, color="grey", linewidth=0.8, linestyle="--")
    return float(positive.min())


def convergence(
    study: Study,
    problem: str | None = None,
    *,
    against: str = "evaluations",
    average: str = "median",
    figure: Figure | None = None,
) -> Figure:
    """Plot the best value so far, in a band that holds the middle half of the runs.

    A run that ended early keeps its last value, and a dashed line marks the target.

    Args:
        study: What `compare` returned.
        problem: The one problem to show. By default each has a panel.
        against: "evaluations" or "generations". A callable method has no generations.
        average: "median" or "mean".
        figure: An empty figure to draw on.
    """
    if against not in ("evaluations", "generations"):
        raise unknown_name("value of against", against, ["evaluations", "generations"])
    if average not in ("median", "mean"):
        raise unknown_name("value of average", average, ["median", "mean"])
    problems, count = chosen_problems(study, problem), "nit" if against == "generations" else "nfev"
    panels = Panels(study, [info.name for info in problems], figure)
    for axes, info in zip(panels.axes, problems, strict=True):
        groups = {
            method: [it for it in study.select(method, info.name) if getattr(it, count) is not None]
            for method in study.methods
        }
        runs = [run for group in groups.values() for run in group]
        floor = _set_value_axis(axes, info, runs)
        axes.set(xlabel=against, xscale="log" if count == "nfev" else "linear")
        for method in filter(groups.get, groups):
            histories = [run.history for run in groups[method]]
            ends = [max(getattr(run, count), 1) for run in groups[method]]
            grid = _grid(max(ends), is_log=count == "nfev")
            values = np.array([held(getattr(h, count), h.fun, grid, math.inf) for h in histories])
            heights = np.where(np.isnan(values), math.inf, values - (info.f_opt or 0))
            panels.band(axes, method, grid, np.maximum(heights, floor), average)
    return panels.finish()


def _ladder(problem: ProblemInfo, runs: Sequence[Run]) -> Floats:
    """Targets whose errors fall by equal factors, from a typical first value to the last."""
    starts = [values[0] for run in runs if (values := _finite_values([run])).size]
    if not starts:
        return np.full(_TARGET_COUNT, -math.inf)
    least = _finite_values(runs).min() if problem.f_opt is None else problem.f_opt
    top = np.median(starts) - least
    bottom = top * _DEPTH_WITHOUT_TARGET
    if problem.target is not None and problem.target > least:
        bottom = problem.target - least
    if not 0 < bottom < top:
        return np.full(_TARGET_COUNT, least + max(bottom, 0))
    ladder: Floats = least + np.geomspace(top, bottom, _TARGET_COUNT)
    return ladder


def _share_reached(run: Run, ladder: Floats, grid: Floats) -> Floats:
    values = held(run.history.nfev, run.history.fun, grid, math.inf)
    shares: Floats = np.mean(values[:, np.newaxis] <= ladder, axis=1)
    return shares


def targets(study: Study, problem: str | None = None, *, figure: Figure | None = None) -> Figure:
    """Plot the share of targets reached against evaluations, over all runs and problems.

    Each problem has 50 targets, evenly spaced in the logarithm of the error, from the median first
    value down to its own target. Where the optimum is unknown, the best value seen stands for it.

    Args:
        study: What `compare` returned.
        problem: The one problem to count.
        figure: An empty figure to draw on.
    """
    problems = chosen_problems(study, problem)
    title = problems[0].name if len(problems) == 1 else f"{len(problems)} problems"
    panels = Panels(study, [title], figure)
    runs = {info: [run for run in study.runs if run.problem == info.name] for info in problems}
    ladders = {info.name: _ladder(info, runs[info]) for info in problems}
    counted = [run for info in problems for run in runs[info]]
    grid = _grid(max([2, *(run.nfev for run in counted)]), is_log=True)
    for method in study.methods:
        own = [run for run in counted if run.method == method]
        shares = [_share_reached(run, ladders[run.problem], grid) for run in own]
        if shares:
            panels.curve(panels.axes[0], method, grid, np.mean(shares, axis=0))
    panels.axes[0].set(
        xscale="log", xlabel="evaluations", ylabel="share of targets reached", ylim=(-0.02, 1.02)
    )
    return panels.finish()
