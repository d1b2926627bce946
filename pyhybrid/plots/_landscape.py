"""A population on the contours of a function of two variables."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap
from matplotlib.figure import Figure

from pyhybrid._inputs.checks import Floats, show, whole_number
from pyhybrid._objective.returned import one_value
from pyhybrid._optimizer import Optimizer
from pyhybrid.functions import Function
from pyhybrid.plots._panels import figure_to_draw_on

_LEVELS = 16
_SHADES = 256
# Light enough throughout for black crosses to show.
_COLOURS = LinearSegmentedColormap.from_list("depth", ["#3f8fc9", "white"], _SHADES)


def _draw_contours(axes: Axes, fun: Callable[[Floats], Any], box: Floats, resolution: int) -> None:
    x, y = np.meshgrid(*(np.linspace(low, high, resolution) for low, high in box))
    points = np.column_stack([x.ravel(), y.ravel()])
    values = fun(points) if isinstance(fun, Function) else [one_value(fun(it)) for it in points]
    heights = np.ma.masked_invalid(np.reshape(values, x.shape))
    finite = heights.compressed()
    if finite.size and finite.min() < finite.max():
        # Bands of equal area show the valleys, however high the walls are.
        levels = np.unique(np.quantile(finite, np.linspace(0, 1, _LEVELS + 1)))
        norm = BoundaryNorm(levels, _SHADES)
        bands = axes.contourf(x, y, heights, levels=levels, norm=norm, cmap=_COLOURS)
        axes.figure.colorbar(bands, ax=axes, label="value", format="%.4g")


def population(
    optimizer: Optimizer,
    fun: Callable[[Floats], Any],
    *,
    resolution: int = 200,
    figure: Figure | None = None,
) -> Figure:
    """Plot an optimizer's individuals and its best point on the landscape of `fun`.

    Args:
        optimizer: One with two variables. A cellular method's dead cells are drawn as crosses.
        fun: The objective. It is evaluated on a grid.
        resolution: The points along each side of that grid.
        figure: An empty figure to draw on.
    """
    if not isinstance(optimizer, Optimizer):
        raise TypeError(f"optimizer must be an Optimizer, but is {show(optimizer)}")
    if not callable(fun):
        raise TypeError(f"fun must be a function, but is {show(fun)}")
    box, result = optimizer.bounds, optimizer.result
    if len(box) != 2 or (box[:, 0] == box[:, 1]).any():
        raise ValueError(f"a landscape needs 2 free variables, but bounds is {show(box.tolist())}")
    resolution = whole_number("resolution", resolution, 2, 2000)
    figure = figure_to_draw_on(figure, 6.4, 5.6)
    axes = figure.add_subplot()
    _draw_contours(axes, fun, box, resolution)
    (x, y), alive = optimizer.population.T, optimizer.alive
    if not alive.all():
        axes.scatter(
            x[~alive], y[~alive], s=14, c="black", marker="x", linewidths=0.8, label="dead"
        )
    name = "individuals" if alive.all() else "alive"
    axes.scatter(
        x[alive], y[alive], s=22, c="orange", edgecolors="black", linewidths=0.5, label=name
    )
    best_x, best_y = result.x
    axes.scatter(best_x, best_y, s=170, c="red", marker="*", edgecolors="white", label="best")
    title = f"{result.method}, generation {result.nit}"
    axes.set(xlim=box[0], ylim=box[1], xlabel="x[0]", ylabel="x[1]", title=title)
    figure.legend(loc="outside lower center", ncols=3)
    return figure
