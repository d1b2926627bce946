"""Reads what `Optimizer.tell` is given."""

from collections.abc import Iterator

import numpy as np

from pyhybrid._inputs.checks import Floats, as_floats, real_array, show
from pyhybrid._objective.returned import one_value


def read_rows(values: object, count: int, width: int) -> Floats:
    """The residuals or objectives of each point."""
    rows = real_array("values", list(values) if isinstance(values, Iterator) else values)
    if rows.shape != (count, width) and (count > 1 or rows.shape != (count * width,)):
        raise ValueError(f"values must have shape {(count, width)}, but has shape {rows.shape}")
    return rows.reshape(count, width)


def read_values(values: object, count: int) -> Floats:
    array = as_floats(values)
    if array is None:  # an iterator, or a mix of numbers and arrays of size 1
        try:
            array = np.array([one_value(value) for value in values])  # type: ignore[attr-defined]
        except (TypeError, ValueError) as error:
            raise TypeError(f"values must be real numbers, but is {show(values)}") from error
    if array.size != count or array.squeeze().ndim > 1:
        raise ValueError(
            f"values must hold one number for each of {count} points, but has shape {array.shape}"
        )
    return array.reshape(count)


def read_constraint_values(given: object, count: int, width: int) -> Floats:
    if given is None and width and count:
        raise TypeError(f"tell needs constraint_values, with {width} for each point")
    rows = real_array("constraint_values", () if given is None else given)
    if rows.size and not width:
        raise ValueError(
            "constraint_values needs an Optimizer that was made with `inequalities` or `equalities`"
        )
    is_flat = rows.ndim < 2 and min(count, width) < 2 and rows.size == count * width
    if rows.shape != (count, width) and not is_flat:
        raise ValueError(
            f"constraint_values must have shape {(count, width)}, but has shape {rows.shape}"
        )
    return rows.reshape(count, width)


def check_in_box(points: Floats, box: Floats) -> None:
    """The C library checks this too, but only after the constraints have been called."""
    low, high = box.T
    for x in points[~((low <= points) & (points <= high) & np.isfinite(points)).all(axis=1)]:
        raise ValueError(f"points must lie within the bounds, but one is {show(x.tolist())}")
