"""What a run has found, and why it ended."""

import math
import operator
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from pyhybrid._inputs.checks import Floats

if TYPE_CHECKING:
    from pyhybrid._native.handle import Handle

Status: TypeAlias = Literal[
    "max_evals",
    "max_iter",
    "max_time",
    "target",
    "patience",
    "exhausted",
    "unbounded",
    "callback",
    "running",
    "error",
    "interrupted",
]

_MESSAGES: dict[Status, str] = {
    "max_evals": "Spent the budget of evaluations (max_evals).",
    "max_iter": "Reached the limit on generations (max_iter).",
    "max_time": "Ran out of time (max_time).",
    "target": "Reached the target.",
    "patience": "The best value stopped improving (patience).",
    "exhausted": "Scored every point of the box.",
    "unbounded": "Add a bound, or check the sign of the objective.",
    "callback": "Stopped by the callback.",
    "running": "The run has not ended.",
    "error": "Stopped by an exception.",
    "interrupted": "Interrupted.",
}


@dataclass(frozen=True, eq=False)
class History:
    """The improvements of the best feasible point, in order, as three arrays of one length.

    Of improvements that lie within 1% of each other in evaluations, only the last is kept, so the
    history stays short however long the run. It is also a sequence of (nfev, nit, fun).

    Attributes:
        nfev: The number of the evaluation that made each, from 1.
        nit: The generation in which it came, where the first population is 0.
        fun: The value that it reached.

    >>> import pyhybrid
    >>> result = pyhybrid.minimize(lambda x: x[0], [(0, 9)], x0=[[7], [8], [2]], max_evals=3)
    >>> list(result.history)
    [(1, 0, 7.0), (3, 0, 2.0)]
    """

    nfev: NDArray[np.int64]
    nit: NDArray[np.int64]
    fun: Floats

    def __len__(self) -> int:
        return len(self.fun)

    def __iter__(self) -> Iterator[tuple[int, int, float]]:
        return zip(self.nfev.tolist(), self.nit.tolist(), self.fun.tolist(), strict=True)

    @overload
    def __getitem__(self, index: int) -> tuple[int, int, float]: ...
    @overload
    def __getitem__(self, index: slice) -> "History": ...
    def __getitem__(self, index: int | slice) -> "tuple[int, int, float] | History":
        if isinstance(index, slice):
            return History(self.nfev[index], self.nit[index], self.fun[index])
        row = operator.index(index)
        return int(self.nfev[row]), int(self.nit[row]), float(self.fun[row])


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The outcome of a run, or its state so far.

    Attributes:
        x: The best point; if none was feasible, the least violating one.
        fun: The value that the objective returned for `x`.
        success: Whether `x` is feasible and has a value, and no exception ended the run. It does
            not say that `x` is the global optimum, nor that a target was reached.
        status: Why the run ended: "max_evals", "max_iter", "max_time", "target", "patience",
            "exhausted" (every point was scored), "callback", "error" or "interrupted"; or else
            "running".
        message: The same in words, and what went wrong if anything did.
        nfev: The number of evaluations.
        nfail: How many of them raised, under ``on_error="skip"``.
        nit: The number of complete generations after the first population.
        maxcv: The largest constraint violation at `x`.
        method: The method's name.
        seed: The seed that repeats the run.
        members: For a method with members, the evaluations that each spent; else empty.
        best_member: The member that proposed `x`, or None.
        history: How the best value improved.

    >>> import pyhybrid
    >>> result = pyhybrid.minimize(lambda x: x[0], [(2, 4)], integrality=True)
    >>> result.x, result.fun, result.nfev, result.status
    (array([2.]), 2.0, 3, 'exhausted')
    """

    x: Floats
    fun: float
    success: bool
    status: Status
    message: str
    nfev: int
    nfail: int
    nit: int
    maxcv: float
    method: str
    seed: int
    members: dict[str, int]
    best_member: str | None
    history: History

    def as_dict(self) -> dict[str, Any]:
        """Return the fields as plain Python values: arrays as lists, the history as a dict."""
        history = {name: column.tolist() for name, column in vars(self.history).items()}
        plain = {"x": self.x.tolist(), "members": dict(self.members), "history": history}
        return {field.name: getattr(self, field.name) for field in fields(self)} | plain

    def __repr__(self) -> str:
        width = len("best_member")
        shown = {field.name: getattr(self, field.name) for field in fields(self)}
        shown["x"] = np.array2string(self.x, threshold=50, prefix=" " * (width + 2))
        shown["members"] = ", ".join(f"{name} {spent}" for name, spent in self.members.items())
        shown["history"] = f"{len(self.history)} improvements"
        if not self.members:
            del shown["members"], shown["best_member"]
        return "\n".join(f"{name:>{width}}: {value}" for name, value in shown.items())


def _fault(handle: "Handle", value: float, violation: float, is_feasible: bool) -> str | None:
    if handle.nfev == 0:
        return "Nothing has been evaluated."
    if handle.nfail == handle.nfev:
        return "Every evaluation failed."
    if not is_feasible:
        return f"No feasible point was found; x violates the constraints least, by {violation:.3g}."
    if not (-value if handle.maximizing else value) < math.inf:
        where = " at any feasible point" if handle.inequalities or handle.equalities else ""
        return f"The objective gave no finite value{where}."
    if handle.stop_reason == "unbounded":
        optimum, trend = ("maximum", "rising") if handle.maximizing else ("minimum", "falling")
        return f"The objective seems unbounded, with no {optimum}: it kept {trend} as x ran off."
    if not handle.saw_finite_value:
        return "The objective gave no finite value."
    return None


def result_of(handle: "Handle", ended_by: BaseException | None = None) -> Result:
    x, value, violation, is_feasible = handle.best()
    status = handle.stop_reason or "running"
    if ended_by is not None:
        status = "error" if isinstance(ended_by, Exception) else "interrupted"
    fault = _fault(handle, value, violation, is_feasible)
    message = f"{fault} {_MESSAGES[status]}" if fault else _MESSAGES[status]
    if "first_failure" in handle.notes:
        message += (
            f" {handle.nfail} of {handle.nfev} evaluations failed, the first with "
            f"{handle.notes['first_failure']}"
        )
    return Result(
        x,
        value,
        fault is None and ended_by is None,
        status,
        message,
        handle.nfev,
        handle.nfail,
        handle.nit,
        violation,
        handle.method,
        handle.seed,
        *handle.members(),
        History(*handle.history()),
    )
