"""What there is to evaluate, in a form that can be sent to a worker."""

from dataclasses import dataclass
from typing import Any

from pyhybrid._inputs.checks import flag, show, unknown_name
from pyhybrid._native.handle import Handle
from pyhybrid._native.native_scorers import BuiltinScorer, CompiledScorer
from pyhybrid._native.python_scorers import BatchScorer, PointScorer
from pyhybrid._native.scorer import Scorer
from pyhybrid._objective.compiled import Compiled, find_compiled
from pyhybrid._objective.constraints import Constraints
from pyhybrid.functions import Function

SLICE_SECONDS = 0.05  # of evaluating, between looks at Ctrl-C, the progress bar and the checkpoint


@dataclass
class Problem:
    """An objective, its constraints, and how to call them."""

    fun: Any
    args: tuple[object, ...]
    compiled: Compiled | None
    vectorized: bool
    skips_errors: bool
    dim: int
    seed: int
    constraints: Constraints | None = None

    @property
    def builtin(self) -> Function | None:
        """A subclass may override `__call__`, so it counts as a Python objective."""
        return self.fun if type(self.fun) is Function else None

    def scorer(self) -> Scorer:
        shared = self.constraints, self.skips_errors
        if self.builtin:
            return BuiltinScorer(self.fun._native, self.seed, *shared)
        if self.compiled:
            return CompiledScorer(self.compiled, self.dim, *shared)
        return (BatchScorer if self.vectorized else PointScorer)(self.fun, self.args, *shared)


def read_problem(
    handle: Handle, fun: object, args: object, vectorized: object, on_error: object
) -> Problem:
    if not isinstance(on_error, str) or on_error not in ("raise", "skip"):
        raise unknown_name("value of on_error", on_error, ["raise", "skip"])
    vectorized = flag("vectorized", vectorized)
    if not isinstance(args, tuple):  # as in scipy.optimize.minimize
        args = () if args is None else (args,)
    compiled = find_compiled(fun, wrap_jitted=not (args or vectorized))
    if not compiled and not callable(fun):
        hint = ". For a built-in one, use pyhybrid.functions.get" if isinstance(fun, str) else ""
        raise TypeError(f"fun must be a function, but is {show(fun)}{hint}")
    problem = Problem(fun, args, compiled, vectorized, on_error == "skip", handle.dim, handle.seed)
    if args and (compiled or problem.builtin):
        raise TypeError(f"a built-in or compiled fun takes no args, but args is {show(args)}")
    if problem.builtin and problem.builtin.dim != handle.dim:
        raise ValueError(f"bounds has {handle.dim} variables, but fun is {fun!r}")
    return problem
