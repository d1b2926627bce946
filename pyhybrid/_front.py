"""What a search for several objectives has found."""

import os
import warnings
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pyhybrid._fronts import choice, export
from pyhybrid._inputs.checks import Floats, real_array, show
from pyhybrid._inputs.variables import Variables
from pyhybrid._run import views
from pyhybrid._run.message import Status, verdict_of
from pyhybrid._storage.portable import Portable

if TYPE_CHECKING:
    from pyhybrid._run.search import Search

_ROWS_SHOWN = 9


@dataclass(frozen=True, eq=False, repr=False)
class Front:
    """The best trade-offs that a run has found: its Pareto front.

    Every point is feasible, and no feasible point that was evaluated is as good in all objectives
    and better in one. The rows are in the order of the first objective, the best first.

    Attributes:
        x: The points, one in each row. A choice is its index.
        fun: What the function returned for each, as a row of objectives.
        constraints: The constraint values of each: the inequalities g <= 0, then the equalities.
        objectives: Their names; by default "fun0", "fun1" and so on.
        maximize: For each objective, whether it was maximized.
        success: Whether the front has a point, and no exception ended the run.
        status: Why the run ended, as in `Result`.
        message: The same in words, and what went wrong if anything did.
        nfev: The number of evaluations.
        nfail: How many of them raised, under ``on_error="skip"``.
        nit: The number of complete generations after the first.
        seed: The seed that repeats the run.
        members: The evaluations that each part of the search spent.

    >>> import pyhybrid
    >>> front = pyhybrid.pareto(lambda x: (x[0], (x[0] - 2) ** 2), [(0, 5)], integrality=True)
    >>> front.fun.tolist(), front.pick(), front.hypervolume([3, 5])
    ([[0.0, 4.0], [1.0, 1.0], [2.0, 0.0]], 1, 10.0)
    """

    x: Floats
    fun: Floats
    constraints: Floats
    objectives: tuple[str, ...]
    maximize: tuple[bool, ...]
    success: bool
    status: Status
    message: str
    nfev: int
    nfail: int
    nit: int
    seed: int
    members: dict[str, int]
    _variables: Variables | None = None
    _equalities: int = 0

    def __len__(self) -> int:
        return len(self.fun)

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the variables; by default "x0", "x1" and so on."""
        variables = self._variables
        return variables.names if variables else tuple(f"x{j}" for j in range(self.x.shape[1]))

    @cached_property
    def params(self) -> list[dict[str, Any]] | None:
        """For named variables, a dict for each point; else None."""
        return [self._variables.params(x) for x in self.x] if self._variables else None

    def _to_minimize(self, values: Floats) -> Floats:
        return np.ascontiguousarray(np.where(self.maximize, -values, values))

    def _one_for_each(self, name: str, given: object) -> Floats:
        if isinstance(given, dict):
            if given.keys() != set(self.objectives):
                raise ValueError(
                    f"{name} must have the keys {show(self.objectives)}, but is {show(given)}"
                )
            given = [given[key] for key in self.objectives]
        numbers, count = real_array(name, given), len(self.objectives)
        if numbers.shape != (count,) or not np.isfinite(numbers).all():
            raise ValueError(
                f"{name} must be {count} finite numbers, one for each objective, but is "
                f"{show(given)}"
            )
        return numbers

    def hypervolume(self, reference: ArrayLike | dict[str, float]) -> float:
        """Return the volume of the objective values that the front beats, up to `reference`.

        The larger, the better the front. Compare fronts by the same reference. A large front of
        five or more objectives would take too long to measure exactly. Its volume is then sampled,
        and a warning gives the standard error.

        Args:
            reference: The worst value of interest in each objective, in the function's own signs.
                A point that is worse in any objective adds nothing.
        """
        from pyhybrid._native.hypervolume import hypervolume

        corner = self._to_minimize(self._one_for_each("reference", reference))
        volume, error = hypervolume(self._to_minimize(self.fun), corner)
        if error:
            warnings.warn(
                f"the hypervolume of {len(self)} points in {len(corner)} objectives is an "
                f"estimate, with a standard error of {error / volume:.2%}",
                RuntimeWarning,
                stacklevel=2,
            )
        return volume

    def pick(self, weights: ArrayLike | dict[str, float] | None = None) -> int:
        """Return the row of one good compromise.

        Each objective is measured from its best to its worst value on the front, so units do not
        matter. Without weights, this is the knee: the point beyond which a small gain in one
        objective costs much in another. A front with no knee gives its middle.

        Args:
            weights: How much each objective matters. The point is the one whose largest weighted
                shortfall is least, so ``[1, 0]`` gives the best in the first objective.
        """
        numbers = None if weights is None else self._one_for_each("weights", weights)
        if numbers is not None and (numbers.min() < 0 or not numbers.any()):
            raise ValueError(f"weights must be at least 0, and not all 0, but is {show(weights)}")
        if not len(self):
            raise ValueError(f"the front has no point to pick. {self.message}")
        return choice.pick(self._to_minimize(self.fun), numbers)

    def as_dict(self) -> dict[str, Any]:
        """Return the fields, `names` and `params` as plain Python values.

        An option of a `Choice` that is neither a number nor text is given by its name.
        """
        variables = self._variables
        return {it.name: getattr(self, it.name) for it in fields(self) if it.name[0] != "_"} | {
            **{name: getattr(self, name).tolist() for name in ("x", "fun", "constraints")},
            **{name: list(getattr(self, name)) for name in ("objectives", "maximize", "names")},
            "members": dict(self.members),
            "params": [variables.plain(x) for x in self.x] if variables else None,
        }

    def to_csv(self, path: str | os.PathLike[str] | None = None) -> str:
        """Return a table with a row for each point, and write it to `path` if there is one.

        The columns are the variables, the objectives and the constraints "g0", ..., "h0", ....
        """
        return export.saved(export.as_csv(self, self._variables, self._equalities), path)

    def to_json(self, path: str | os.PathLike[str] | None = None) -> str:
        """Return `as_dict` as JSON, and write it to `path` if there is one.

        JSON has no infinite numbers, so those become the text "inf" and "-inf".
        """
        return export.saved(export.as_json(self.as_dict()), path)

    def _summary(self) -> dict[str, object]:
        shown: dict[str, object] = {"points": len(self)}
        for name in ("success", "status", "message", "nfev", "nfail", "nit", "seed"):
            shown[name] = getattr(self, name)
        return shown

    def _table(self, pick: int | None = None) -> list[list[str]]:
        """A header, and the objectives of some rows that span the front."""
        spread = np.linspace(0, len(self) - 1, min(len(self), _ROWS_SHOWN)).round().astype(int)
        picked = [self.pick() if pick is None else pick] if len(self) else []
        rows = sorted({*spread.tolist(), *picked})
        pairs = zip(self.objectives, self.maximize, strict=True)
        return [["row", *(f"{name} ({'max' if up else 'min'})" for name, up in pairs)]] + [
            [f"{'pick: ' * (row in picked)}{row}", *(f"{it:.6g}" for it in self.fun[row])]
            for row in rows
        ]

    def _lines(self, pick: int | None = None) -> str:
        table = self._table(pick)
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        return "\n".join("  ".join(map(str.rjust, row, widths)) for row in table)

    def __repr__(self) -> str:
        return views.as_text({"fun": self._lines()} | self._summary())

    def _repr_html_(self) -> str:
        header, *rows = self._table()
        tables = views.html_table(rows, header), views.html_table(self._summary().items())
        return f"<div>{''.join(tables)}</div>"

    def __getstate__(self) -> dict[str, Any]:
        state = {it.name: getattr(self, it.name) for it in fields(self)}
        return state | {"_variables": Portable(self._variables and self._variables.as_bounds())}

    def __setstate__(self, state: dict[str, Any]) -> None:
        bounds = state["_variables"].content
        vars(self).update(state, _variables=bounds and Variables(bounds))


def front_of(search: "Search", ended_by: BaseException | None = None) -> Front:
    handle = search.handle
    x, values, constraints = handle.front()
    maximize = handle.maximized()
    order = np.lexsort(np.where(maximize, -values, values).T[::-1])
    names = handle.notes.get("objectives", [])
    if len(names) != handle.outputs:
        names = [f"fun{k}" for k in range(handle.outputs)]
    violations = {} if len(x) else search.violations()
    success, status, message = verdict_of(handle, violations, ended_by, takes_noisy=False)
    for one, several in _REWORDED.items():
        message = message.replace(one, several, 1)
    return Front(
        x=x[order],
        fun=values[order],
        constraints=constraints[order],
        objectives=tuple(names),
        maximize=maximize,
        success=success and len(x) > 0,
        status=status,
        message=message,
        nfev=handle.nfev,
        nfail=handle.nfail,
        nit=handle.nit,
        seed=handle.seed,
        members=handle.members()[0],
        _variables=search.variables,
        _equalities=handle.equalities,
    )


_REWORDED = {
    "The best value stopped": "The front stopped",
    "; x violates the constraints least": ", so the front is empty. One point came nearest",
    "The objective gave no finite value": "The objectives were never all finite",
}
