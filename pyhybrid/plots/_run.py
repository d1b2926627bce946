"""One run: the best value against evaluations, and each variable against the value."""

import math
import os
import re
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pyhybrid._inputs import variables
from pyhybrid._inputs.checks import Flags, Floats, show
from pyhybrid._result import Result
from pyhybrid._storage.table import load_table
from pyhybrid._variables import Choice
from pyhybrid.plots._panels import figure_to_draw_on, label

_MOST_VARIABLES = 24
_MOST_POINTS = 5000
_COLUMNS = 4
_BEST = "C3"


class _Points(NamedTuple):
    """Scored points. `options` has the labels of each choice, by its column."""

    names: list[str]
    options: dict[int, list[str]]
    x: Floats
    values: Floats
    is_feasible: Flags


def _logged(path: str | os.PathLike[str], bounds: object) -> _Points:
    table = load_table(path, bounds, None, None)
    is_limit = [bool(re.fullmatch(r"[gh]\d+", title)) for title in table.titles]
    if is_limit.count(False) != 1:
        raise ValueError(
            f"{os.fspath(path)} must have one column of values, but has {show(table.titles)}. "
            "For several objectives, use plots.front"
        )
    is_feasible = np.ones(len(table.x), bool)
    for title, column in zip(table.titles[1:], table.results.T[1:], strict=True):
        is_feasible &= column <= 0 if title[0] == "g" else abs(column) <= 1e-6
    kinds = enumerate(table.variables.kinds)
    options = {j: [*map(variables.label, it.options)] for j, it in kinds if isinstance(it, Choice)}
    return _Points([*table.variables.names], options, table.x, table.results[:, 0], is_feasible)


def _optima(result: Result) -> _Points:
    """The few points that a result holds."""
    found: list[Any] = [result, *result.optima]
    names = [*result.params] if result.params else [f"x{j}" for j in range(len(result.x))]
    x, options = np.array([it.x for it in found]), {}
    for j, name in enumerate(result.params or ()):
        if any(it.params[name] != it.x[j] for it in found):
            labels = [variables.label(it.params[name]) for it in found]
            options[j] = sorted(set(labels))
            x[:, j] = [options[j].index(it) for it in labels]
    is_feasible = np.array([result.success] + [True] * len(result.optima))
    return _Points(names, options, x, np.array([it.fun for it in found]), is_feasible)


def _was_maximized(result: Result | None, values: Floats) -> bool:
    if result is None or not len(result.history):
        return False
    first, last = result.history.fun[[0, -1]]
    return bool(last > first or (last == first and last > np.nanmin(values, initial=last)))


def _scale_for(values: Floats) -> str:
    finite = values[np.isfinite(values)]
    spans_decades = len(finite) and finite.min() >= 0 and finite.max() > 100 * np.median(finite)
    return "log" if spans_decades and np.median(finite) > 0 else "linear"


def _draw_variable(axes: Axes, points: _Points, j: int, shown: Any, best: int | None) -> None:
    x, is_feasible = points.x[shown, j], points.is_feasible[shown]
    values = points.values[shown]
    axes.plot(x[~is_feasible], values[~is_feasible], "x", color="0.7", markersize=3)
    axes.scatter(x[is_feasible], values[is_feasible], c=shown[is_feasible], s=9, linewidths=0)
    if best is not None:
        axes.plot(points.x[best, j], points.values[best], "*", color=_BEST, markersize=12)
    if j in points.options:
        axes.set_xticks(range(len(points.options[j])), [*map(label, points.options[j])])
    elif len(x) and x.min() > 0 and x.max() > 1000 * x.min() and x.max() > 20 * np.median(x):
        axes.set_xscale("log")
    axes.set_xlabel(label(points.names[j]))


def run(
    result: Result | str | os.PathLike[str],
    log: str | os.PathLike[str] | None = None,
    *,
    bounds: object = None,
    maximize: bool | None = None,
    figure: Figure | None = None,
) -> Figure:
    """Draw one run: the best value against evaluations, and each variable against the value.

    A result holds only the best point and the other optima. With the run's log, every evaluation
    is drawn: later ones lighter, and infeasible ones as grey crosses. The first 24 variables get
    a panel.

    Args:
        result: What `minimize`, `maximize` or `least_squares` returned; or the path of a log
            alone, which may still be growing.
        log: The path that the run was given as `log`.
        bounds: Those of the run. They are needed only to show the options that it never tried.
        maximize: Whether large values are good. A result shows that by itself.
        figure: One to draw on, in place of a new one of pyplot's.
    """
    if isinstance(result, str | os.PathLike) and log is None:
        known, points, is_logged = None, _logged(result, bounds), True
    elif isinstance(result, Result):
        known, is_logged = result, log is not None
        points = _optima(result) if log is None else _logged(log, bounds)
    else:
        raise TypeError(f"result must be a Result or the path of a log, but is {show(result)}")
    counted = np.where(points.is_feasible, points.values, np.nan)
    sign = -1 if (_was_maximized(known, counted) if maximize is None else maximize) else 1
    best = None if np.isnan(counted).all() else int(np.nanargmin(sign * counted))
    shown = np.unique(np.linspace(0, len(counted) - 1, min(len(counted), _MOST_POINTS)).astype(int))

    count = min(len(points.names), _MOST_VARIABLES)
    columns = min(count, _COLUMNS)
    rows = math.ceil(count / columns)
    figure = figure_to_draw_on(figure, max(6, 2.8 * columns), 2.8 + 2.2 * rows)
    grid = figure.add_gridspec(rows + 1, columns, height_ratios=[1.3] + [1] * rows)
    top = figure.add_subplot(grid[0, :])
    if is_logged:
        top.plot(shown + 1, points.values[shown], ".", color="0.75", markersize=3)
        at, records = np.arange(1, len(counted) + 1), sign * np.fmin.accumulate(sign * counted)
    else:
        assert known is not None
        records = np.append(known.history.fun, known.history.fun[-1:])
        at = np.append(known.history.nfev, known.nfev)[: len(records)]
    top.step(at, records, where="post", color=_BEST)
    scale = _scale_for(points.values)
    top.set(
        xlabel="evaluations",
        ylabel="best value",
        yscale=scale if is_logged else _scale_for(records),
    )
    first = None
    for j in range(count):
        axes = figure.add_subplot(grid[1 + j // columns, j % columns], sharey=first)
        first = first or axes
        _draw_variable(axes, points, j, shown, best)
        axes.set(ylabel="" if j % columns else "value", yscale=scale)
    return figure
