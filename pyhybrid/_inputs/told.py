"""Reads what `Optimizer.tell` is given, and adds the constraints that the optimizer calls."""

import numpy as np

from pyhybrid._inputs.checks import Floats, as_floats, real_array, show
from pyhybrid._native.handle import Handle
from pyhybrid._objective.constraints import Constraints, read_constraints
from pyhybrid._objective.returned import one_value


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


def _told_counts(handle: Handle, called: Constraints | None) -> tuple[int, int]:
    if called:
        return handle.inequalities - called.inequalities, handle.equalities - called.equalities
    return handle.inequalities, handle.equalities


def _read_told(given: object, count: int, width: int) -> Floats:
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


def constraint_rows(
    handle: Handle, called: Constraints | None, points: Floats, given: object
) -> Floats | None:
    """Each point's inequalities and then its equalities; of each kind, the called ones first."""
    inequalities, equalities = _told_counts(handle, called)
    if not (called or inequalities or equalities or given is not None):
        return None
    told = _read_told(given, len(points), inequalities + equalities)
    if not called:
        return told
    low, high = handle.bounds().T
    for x in points[~((low <= points) & (points <= high)).all(axis=1)]:
        raise ValueError(f"points must lie within the bounds, but one is {show(x.tolist())}")
    rows = np.reshape([called.row(called.call(x)) for x in points], (len(points), called.width))
    split = called.inequalities
    return np.hstack(
        [rows[:, :split], told[:, :inequalities], rows[:, split:], told[:, inequalities:]]
    )


def stored_constraints(handle: Handle, given: object) -> Constraints | None:
    """The constraints of a loaded run, whose sizes it remembers."""
    parts, sizes = read_constraints(given, handle.dim), handle.notes.get("constraint_sizes", [])
    if len(parts) != len(sizes):
        raise ValueError(
            f"the saved run has {len(sizes)} constraints and load was given {len(parts)}. A file "
            "holds no functions, so pass the same `constraints` again"
        )
    if not parts:
        return None
    for part, size in zip(parts, sizes, strict=True):
        part.size = size
    called = Constraints(parts)
    if list(_told_counts(handle, called)) != handle.notes.get("told_constraints", [0, 0]):
        raise ValueError("constraints has other inequalities or equalities than the saved run")
    return called
