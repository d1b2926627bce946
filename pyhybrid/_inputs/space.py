"""Reads the search space: the bounds, which variables are whole numbers, and points within it."""

from collections.abc import Mapping, Sequence, ValuesView
from itertools import islice
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from pyhybrid._inputs.checks import Flags, Floats, as_floats, real_array, show
from pyhybrid._native.registry import MAX_DIM


class HasLimits(Protocol):
    """Such as `scipy.optimize.Bounds`."""

    lb: Any
    ub: Any


BoundsLike: TypeAlias = (
    ArrayLike | Sequence[Sequence[float]] | HasLimits | Mapping[str, Any] | Sequence[Any]
)


class Space(NamedTuple):
    """What the user gave as `bounds`, `integrality` and `x0`."""

    box: Floats
    is_integer: Flags | None
    start_points: Floats | None

    def nearest(self, x: Floats) -> Floats:
        """The point of the space that is nearest to `x`."""
        low, high = self.box.T
        whole = np.clip(np.round(x), np.ceil(low), np.floor(high))
        is_integer = False if self.is_integer is None else self.is_integer
        return np.where(is_integer, whole, np.clip(x, low, high))


def _limit(given: Any, infinite: float) -> Any:
    return infinite if given is None else given


def _limits(name: str, given: Any, infinite: float) -> Floats:
    if isinstance(given, list | tuple) or (getattr(given, "dtype", None) == "O" and given.ndim):
        given = [_limit(it, infinite) for it in given]
    return real_array(name, _limit(given, infinite))


def _pair_limits(bounds: HasLimits, dim: int) -> Floats:
    lower, upper = _limits("bounds.lb", bounds.lb, -np.inf), _limits("bounds.ub", bounds.ub, np.inf)
    if max(lower.ndim, upper.ndim) > 1 or len({lower.size, upper.size} - {1}) > 1:
        raise ValueError(
            f"bounds.lb and bounds.ub must be vectors of one length, but have shapes "
            f"{lower.shape} and {upper.shape}"
        )
    size = dim if lower.size == upper.size == 1 else np.broadcast(lower, upper).size
    return np.column_stack([np.broadcast_to(lower, size), np.broadcast_to(upper, size)])


def _shape_hint(shape: tuple[int, ...]) -> str:
    if shape == (2,):
        return ". For n variables with the same limits, write [(low, high)] * n"
    if len(shape) == 2 and shape[0] == 2:
        return ". For arrays of lower and upper limits, write list(zip(lower, upper))"
    return ""


def _with_infinities(bounds: Any) -> Any:
    """SciPy writes an infinite limit as None."""
    pairs = bounds.tolist() if isinstance(bounds, np.ndarray) and bounds.ndim else bounds
    if not isinstance(pairs, list | tuple):
        return bounds
    return [
        (_limit(pair[0], -np.inf), _limit(pair[1], np.inf))
        if isinstance(pair, list | tuple) and len(pair) == 2
        else pair
        for pair in pairs
    ]


def read_bounds(bounds: Any, dim_of_scalars: int = 1) -> Floats:
    """Return a row of (low, high) for each variable. `explain_bounds` looks at the numbers."""
    if bounds is None:
        return np.tile([-np.inf, np.inf], (dim_of_scalars, 1))
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = _pair_limits(bounds, dim_of_scalars)
    elif hasattr(bounds, "__next__") or isinstance(bounds, ValuesView | range):
        bounds = list(islice(bounds, MAX_DIM + 1))
    if isinstance(bounds, list | tuple) or getattr(bounds, "shape", None):
        if len(bounds) > MAX_DIM:
            raise ValueError(f"bounds has {len(bounds)} variables, but the limit is {MAX_DIM}")
        if len(bounds) == 0:
            raise ValueError(f"bounds must have at least one variable, but is {show(bounds)}")
    box = as_floats(bounds)
    if box is None:
        box = as_floats(_with_infinities(bounds))
    if box is None:
        kind = (
            ValueError
            if isinstance(bounds, tuple) and any(it is None for it in bounds)
            else TypeError
        )
        hint = _shape_hint((len(bounds),)) if kind is ValueError else ""
        raise kind(f"bounds must be pairs of (low, high), but is {show(bounds)}{hint}")
    if box.ndim != 2 or box.shape[1] != 2:
        raise ValueError(
            f"bounds must have a (low, high) for each variable, but has shape {box.shape}: "
            f"{show(bounds)}{_shape_hint(box.shape)}"
        )
    return box


def explain_bounds(box: Floats) -> None:
    """Raise for the first pair that the C library refuses."""
    for j, (low, high) in enumerate(box.tolist()):
        if not (low <= high and low < np.inf and high > -np.inf):
            need = "have low <= high" if low > high else "hold a finite number"
            raise ValueError(f"bounds[{j}] must {need}, but is ({low!r}, {high!r})") from None


def require_finite(box: Floats, unless: str = "") -> None:
    """Raise for the first pair with an open side. `unless` continues "must be finite"."""
    if np.count_nonzero(is_open := np.isinf(box)):
        j = int(is_open.any(axis=1).argmax())
        raise ValueError(f"bounds[{j}] must be finite{unless}, but is {tuple(box[j].tolist())}")


def read_integrality(integrality: object, dim: int) -> Flags:
    flags = real_array("integrality", integrality)
    if flags.ndim > 1 or flags.size not in (1, dim) or not np.isin(flags, (0, 1)).all():
        raise ValueError(
            f"integrality must have a True or False for each of the {dim} variables, "
            f"but is {show(integrality)}"
        )
    return np.broadcast_to(flags == 1, dim)


def read_points(name: str, points: object, dim: int) -> Floats:
    """Return one point or several as rows."""
    rows = real_array(name, points)
    if rows.shape != (0,) and (rows.ndim > 2 or (rows.shape or (1,))[-1] != dim):
        raise ValueError(
            f"{name} must have shape ({dim},) or (points, {dim}) to fit the bounds, "
            f"but has shape {rows.shape}"
        )
    return rows.reshape(-1, dim)
