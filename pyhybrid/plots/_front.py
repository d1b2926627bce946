"""A Pareto front, with the picked point marked."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from pyhybrid._front import Front
from pyhybrid._inputs.checks import Floats, show
from pyhybrid.plots._panels import figure_to_draw_on, label

_MOST_LINES = 500
_LOGARITHMIC_FROM = 1e3  # the ratio of the largest value to the least
_PICKED = "C3"


def _titles(found: Front) -> list[str]:
    pairs = zip(found.objectives, found.maximize, strict=True)
    return [f"{label(name)} ({'max' if up else 'min'})" for name, up in pairs]


def _spans_decades(column: Floats) -> bool:
    """Whether the values are spread over decades, rather than evenly down to nearly zero."""
    low, high = column.min(), column.max()
    return bool(0 < low < high / _LOGARITHMIC_FROM and np.median(column) < high / 50)


def _scatter(figure: Figure, values: Floats, picked: Floats, titles: list[str]) -> None:
    """Points are not joined, since a front may have gaps."""
    is_flat = len(titles) == 2
    style: dict[str, Any] = {} if is_flat else {"projection": "3d", "computed_zorder": False}
    axes = figure.add_subplot(**style)
    shading: dict[str, Any] = {"color": "C0"} if is_flat else {"c": values[:, 2]}
    axes.scatter(*values.T, s=9, linewidths=0, **shading)
    mark = axes.scatter(*picked.T, s=170, marker="*", color=_PICKED, edgecolors="white", zorder=3)
    axes.set(**{f"{axis}label": title for axis, title in zip("xyz", titles, strict=False)})
    if is_flat:
        axes.grid(alpha=0.25)
        for axis, column in zip("xy", values.T, strict=True):
            if _spans_decades(column):
                axes.set(**{f"{axis}scale": "log"})
    else:
        axes.set_box_aspect(None, zoom=0.88)
    if len(picked):
        axes.legend([mark], ["picked"])


def _parallel(figure: Figure, values: Floats, picked: Floats, found: Front) -> None:
    """An axis for each objective, with its best value at the bottom."""
    axes, places = figure.add_subplot(), np.arange(values.shape[1])
    low, high = values.min(axis=0), values.max(axis=0)
    best, worst = np.where(found.maximize, [high, low], [low, high])

    def lines(rows: Floats) -> list[Floats]:
        heights = (rows / 2 - best / 2) / np.where(high > low, worst / 2 - best / 2, 1)
        return [np.column_stack([places, row]) for row in heights]

    shown = np.linspace(0, len(values) - 1, min(len(values), _MOST_LINES)).round().astype(int)
    alpha = min(0.8, 3 / len(shown) ** 0.5)
    axes.add_collection(LineCollection(lines(values[shown]), colors="C0", alpha=alpha, lw=0.8))
    for line in lines(picked):
        axes.plot(*line.T, color=_PICKED, marker="*", markersize=12, linewidth=2, label="picked")
        figure.legend(loc="outside upper right")
    for place in range(len(places)):
        axes.plot([place, place], [0, 1], color="0.3", linewidth=0.8)
        axes.text(place, -0.03, f"{best[place]:.4g}", ha="center", va="top")
        axes.text(place, 1.03, f"{worst[place]:.4g}", ha="center", va="bottom")
    axes.set_xticks(places, _titles(found), rotation=20, ha="right", rotation_mode="anchor")
    axes.set_yticks([0, 1], ["best", "worst"])
    axes.set(xlim=(-0.4, places[-1] + 0.4), ylim=(-0.1, 1.1), frame_on=False)
    axes.tick_params(length=0)


def front(
    front: Front,
    weights: ArrayLike | dict[str, float] | None = None,
    *,
    figure: Figure | None = None,
) -> Figure:
    """Draw a front: a scatter for two or three objectives, and parallel coordinates for more.

    Points with an infinite objective are left out.

    Args:
        front: What `pareto` returns.
        weights: The point that is marked is ``front.pick(weights)``.
        figure: One to draw on, in place of a new one of pyplot's.
    """
    if not isinstance(front, Front):
        raise TypeError(f"front must be what pareto returns, but is {show(front)}")
    is_finite = np.asarray(np.isfinite(front.fun).all(axis=1))
    if not is_finite.any():
        raise ValueError(f"the front has no finite point to draw. {front.message}")
    row = front.pick(weights)
    values, picked = front.fun[is_finite], front.fun[[row] if is_finite[row] else []]
    count = values.shape[1]
    if count <= 3:
        figure = figure_to_draw_on(figure, 6, 4.2 if count == 2 else 5.2)
        _scatter(figure, values, picked, _titles(front))
    else:
        figure = figure_to_draw_on(figure, 2.5 + 0.95 * count, 4.4)
        _parallel(figure, values, picked, front)
    return figure
