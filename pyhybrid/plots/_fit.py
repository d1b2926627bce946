"""A fitted model over its data, with the residuals below."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from pyhybrid._fit import Fit
from pyhybrid._inputs.checks import Floats, show
from pyhybrid.plots._panels import figure_to_draw_on, label

_CURVE_POINTS = 1000
_MOST_MARKERS = 2000  # more points are drawn as pixels, with no error bars
_MOST_LISTED = 10
_NUDGE = 1e-3  # of a parameter's error


def _curve_of(model: Callable[..., Any], result: Fit) -> Callable[[Floats, Floats], Floats]:
    """Return the model as a function of x and an array of parameters, whichever form it has."""
    named = result.params
    try:
        inspect.signature(model).bind(None, *result.x)
        takes_one = False
    except TypeError:
        takes_one = True

    def curve(x: Floats, p: Floats) -> Floats:
        if named is None:
            values = model(x, p) if takes_one else model(x, *p)
        else:
            moved = {name: p[j] for j, name in enumerate(named) if p[j] != result.x[j]}
            given = named | moved
            takes_dict = not set(named) & set(inspect.signature(model).parameters)
            values = model(x, given) if takes_one and takes_dict else model(x, **given)
        return np.broadcast_to(np.asarray(values, float), x.shape)

    return curve


def _error_of(curve: Callable[[Floats], Floats], result: Fit) -> Floats | None:
    """The standard error of the curve, to first order, or None if it is unknown."""
    free = np.flatnonzero(result.stderr > 0)
    if not len(free) or np.isinf(result.stderr).any():
        return None
    middle, steps = curve(result.x), _NUDGE * result.stderr
    moves = np.diag(np.nan_to_num(steps))
    slopes = np.array([(curve(result.x + moves[j]) - middle) / steps[j] for j in free])
    variance = np.sum(slopes * (result.covariance[np.ix_(free, free)] @ slopes), axis=0)
    error: Floats = np.sqrt(variance.clip(min=0))
    return error


def fit(
    result: Fit,
    model: Callable[..., Any],
    x: ArrayLike,
    y: ArrayLike,
    *,
    sigma: ArrayLike | None = None,
    figure: Figure | None = None,
) -> Figure:
    """Draw the data and the fitted curve, in a band of two standard errors, above the residuals.

    Args:
        result: What `least_squares` returned.
        model: ``model(x, a, b, ...)`` or ``model(x, parameters)``, which takes an array `x`.
        x: Where the data were measured: one number for each point.
        y: The data.
        sigma: Their errors. They are drawn as bars, and the residuals are divided by them.
        figure: The figure to draw on, in place of a new one of pyplot's.
    """
    if not isinstance(result, Fit):
        raise TypeError(f"result must be what least_squares returns, but is {show(result)}")
    if not callable(model):
        raise TypeError(f"model must be a function of x and the parameters, but is {show(model)}")
    places, data = np.asarray(x, float), np.asarray(y, float)
    if places.ndim != 1 or places.shape != data.shape or not places.size:
        raise ValueError(
            f"x and y must have one number for each point, but have shapes {places.shape} and "
            f"{data.shape}"
        )
    if sigma is not None and np.asarray(sigma).shape not in ((), data.shape):
        raise ValueError(f"sigma must be one number or {len(data)}, but is {show(sigma)}")
    errors = None if sigma is None else np.broadcast_to(np.asarray(sigma, float), data.shape)
    curve = _curve_of(model, result)
    # The data's own places keep the curve smooth where they crowd, as on a log axis.
    shares = np.linspace(0, 1, _CURVE_POINTS)
    grid = np.union1d(
        *(np.nanquantile(it, shares) for it in (places, np.nanquantile(places, [0, 1])))
    )
    fitted, error = curve(grid, result.x), _error_of(lambda p: curve(grid, p), result)
    residuals = (data - curve(places, result.x)) / (1 if errors is None else errors)

    figure = figure_to_draw_on(figure, 7.5, 5)
    top = figure.add_subplot(4, 1, (1, 3))
    bottom = figure.add_subplot(4, 1, 4, sharex=top)
    is_crowded = len(data) > _MOST_MARKERS
    dots: dict[str, Any] = {"color": "0.25", "markersize": 4, "rasterized": is_crowded}
    top.plot(places, data, "," if is_crowded else "o", label="data", **dots)
    if errors is not None and not is_crowded:
        top.errorbar(places, data, errors, fmt="none", ecolor="0.6", zorder=1)
    top.plot(grid, fitted, color="C0", label="fit")
    if error is not None:
        band = fitted - 2 * error, fitted + 2 * error
        top.fill_between(grid, *band, color="C0", alpha=0.2, lw=0, label="± 2 standard errors")
    rows = result._estimates() if len(result.x) <= _MOST_LISTED else []
    lines = [label(f"{name} = {value}{spread and ' ± '}{spread}") for name, value, spread in rows]
    top.legend(title="\n".join(lines), loc="upper left", bbox_to_anchor=(1, 1), alignment="left")
    top.tick_params(labelbottom=False)
    bottom.plot(places, residuals, "," if is_crowded else "o", **dots)
    bottom.axhline(0, color="C0")
    bottom.set_ylabel("data - fit" if errors is None else "(data - fit) / sigma")
    return figure
