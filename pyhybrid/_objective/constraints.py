"""Turns constraints, ours and SciPy's, into a row of g <= 0 and then h = 0 for each point."""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from pyhybrid._inputs.checks import Flags, Floats, as_floats, real_array, real_number, show
from pyhybrid._inputs.space import Space
from pyhybrid._native.constraint_rows import ConstraintRows
from pyhybrid._native.registry import MAX_CONSTRAINTS

_UNKNOWN = -1
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass
class Constraint:
    """``lower <= fun(x, *args) <= upper``, for `size` values once that is known."""

    name: str
    fun: Callable[..., object]
    lower: Floats
    upper: Floats
    args: tuple[object, ...] = ()
    size: int = _UNKNOWN
    keep_feasible: Flags | None = None  # for all its values or for each; None if for none
    is_linear: bool = False  # so `fun` is ours, and takes numbers even if the variables have names

    def values(self, returned: object) -> Floats:
        array = as_floats(returned)
        if array is None:
            raise TypeError(f"{self.name} must return real numbers, but returned {show(returned)}")
        return array.ravel()

    def can_have(self, size: object) -> bool:
        """Whether a file is to be believed that says so many values."""
        is_count = type(size) is int and 0 <= size <= MAX_CONSTRAINTS
        return is_count and self.size in (_UNKNOWN, size) and self.lower.size in (1, size)

    def size_of(self, returned: Any) -> int:
        """Check the first output of `fun`, and count its values."""
        size = self.values(returned).size
        # Against a limit of 0, True could be meant either way.
        is_about_zero = (self.lower == 0).all() or (self.upper == 0).all()
        with suppress(Exception):  # a tensor that NumPy cannot read
            returned = np.asarray(returned)
        if is_about_zero and isinstance(returned, np.ndarray) and returned.dtype == bool:
            raise TypeError(
                f"{self.name} returned {show(returned.tolist())}, but must return numbers: for "
                "a <= b, return a - b"
            )
        return size


def _times(matrix: Any, x: Floats) -> object:
    return matrix @ x


def _as_one_row(fun: Callable[..., object], x: Floats, *args: object) -> object:
    return fun(x[np.newaxis], *args)


class PointOrRow:
    """A constraint beside a vectorized objective, which may be written for a point or for rows."""

    def __init__(self, fun: Callable[..., object]) -> None:
        self._fun = fun
        self._settled: Callable[..., object] | None = None

    def __call__(self, x: Floats, *args: object) -> object:
        if self._settled:
            return self._settled(x, *args)
        try:
            returned = self._fun(x.copy(), *args)
            self._settled = self._fun
        except IndexError:  # as from X[:, 0] or X.sum(axis=1)
            returned = _as_one_row(self._fun, x, *args)
            self._settled = partial(_as_one_row, self._fun)
        return returned


def _limits(name: str, lb: object, ub: object) -> tuple[Floats, Floats]:
    lower, upper = real_array(f"{name}.lb", lb).ravel(), real_array(f"{name}.ub", ub).ravel()
    if len({lower.size, upper.size} - {1}) > 1 or not np.all(
        (lower <= upper) & (lower < np.inf) & (upper > -np.inf)
    ):
        raise ValueError(
            f"{name} needs lb <= ub, of one length, but has lb={show(lb)} and ub={show(ub)}"
        )
    lower, upper = np.broadcast_arrays(lower, upper)
    return lower, upper


def _read_dict(name: str, given: Mapping[str, Any]) -> Constraint:
    kind = str(given.get("type")).lower()
    if kind not in ("eq", "ineq") or not callable(given.get("fun")):
        raise ValueError(
            f"{name} needs a 'type' of 'eq' or 'ineq' and a callable 'fun', but is {show(given)}"
        )
    args = given.get("args", ())
    is_sequence = isinstance(args, tuple | list) or (isinstance(args, np.ndarray) and args.ndim)
    args = tuple(args) if is_sequence else (args,)
    # SciPy's "ineq" means fun(x) >= 0.
    return Constraint(name, given["fun"], *_limits(name, 0, 0 if kind == "eq" else np.inf), args)


def _read_linear(name: str, given: Any, dim: int) -> Constraint:
    is_sparse = hasattr(given.A, "tocsr")
    matrix = given.A.tocsr() if is_sparse else np.atleast_2d(real_array(f"{name}.A", given.A))
    if matrix.ndim != 2 or matrix.shape[1] != dim:
        raise ValueError(f"{name}.A must have {dim} columns, but has shape {matrix.shape}")
    limits = _limits(name, given.lb, given.ub)
    return Constraint(name, partial(_times, matrix), *limits, size=matrix.shape[0], is_linear=True)


