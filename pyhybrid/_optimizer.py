"""The ask-and-tell interface, for those who evaluate the points themselves."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from numpy.typing import ArrayLike

from pyhybrid._inputs import checks, settings
from pyhybrid._inputs import told as _told
from pyhybrid._inputs.checks import Flags, Floats
from pyhybrid._inputs.space import BoundsLike, read_points
from pyhybrid._methods import DEFAULT_METHOD
from pyhybrid._native.handle import INSTRUMENTS
from pyhybrid._native.registry import MAX_CONSTRAINTS
from pyhybrid._objective.constraints import probe_constraints, read_constraints, read_tolerance
from pyhybrid._result import Result, result_of
from pyhybrid._storage import saved
from pyhybrid._storage.portable import Portable

_STOPS = ("max_evals", "max_iter", "max_time", "target", "patience")


class Optimizer:
    """Proposes points, and learns from the values that you tell it.

    The arguments that `minimize` has mean the same here, and give the same run. An optimizer can
    be saved, pickled and copied at any moment.

    Args:
        maximize: Whether greater values are better.
        constraints: As in `minimize`. `tell` calls them on its points.
        inequalities: The number of values g <= 0 that you will compute and `tell` for each point.
        equalities: The same for values h = 0.

    >>> optimizer = Optimizer([(-5, 5)] * 2, seed=1, max_evals=2000)
    >>> while not optimizer.done:
    ...     points = optimizer.ask()
    ...     optimizer.tell(points, [((x - 1) ** 2).sum() for x in points])
    >>> optimizer.result.x.round(2)
    array([1., 1.])
    """

    def __init__(
        self,
        bounds: BoundsLike,
        *,
        method: str | None = DEFAULT_METHOD,
        x0: ArrayLike | None = None,
        seed: settings.Seed = None,
        options: Mapping[str, object] | None = None,
        max_evals: float | None = None,
        max_iter: int | None = None,
        max_time: float | timedelta | None = None,
        target: float | None = None,
        patience: float | None = None,
        integrality: ArrayLike | None = None,
        constraints: object = (),
        constraint_tol: float = 1e-6,
        inequalities: int = 0,
        equalities: int = 0,
        maximize: bool = False,
    ) -> None:
        self._handle, space = settings.new_handle(
            bounds, method, options, x0, seed, integrality, checks.flag("maximize", maximize)
        )
        stops = (max_evals, max_iter, max_time, target, patience)
        self.set_stops(**dict(zip(_STOPS, stops, strict=True)))
        told = (
            checks.whole_number("inequalities", inequalities, 0, MAX_CONSTRAINTS),
            checks.whole_number("equalities", equalities, 0, MAX_CONSTRAINTS),
        )
        tolerance = read_tolerance(constraint_tol)
        self._constraints = probe_constraints(read_constraints(constraints, self.dim), space)
        settings.set_constraints(self._handle, self._constraints, tolerance, told)
        self._handle.start()

    def ask(self) -> Floats:
        """Return the points of the current batch that have no value yet, one in each row.

        Until they are told, asking again gives the same points. Once a stop that you set is
        reached, there are no rows. With no stops set, you may go on asking after `done`.
        """
        return self._handle.ask()

    def tell(
        self, points: ArrayLike, values: ArrayLike, constraint_values: ArrayLike | None = None
    ) -> None:
        """Give the values of one point or several. If this raises, nothing has changed.

        A batch may come in pieces and in any order. Points of the box that were never asked for,
        such as earlier results, steer the search too. All count as evaluations.

        Args:
            points: A point, or one in each row.
            values: The objective's value for each. Tell NaN for an evaluation that failed.
            constraint_values: For each point, a row of its `inequalities` and then `equalities`.
        """
        rows = read_points("points", points, self.dim)
        numbers = _told.read_values(values, len(rows))
        limits = _told.constraint_rows(self._handle, self._constraints, rows, constraint_values)
        self._handle.tell(rows, numbers, limits)

    @property
    def done(self) -> bool:
        """Whether a stop has been reached."""
        return self._handle.stop_reason is not None

    @property
    def result(self) -> Result:
        """The result so far."""
        return result_of(self._handle)

    @property
    def dim(self) -> int:
        """The number of variables."""
        return self._handle.dim

    @property
    def bounds(self) -> Floats:
        """The box, as a row of (low, high) for each variable."""
        return self._handle.bounds()

    @property
    def population(self) -> Floats:
        """A copy of the method's scored individuals, one in each row."""
        return self._handle.population()[0]

    @property
    def population_values(self) -> Floats:
        """The value of each row of `population`, or NaN if it is infeasible."""
        return self._handle.population()[1]

    @property
    def alive(self) -> Flags:
        """The life state of each row of `population`. Only a cellular method has dead ones."""
        return self._handle.population()[2]

    def measure(self, instrument: str) -> float:
        """Return a reading of the population, or NaN if the method has no such thing.

        Args:
            instrument: "diversity" (the mean entropy of each variable's histogram, from 0 to 1),
                "takeover" (the share of the population that has its best value), "crossover_rate",
                "mutation_rate" or "alive_share".
        """
        if not isinstance(instrument, str) or instrument not in INSTRUMENTS:
            raise checks.unknown_name("instrument", instrument, INSTRUMENTS)
        return self._handle.measure(str(instrument))

    def set_stops(self, **stops: float | timedelta | None) -> None:
        """Change `max_evals`, `max_iter`, `max_time`, `target` or `patience`; None removes one.

        A raised stop continues a finished run.
        """
        for name in stops.keys() - _STOPS:
            raise checks.unknown_name("stop", name, _STOPS)
        settings.set_stops(self._handle, settings.read_stops(**stops))

    def save(self, path: saved.PathLike) -> None:
        """Write the run to a file, atomically. The file holds data only, and no functions."""
        saved.write_file(saved.read_path("path", path), self._handle)

    @classmethod
    def load(cls, path: saved.PathLike, *, constraints: object = ()) -> "Optimizer":
        """Return the run that `save` or a checkpoint wrote. Give its `constraints` again."""
        self = cls.__new__(cls)
        self._handle = saved.read_file(saved.read_path("path", path))
        self._constraints = _told.stored_constraints(self._handle, constraints)
        return self

    def __getstate__(self) -> dict[str, Any]:
        handle, constraints = saved.to_bytes(self._handle), Portable(self._constraints)
        return vars(self) | {"_handle": handle, "_constraints": constraints}

    def __setstate__(self, state: dict[str, Any]) -> None:
        handle, constraints = saved.from_bytes(state["_handle"]), state["_constraints"].content
        vars(self).update(state, _handle=handle, _constraints=constraints)

    def __repr__(self) -> str:
        handle = self._handle
        return (
            f"<Optimizer {handle.method}, dim={handle.dim}, nfev={handle.nfev}, "
            f"best={handle.best()[1]:.6g}, {handle.stop_reason or 'running'}>"
        )
