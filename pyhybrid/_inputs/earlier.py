"""Reads `y0`: the results that are already known at the start points."""

from typing import Any

import numpy as np

from pyhybrid._inputs.checks import Floats, as_floats, show


def _flat(result: Any) -> Floats | None:
    """One point's result, which may be nested as in ``(value, constraint values)``."""
    array = as_floats(result)
    if array is not None or not isinstance(result, list | tuple):
        return array if array is None else array.ravel()
    pieces = [piece for piece in map(as_floats, result) if piece is not None]
    return np.concatenate(pieces, axis=None) if len(pieces) == len(result) else None


def read_rows(y0: Any, count: int) -> Floats:
    """Return a row of numbers for each of `count` start points."""
    if hasattr(y0, "__next__"):
        y0 = list(y0)
    rows = as_floats(y0)
    if rows is None and isinstance(y0, list | tuple):
        each = [_flat(it) for it in y0]
        if any(it is None for it in each):
            rows = None
        elif count == 1:
            rows = np.concatenate(each)  # type: ignore[arg-type]
        else:
            rows = as_floats(each)
    if rows is None:
        raise TypeError(
            f"y0 must hold a number, or a row of equal length, for each point, but is {show(y0)}. "
            "Give NaN for an evaluation that failed"
        )
    if count == 1 and rows.ndim < 2:
        return rows.reshape(1, -1)
    if rows.shape[:1] != (count,) or rows.ndim > 2:
        raise ValueError(
            f"y0 must have a result for each of the {count} points of x0, but has shape "
            f"{rows.shape}"
        )
    return rows[:, np.newaxis] if rows.ndim == 1 else rows
