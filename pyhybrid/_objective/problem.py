"""What there is to evaluate, in a form that can be sent to a worker."""

import math
import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from pyhybrid._inputs.checks import Flags, Floats, flag, show
from pyhybrid._native.handle import Handle
from pyhybrid._native.native_scorers import BuiltinScorer, CompiledRowScorer, CompiledScorer
from pyhybrid._native.python_scorers import BatchScorer, PointScorer
from pyhybrid._native.scorer import Scorer
from pyhybrid._objective.command import Command
from pyhybrid._objective.compiled import ROW_SIGNATURE, Compiled, find_compiled
from pyhybrid._objective.constraints import Constraint, Constraints, PointOrRow, sized_constraints
from pyhybrid._objective.returned import one_row
from pyhybrid._objective.sizes import Sizes
from pyhybrid.functions import Function

if TYPE_CHECKING:
    from pyhybrid._objective.program import Program

SLICE_SECONDS = 0.05  # of evaluating, between looks at Ctrl-C, the progress bar and the checkpoint


class Variables(Protocol):
    """Named variables."""

    @property
    def names(self) -> Sequence[str]: ...

    def params(self, x: Floats) -> dict[str, Any]: ...


class Layout(NamedTuple):
    """The shape of a row. It is set as a whole, since threads may learn it at the same time."""

    sizes: Sizes | None = None
    constraints: Constraints | None = None


def by_name(variables: Variables, fun: Callable[..., object], x: Floats, *args: object) -> object:
    return fun(variables.params(x) if x.ndim == 1 else [variables.params(it) for it in x], *args)


@dataclass
class Problem:
    """An objective, its constraints, and how to call them.

    An evaluation gives one row: the outputs, then the inequalities, then the equalities. Of each
    kind of constraint, those of `parts` come first, and then those that `fun` returns.

    Attributes:
        parts: The constraints that are called after `fun`.
        returned: The numbers of inequalities and equalities that `fun` returns.
        noun: What the outputs are: "value", "residuals" or "objectives".
        timeout: The most seconds for one call of `fun`.
        owner: Marks the processes that evaluations start, on whichever machine.
    """

    fun: Any
    args: tuple[object, ...]
    vectorized: bool
    skips_errors: bool
    dim: int
    seed: int
    compiled: Compiled | None = None
    program: "Program | None" = None
    parts: list[Constraint] = field(default_factory=list)
    returned: tuple[int, int] = (0, 0)
    noun: str = "value"
    variables: Variables | None = None
    layout: Layout = field(default_factory=Layout)
    timeout: float | None = None
    owner: str = field(default_factory=lambda: os.urandom(8).hex())

    @property
    def builtin(self) -> Function | None:
        """A subclass may override `__call__`, so it counts as a Python objective."""
        return self.fun if type(self.fun) is Function else None

    @property
    def is_one_value(self) -> bool:
        return self.noun == "value" and self.returned == (0, 0)

    @property
    def needs_own_process(self) -> bool:
        """A function can only be cut off by ending the process that runs it."""
        return self.timeout is not None and self.program is None

    @property
    def starts_processes(self) -> bool:
        return self.timeout is not None or self.program is not None

    @property
    def sizes(self) -> Sizes | None:
        return self.layout.sizes

    @property
    def constraints(self) -> Constraints | None:
        return self.layout.constraints

    def set_sizes(self, sizes: Sizes) -> None:
        self.layout = Layout(sizes, sized_constraints(self.parts, sizes.constraints))

    def learn_sizes(self, returned: object, limits: list[object]) -> None:
        """Take the sizes from what `fun` and each constraint gave at one point."""
        outputs, given = 1, sum(self.returned)
        if self.noun != "value":
            outputs = one_row(returned, self.noun, given).size - given
        counts = (part.size_of(it) for part, it in zip(self.parts, limits, strict=True))
        self.set_sizes(Sizes(outputs, tuple(counts)))

    def changed_size(self, outputs: int) -> ValueError:
        before = self.sizes and self.sizes.outputs
        text = f"the objective returned {outputs} {self.noun}, but {before} before"
        return ValueError(f"{text}, or in y0" if before == 1 else text)

    def scorer(self) -> Scorer:
        if self.builtin:
            return BuiltinScorer(self, self.fun._native)
        if self.compiled:
            kind = CompiledRowScorer if self.compiled.gives_row else CompiledScorer
            return kind(self, self.compiled)
        fun = self.program or self.fun
        if self.variables is not None:
            fun = partial(by_name, self.variables, fun)
        return (BatchScorer if self.vectorized else PointScorer)(self, fun)


