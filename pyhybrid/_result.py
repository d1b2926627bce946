"""What a run has found, and why it ended."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import NDArray

from pyhybrid._inputs.checks import Floats
from pyhybrid._inputs.variables import label, plain_value
from pyhybrid._run import views
from pyhybrid._run.message import Status as Status
from pyhybrid._run.message import verdict_of
from pyhybrid._storage.portable import Portable

if TYPE_CHECKING:
    from pyhybrid._run.search import Search

_MOST_OPTIMA_SHOWN = 5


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


class _HoldsParams:
    """Pickles `params` even if an option is a lambda, and opens what an earlier release wrote."""

    def __getstate__(self) -> dict[str, Any]:
        state = vars(self)
        return state | {"params": Portable(state["params"])} if state["params"] else state

    def __setstate__(self, state: dict[str, Any]) -> None:
        factories = {it.name: it.default_factory for it in fields(self)}  # type: ignore[arg-type]
        vars(self).update({name: make() for name, make in factories.items() if callable(make)})
        params = state.get("params")
        vars(self).update(state, params=params and params.content)


def _plain(params: dict[str, Any] | None) -> dict[str, Any] | None:
    return params and {name: plain_value(value) for name, value in params.items()}


def _shown(value: object) -> str:
    return repr(value) if isinstance(value, str) else label(value)


@dataclass(frozen=True, eq=False)
class Optimum(_HoldsParams):
    """A local optimum that a run has found.

    Attributes:
        x: The point.
        fun: Its value.
        hits: The number of separately started searches that ended there.
        params: For named variables, the point as a dict; else None.
    """

    x: Floats
    fun: float
    hits: int
    params: dict[str, Any] | None = None

    def as_dict(self) -> dict[str, Any]:
        """Return the fields as plain Python values."""
        return vars(self) | {"x": self.x.tolist(), "params": _plain(self.params)}


@dataclass(frozen=True, eq=False, repr=False)
class Result(_HoldsParams):
    """The outcome of a run, or its state so far.

    Attributes:
        x: The best point; if none was feasible, the least violating one. A choice is its index.
        params: For named variables, the same point as a dict; else None.
        fun: The value that the objective returned for `x`. With ``noisy=True``, the mean of
            evaluations at `x` that had no part in choosing it.
        fun_stderr: With ``noisy=True``, the standard error of that mean, or NaN until there are
            two such evaluations; else None.
        success: Whether `x` is feasible and has a value, and no exception ended the run. It does
            not say that `x` is the global optimum, nor that a target was reached.
        status: Why the run ended: "max_evals", "max_iter", "max_time", "target", "patience",
            "exhausted" (every point was scored), "converged", "unbounded", "infeasible",
            "callback", "error" or "interrupted"; or else "running".
        message: The same in words, and what went wrong if anything did.
        nfev: The number of evaluations.
        nfail: How many of them raised, under ``on_error="skip"``.
        nit: The number of complete generations after the first population.
        maxcv: The largest constraint violation at `x`.
        violations: By how much `x` breaks each constraint that it breaks, under its name.
        method: The method's name.
        seed: The seed that repeats the run.
        members: For a method with members, the evaluations that each spent; else empty.
        best_member: The member that proposed `x`, or None.
        history: How the best value improved.
        optima: The distinct local optima that were found, the best first, each an `Optimum`.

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
    params: dict[str, Any] | None = None
    fun_stderr: float | None = None
    optima: list[Optimum] = field(default_factory=list)
    violations: dict[str, float] = field(default_factory=dict)

    def as_dict(self) -> dict[str, Any]:
        """Return the fields as plain Python values: arrays as lists, the history as a dict.

        An option of a `Choice` that is neither a number nor text is given by its name.
        """
        return {it.name: getattr(self, it.name) for it in fields(self)} | {
            "x": self.x.tolist(),
            "members": dict(self.members),
            "history": {name: column.tolist() for name, column in vars(self.history).items()},
            "params": _plain(self.params),
            "optima": [optimum.as_dict() for optimum in self.optima],
            "violations": dict(self.violations),
        }

    def _summary(self) -> dict[str, object]:
        """The fields that say something about this run, but for the point."""
        shown: dict[str, object] = {"fun": self.fun}
        if self.fun_stderr is not None:
            shown["fun_stderr"] = f"{self.fun_stderr:.3g}"
        for name in ("success", "status", "message", "nfev", "nfail", "nit", "maxcv"):
            shown[name] = getattr(self, name)
        shown |= {"method": self.method, "seed": self.seed}
        if self.members:
            spent = [f"{name} {count}" for name, count in self.members.items() if count]
            shown |= {"members": ", ".join(spent), "best_member": self.best_member}
        shown["history"] = f"{len(self.history)} improvements"
        if any(optimum.hits for optimum in self.optima):
            found = [f"{it.fun:.6g} ({it.hits} hit{'s' * (it.hits != 1)})" for it in self.optima]
            more = len(found) - _MOST_OPTIMA_SHOWN
            shown["optima"] = ", ".join(found[:_MOST_OPTIMA_SHOWN] + [f"{more} more"] * (more > 0))
        return shown

    def _coordinates(self) -> list[tuple[str, str]]:
        """The name and the value of each variable that is shown, and of one more if there is."""
        numbered = ((f"x[{j}]", it) for j, it in enumerate(self.x[: views.MOST_ROWS + 1].tolist()))
        pairs = list(self.params.items() if self.params else numbered)[: views.MOST_ROWS + 1]
        return [(k, f"{it:.10g}" if isinstance(it, float) else _shown(it)) for k, it in pairs]

    def __repr__(self) -> str:
        point = {"x": np.array2string(self.x, threshold=views.MOST_ROWS, max_line_width=62)}
        if self.params:
            lines = [f"{name} = {value}" for name, value in self._coordinates()]
            lines[views.MOST_ROWS :] = ["..."] * (len(lines) > views.MOST_ROWS)
            point = {"params": "\n".join(lines)}
        return views.as_text(point | self._summary(), len("best_member"))

    def _repr_html_(self) -> str:
        point = views.html_table(self._coordinates(), ["variable", "value"])
        return f"<div>{point}{views.html_table(self._summary().items())}</div>"


def _no_params(x: Floats) -> None:
    return None


def fields_of(search: "Search", ended_by: BaseException | None = None) -> dict[str, Any]:
    """The fields of a `Result`, from which other kinds of result take theirs."""
    handle, variables = search.handle, search.variables
    x, value, violation, is_feasible = handle.best()
    violations = {} if is_feasible else search.violations()
    success, status, message = verdict_of(handle, violations, ended_by)
    params = variables.params if variables else _no_params
    members, best_member = handle.members()
    return {
        "x": x,
        "fun": value,
        "success": success,
        "status": status,
        "message": message,
        "nfev": handle.nfev,
        "nfail": handle.nfail,
        "nit": handle.nit,
        "maxcv": violation,
        "method": handle.method,
        "seed": handle.seed,
        "members": members,
        "best_member": best_member,
        "history": History(*handle.history()),
        "params": params(x),
        "fun_stderr": handle.best_stderr if handle.is_noisy else None,
        "optima": [Optimum(*it, params(it[0])) for it in handle.optima()],
        "violations": violations,
    }


def result_of(search: "Search", ended_by: BaseException | None = None) -> Result:
    result = Result.__new__(Result)  # a frozen dataclass's own `__init__` is slow
    vars(result).update(fields_of(search, ended_by))
    return result