def _read_form(name: str, given: Any, dim: int) -> Constraint:
    if isinstance(given, Mapping):
        return _read_dict(name, given)
    if hasattr(given, "lb") and hasattr(given, "ub"):
        if hasattr(given, "A"):
            return _read_linear(name, given, dim)
        if not hasattr(given, "fun"):  # a Bounds
            limits = _limits(name, given.lb, given.ub)
            return Constraint(name, np.asarray, *limits, size=dim, is_linear=True)
        if callable(given.fun):
            return Constraint(name, given.fun, *_limits(name, given.lb, given.ub))
    elif callable(given):
        return Constraint(name, given, *_limits(name, -np.inf, 0))
    raise TypeError(
        f"{name} must be a function g with g(x) <= 0, a NonlinearConstraint, a LinearConstraint "
        f"or one of SciPy's dicts, but is {show(given)}"
    )


def _read_one(name: str, given: Any, dim: int) -> Constraint:
    part = _read_form(name, given, dim)
    read = given.get if isinstance(given, Mapping) else partial(getattr, given)
    kept = real_array(f"{name}.keep_feasible", read("keep_feasible", False)).ravel() != 0
    if len({kept.size, part.lower.size} - {1}) > 1:
        raise ValueError(f"{name}.keep_feasible has {kept.size} flags for {part.lower.size} limits")
    kept = kept & (part.lower < part.upper)  # as in SciPy, it means nothing for an equality
    if kept.any():
        part.keep_feasible = kept
        part.lower, part.upper, _ = np.broadcast_arrays(part.lower, part.upper, kept)
    return part


def read_constraints(given: Any, dim: int) -> list[Constraint]:
    if given is None or (isinstance(given, tuple | list) and not given):
        return []
    if isinstance(given, Mapping | str) or not isinstance(given, Iterable) or callable(given):
        return [_read_one("constraints", given, dim)]
    return [_read_one(f"constraints[{k}]", each, dim) for k, each in enumerate(given)]


def read_tolerance(tolerance: object) -> float:
    number = tolerance if type(tolerance) is float else real_number("constraint_tol", tolerance)
    if not 0 <= number < math.inf:
        raise ValueError(f"constraint_tol must be finite and at least 0, but is {show(tolerance)}")
    return number


class Constraints(ConstraintRows):
    """Constraints whose sizes are known. `call` runs the user's code; `row` reads its output."""

    def __init__(self, parts: list[Constraint]) -> None:
        lowers, uppers = [], []
        for part in parts:
            if part.lower.size not in (1, part.size):
                raise ValueError(
                    f"{part.name} gives {part.size} values, but has {part.lower.size} limits"
                )
            lowers.append(np.broadcast_to(part.lower, part.size))
            uppers.append(np.broadcast_to(part.upper, part.size))
        lower, upper = np.concatenate(lowers), np.concatenate(uppers)
        at_most = np.flatnonzero((upper < np.inf) & (lower < upper))
        at_least = np.flatnonzero((lower > -np.inf) & (lower < upper))
        equal = np.flatnonzero(lower == upper)
        super().__init__(
            parts,
            inequalities=len(at_most) + len(at_least),
            source=np.concatenate([at_most, at_least, equal]),
            limit=np.concatenate([upper[at_most], lower[at_least], upper[equal]]),
            sign=np.repeat([1.0, -1.0, 1.0], [len(at_most), len(at_least), len(equal)]),
        )

    def __reduce__(self) -> tuple[type["Constraints"], tuple[list[Constraint]]]:
        return Constraints, (self.parts,)


def sized_constraints(parts: list[Constraint], sizes: Iterable[int]) -> Constraints | None:
    sized = [replace(part, size=size) for part, size in zip(parts, sizes, strict=True)]
    return Constraints(sized) if sized else None


def probe_constraints(parts: list[Constraint], space: Space) -> Constraints | None:
    """Size constraints by a call off the box's centre and edges, where formulas divide by 0."""
    low, high = space.box.T
    share = np.sqrt(np.arange(len(low)) + _GOLDEN) % 1
    x = space.nearest(low * (1 - share) + high * share)
    if space.start_points is not None and len(space.start_points):
        x = space.start_points[0]
    for part in parts:
        if part.size == _UNKNOWN:
            part.size = part.size_of(part.fun(x.copy(), *part.args))
    return Constraints(parts) if parts else None
