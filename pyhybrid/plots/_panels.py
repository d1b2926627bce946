"""What the plots of a study share: a panel for each problem, and a curve for each method."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator
from numpy.typing import NDArray

from pyhybrid._inputs.checks import Floats, show, unknown_name
from pyhybrid.studies import ProblemInfo, Study
from pyhybrid.studies._tables import one_line

_PANEL_INCHES = (5.0, 3.6)
_LEGEND_INCHES_PER_LETTER = 0.085
_MOST_LETTERS = 50
_DASHES = ("-", "--", ":", "-.")


def figure_to_draw_on(figure: Figure | None, width: float, height: float) -> Figure:
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure()
    figure.set_size_inches(width, height)
    figure.set_layout_engine("constrained")
    return figure


def label(name: str) -> str:
    """A user's name, with no dollar sign left to start a formula."""
    text = one_line(name)
    short = text if len(text) <= _MOST_LETTERS else text[: _MOST_LETTERS - 3] + "..."
    return short.replace("$", r"\$")


def chosen_problems(study: Study, problem: str | None) -> list[ProblemInfo]:
    if not isinstance(study, Study):
        raise TypeError(f"study must be what compare returns, but is {show(study)}")
    names = [info.name for info in study.problems]
    if problem is not None and problem not in names:
        raise unknown_name("problem", problem, names)
    return [info for info in study.problems if problem in (None, info.name)]


def held(at: NDArray[Any], values: Floats, grid: Floats, before: float) -> Floats:
    """The last of `values` that had come by each place of `grid`."""
    steps: Floats = np.concatenate([[before], values])[np.searchsorted(at, grid, side="right")]
    return steps


class Panels:
    """A method has the same colour in every panel, and in every plot of its study."""

    def __init__(self, study: Study, titles: Sequence[str], figure: Figure | None) -> None:
        self._methods = study.methods
        self._lines: dict[str, Line2D] = {}
        columns = math.ceil(math.sqrt(len(titles))) if len(titles) > 3 else len(titles)
        rows = math.ceil(len(titles) / columns)
        legend = 0.8 + _LEGEND_INCHES_PER_LETTER * max(len(label(it)) for it in study.methods)
        width, height = _PANEL_INCHES
        self._figure = figure_to_draw_on(figure, columns * width + legend, rows * height)
        self.axes = [self._figure.add_subplot(rows, columns, i + 1) for i in range(len(titles))]
        for axes, title in zip(self.axes, titles, strict=True):
            axes.set_title(label(title), y=1)  # finding a place for it is slow
            axes.grid(alpha=0.25)
            axes.margins(x=0)

    def curve(self, axes: Axes, method: str, x: Floats, y: Floats) -> Line2D:
        lap, colour = divmod(self._methods.index(method), 10)
        style = _DASHES[lap % len(_DASHES)]
        (self._lines[method],) = axes.plot(x, y, color=f"C{colour}", linestyle=style)
        return self._lines[method]

    def band(self, axes: Axes, method: str, x: Floats, runs: Floats, average: str) -> None:
        """Draw the "mean" or "median" of `runs`, one in each row, in the band of its quartiles."""
        # Quartiles that are not interpolated stay finite beside a run with no value yet.
        low, high = np.quantile(runs, [0.25, 0.75], axis=0, method="nearest")
        middle = np.mean(runs, axis=0) if average == "mean" else np.median(runs, axis=0)
        colour = self.curve(axes, method, x, middle).get_color()
        axes.fill_between(x, low, high, color=colour, alpha=0.18, linewidth=0)

    def finish(self) -> Figure:
        for axis in (it for axes in self.axes for it in (axes.xaxis, axes.yaxis)):
            low, high = axis.get_view_interval()
            if axis.get_scale() == "log" and high / 100 > low:
                axis.set_minor_locator(NullLocator())  # hundreds of ticks take seconds to draw
        if drawn := [method for method in self._methods if method in self._lines]:
            lines = [self._lines[method] for method in drawn]
            # Labels that are set afterwards may start with an underscore.
            legend = self._figure.legend(lines, ["-"] * len(lines), loc="outside right upper")
            for text, method in zip(legend.get_texts(), drawn, strict=True):
                text.set_text(label(method))
        return self._figure
