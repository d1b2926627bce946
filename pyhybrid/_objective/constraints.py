"""Turns constraints, ours and SciPy's, into a row of g <= 0 and then h = 0 for each point."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from pyhybrid._inputs.checks import Floats, as_floats, real_array, real_number, show
from pyhybrid._inputs.space import Space
from pyhybrid._native.constraint_rows import ConstraintRows

_UNKNOWN = -1
_PROBES = 200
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

    def values(self, returned: object) -> Floats:
        array = as_floats(returned)
        if array is None:
            raise TypeError(f"{self.name} must return real numbers, but returned {show(returned)}")
        return array.ravel()


def _times(matrix: Any, x: Floats) -> object:
    return matrix @ x


def _as_one_row(fun: Callable[..., object], x: Floats, *args: object) -> object:
    return fun(x[np.newaxis], *args)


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
    args = tuple(args) if isinstance(args, tuple | list) else (args,)
    # SciPy's "ineq" means fun(x) >= 0.
    return Constraint(name, given["fun"], *_limits(name, 0, 0 if kind == "eq" else np.inf), args)


def _read_linear(name: str, given: Any, dim: int) -> Constraint:
    is_sparse = hasattr(given.A, "tocsr")
    matrix = given.A.tocsr() if is_sparse else np.atleast_2d(real_array(f"{name}.A", given.A))
    if matrix.ndim != 2 or matrix.shape[1] != dim:
        raise ValueError(f"{name}.A must have {dim} columns, but has shape {matrix.shape}")
    limits = _limits(name, given.lb, given.ub)
    return Constraint(name, partial(_times, matrix), *limits, size=matrix.shape[0])


def _read_one(name: str, given: Any, dim: int) -> Constraint:
    if isinstance(given, Mapping):
        return _read_dict(name, given)
    if hasattr(given, "lb") and hasattr(given, "ub"):
        if hasattr(given, "A"):
            return _read_linear(name, given, dim)
        if not hasattr(given, "fun"):  # a Bounds
            return Constraint(name, np.asarray, *_limits(name, given.lb, given.ub), size=dim)
        if callable(given.fun):
            return Constraint(name, given.fun, *_limits(name, given.lb, given.ub))
    elif callable(given):
        return Constraint(name, given, *_limits(name, -np.inf, 0))
    raise TypeError(
        f"{name} must be a function g with g(x) <= 0, a NonlinearConstraint, a LinearConstraint "
        f"or one of SciPy's dicts, but is {show(given)}"
    )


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


def _probe_points(space: Space) -> Iterator[Floats]:
    """The start points, then points off the box's centre and edges, where formulas divide by 0."""
    if space.start_points is not None:
        yield from space.start_points
    low, high = space.box.T
    steps = np.sqrt(np.arange(len(low)) + _GOLDEN)
    for k in range(1, _PROBES + 1):
        share = k * steps % 1
        yield space.nearest(low * (1 - share) + high * share)


def _first_output(constraint: Constraint, x: Floats, vectorized: bool) -> object:
    try:
        return constraint.fun(x.copy(), *constraint.args)
    except IndexError:  # as from X[:, 0] or X.sum(axis=1)
        if not vectorized:
            raise
    returned = _as_one_row(constraint.fun, x.copy(), *constraint.args)
    constraint.fun = partial(_as_one_row, constraint.fun)
    return returned


def _probe(constraint: Constraint, space: Space, vectorized: bool, skips_errors: bool) -> int:
    """Call a constraint once, to learn how many values it gives."""
    errors = []
    for x in _probe_points(space):
        try:
            returned = _first_output(constraint, x, vectorized)
        except Exception as error:
            if not skips_errors:
                raise
            errors.append(error)
            continue
        size = constraint.values(returned).size
        # Against a limit of 0, True could be meant either way.
        is_about_zero = (constraint.lower == 0).all() or (constraint.upper == 0).all()
        if np.asarray(returned).dtype == bool and is_about_zero:
            raise TypeError(
                f"{constraint.name} returned {show(returned)}, but must return numbers: for "
                "a <= b, return a - b"
            )
        return size
    raise ValueError(
        f"{constraint.name} raised at all {len(errors)} points tried, first with {errors[0]!r}. "
        "If it works somewhere, give such a point as x0"
    ) from errors[0]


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
        self.inequalities, self.equalities = len(at_most) + len(at_least), len(equal)
        super().__init__(
            parts,
            source=np.concatenate([at_most, at_least, equal]),
            limit=np.concatenate([upper[at_most], lower[at_least], upper[equal]]),
            sign=np.repeat([1.0, -1.0, 1.0], [len(at_most), len(at_least), len(equal)]),
        )

    def __reduce__(self) -> tuple[type["Constraints"], tuple[list[Constraint]]]:
        return Constraints, (self.parts,)


def probe_constraints(
    parts: list[Constraint], space: Space, vectorized: bool = False, skips_errors: bool = False
) -> Constraints | None:
    for part in parts:
        if part.size == _UNKNOWN:
            part.size = _probe(part, space, vectorized, skips_errors)
    return Constraints(parts) if parts else None
