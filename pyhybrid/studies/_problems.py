"""Reads the problems of a study."""

import math
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyhybrid import functions
from pyhybrid._inputs.checks import Floats, real_number, show
from pyhybrid._inputs.space import BoundsLike, read_bounds
from pyhybrid.functions import Function
from pyhybrid.studies._names import name_of, read_name, read_named
from pyhybrid.studies._records import ProblemInfo

_DEFAULT_EVALS_PER_DIM = 10_000


@dataclass(frozen=True, eq=False)
class Problem:
    """A function of your own for `compare`. It is minimized.

    `fun`, `bounds`, `args`, `integrality`, `constraints` and `vectorized` are as in `minimize`.

    Attributes:
        f_opt: The least value, if you know it. A run succeeds within `compare`'s tolerance of it.
        target: The value at which a run succeeds, in place of that.
        name: Its name in tables and plots. The default is the function's own.

    >>> Problem(lambda x: abs(x).sum(), [(-1, 1)] * 3, f_opt=0, name="cone").name
    'cone'
    """

    fun: Any
    bounds: BoundsLike
    f_opt: float | None = None
    _: KW_ONLY
    target: float | None = None
    name: str | None = None
    args: object = ()
    integrality: ArrayLike | None = None
    constraints: object = ()
    vectorized: bool = False


def _finite_or_none(name: str, value: object) -> float | None:
    number = None if value is None else real_number(name, value)
    if number is not None and math.isinf(number):
        raise ValueError(f"{name} must be finite, but is {number}")
    return number


def _as_problem(item: Any, dim: int | None) -> Problem:
    match item:
        case Problem():
            return item
        case str():
            entry = functions.info(item)
            has_one_dim = entry.min_dim == entry.max_dim
            return _as_problem(functions.get(item, None if has_one_dim else dim), dim)
        case Function():
            return Problem(item, item.bounds)
        case (_, _) | (_, _, _):
            return Problem(*item)
    hint = ". A function needs its bounds: (fun, bounds)" if callable(item) else ""
    raise TypeError(
        "a problem must be a built-in function or its name, a (fun, bounds) pair or a Problem, "
        f"but is {show(item)}{hint}"
    )


def _known_optimum(problem: Problem, box: Floats) -> float | None:
    """A built-in function's least value, unless the problem may shut its optimum out."""
    fun = problem.fun
    if not isinstance(fun, Function) or len(box) != fun.dim or problem.constraints:
        return None
    is_inside = ((box[:, 0] <= fun.x_opt) & (fun.x_opt <= box[:, 1])).all()
    may_be_rounded = problem.integrality is not None and np.any(fun.x_opt % 1)
    return fun.f_opt if is_inside and not may_be_rounded else None


def _read_problem(item: object, dim: int | None, target: float | None) -> Problem:
    problem = _as_problem(item, dim)
    fun, f_opt = problem.fun, _finite_or_none("f_opt", problem.f_opt)
    box = read_bounds(problem.bounds, fun.dim if isinstance(fun, Function) else 1)
    return replace(
        problem,
        bounds=box,
        f_opt=_known_optimum(problem, box) if f_opt is None else f_opt,
        target=_finite_or_none("target", target if problem.target is None else problem.target),
        name=None if problem.name is None else read_name("a problem's name", problem.name),
    )


def _source(fun: object) -> str:
    if isinstance(fun, Function):
        return f"{fun.name}({repr(fun).partition(', ')[2]}"
    return name_of(fun)


def _names(problem: Problem) -> tuple[str, str]:
    fun = problem.fun
    short = fun.name if isinstance(fun, Function) else name_of(fun)
    return problem.name or short, problem.name or _source(fun)


def read_problems(problems: object, dim: int | None, target: float | None) -> dict[str, Problem]:
    match problems:
        case (fun, bounds, *_) if not isinstance(fun, str | Problem | tuple | list):
            if _could_be_bounds(bounds):
                problems = [problems]
    return read_named("problems", problems, partial(_read_problem, dim=dim, target=target), _names)


def _could_be_bounds(item: object) -> bool:
    """Tells one (fun, bounds) from a list of problems."""
    try:
        read_bounds(item)
    except (TypeError, ValueError):
        return False
    return True


def describe(
    name: str, problem: Problem, tolerance: float | None, max_evals: int | None, has_max_iter: bool
) -> ProblemInfo:
    dim, target = len(read_bounds(problem.bounds)), problem.target
    if target is None and problem.f_opt is not None and tolerance is not None:
        target = problem.f_opt + tolerance
    if max_evals is None and not has_max_iter:
        max_evals = _DEFAULT_EVALS_PER_DIM * dim
    return ProblemInfo(name, _source(problem.fun), dim, problem.f_opt, target, max_evals)


def check_transformable(name: str, problem: Problem) -> None:
    if type(problem.fun) is not Function:
        raise ValueError(f"shift and rotate are for built-in functions, but {name!r} is none")
    if not np.array_equal(read_bounds(problem.bounds), problem.fun.bounds):
        raise ValueError(
            f"shift and rotate keep to a function's own box, but {name!r} has other bounds. "
            "Give those to functions.get as box"
        )


def transformed(function: Function, shift: int | None, rotate: int | None) -> Function:
    """The function with these seeds, where they are given, in place of its own."""
    own_shift, own_rotate, box = function._variant
    return Function(function.name, function.dim, shift or own_shift, rotate or own_rotate, box)