def called_parts(
    parts: Sequence[Constraint], variables: Variables | None, vectorized: bool = False
) -> list[Constraint]:
    """The constraints as functions of one point's numbers. Only linear ones are so already."""

    def adapted(fun: Callable[..., object]) -> Callable[..., object]:
        if variables is not None:
            return partial(by_name, variables, fun)
        return PointOrRow(fun) if vectorized else fun

    return [it if it.is_linear else replace(it, fun=adapted(it.fun)) for it in parts]


def read_problem(
    handle: Handle,
    fun: object,
    args: object,
    vectorized: object,
    on_error: str,
    *,
    parts: Sequence[Constraint] = (),
    returned: tuple[int, int] = (0, 0),
    noun: str = "value",
    variables: Variables | None = None,
    is_integer: Flags | None = None,
    timeout: float | None = None,
) -> Problem:
    vectorized = flag("vectorized", vectorized)
    if not isinstance(args, tuple):  # as in scipy.optimize.minimize
        args = () if args is None else (args,)
    problem = Problem(fun, args, vectorized, on_error == "skip", handle.dim, handle.seed)
    problem.returned, problem.noun, problem.variables = returned, noun, variables
    if parts:
        problem.parts = called_parts(parts, variables, vectorized)
    elif noun == "value":
        problem.layout = _ONE_VALUE
    if timeout != math.inf and not (problem.builtin and not parts):  # which cannot hang
        problem.timeout = timeout
    if isinstance(fun, Command) and type(fun).__call__ is Command.__call__:
        problem.program = _read_program(problem, handle, is_integer)
        return problem
    takes_one_array = not (args or vectorized or variables is not None)
    problem.compiled = find_compiled(fun, wrap_jitted=takes_one_array and problem.is_one_value)
    if not problem.compiled and not callable(fun):
        hint = ". For a built-in one, use pyhybrid.functions.get" if isinstance(fun, str) else ""
        raise TypeError(f"fun must be a function, but is {show(fun)}{hint}")
    if problem.compiled or problem.builtin:
        _check_native(problem)
    return problem


_ONE_VALUE = Layout(Sizes(1))


def _read_program(problem: Problem, handle: Handle, is_integer: Flags | None) -> "Program":
    from pyhybrid._objective.program import Program

    if problem.args or problem.vectorized:
        name = "args" if problem.args else "vectorized"
        raise TypeError(f"a Command gets one point and nothing else, so it does not take {name}")
    variables = problem.variables
    names = [f"x{at}" for at in range(problem.dim)] if variables is None else variables.names
    count = 1 + sum(problem.returned) if problem.noun == "value" else None
    program = Program(problem.fun, names, is_integer, count, problem.timeout, problem.owner)
    low, high = handle.bounds().T
    x = np.where(np.isfinite(low), low, np.minimum(high, 0))
    program.check_fields(x if variables is None else variables.params(x))
    if not problem.parts and (unused := program.unused_names()):
        text = f"the command has no field for {', '.join(unused[:5])}, so that has no effect on it"
        warnings.warn(text, stacklevel=2)
    return program


def _check_native(problem: Problem) -> None:
    if problem.args:
        raise TypeError(
            f"a built-in or compiled fun takes no args, but args is {show(problem.args)}"
        )
    if problem.builtin and problem.builtin.dim != problem.dim:
        raise ValueError(f"bounds has {problem.dim} variables, but fun is {problem.fun!r}")
    if not (problem.is_one_value or (problem.compiled and problem.compiled.gives_row)):
        hint = f". A C function for that is `{ROW_SIGNATURE}`" if problem.compiled else ""
        raise TypeError(f"fun must give several numbers, but {show(problem.fun)} gives one{hint}")
