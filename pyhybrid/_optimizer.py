"""The ask-and-tell interface, for those who evaluate the points themselves."""

from datetime import timedelta
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from pyhybrid._inputs import checks
from pyhybrid._inputs import told as _told
from pyhybrid._inputs.checks import Flags, Floats
from pyhybrid._inputs.keywords import STOPS, SearchKeywords, check_keyword, read_keywords, takes
from pyhybrid._inputs.space import BoundsLike, read_points
from pyhybrid._native.handle import INSTRUMENTS
from pyhybrid._objective.constraints import probe_constraints
from pyhybrid._objective.sizes import Sizes
from pyhybrid._result import Result, result_of
from pyhybrid._run.goal import GREATEST, LEAST
from pyhybrid._run.search import Search
from pyhybrid._storage import saved
from pyhybrid._storage.portable import Portable

if TYPE_CHECKING:
    from typing_extensions import Unpack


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

    @takes(SearchKeywords)
    def __init__(
        self,
        bounds: BoundsLike | None = None,
        *,
        maximize: bool = False,
        **keywords: "Unpack[SearchKeywords]",
    ) -> None:
        goal = GREATEST if checks.flag("maximize", maximize) else LEAST
        search = Search(bounds, read_keywords(Optimizer.__init__, keywords), goal)
        if probe_constraints(search.parts, search.space):
            search.set_sizes(Sizes(1, tuple(part.size for part in search.parts)))
        search.start()
        self._handle, self._constraints = search.handle, search.constraints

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
        for name in stops.keys() - STOPS:
            raise checks.unknown_name("stop", name, STOPS)
        for name, value in {name: check_keyword(name, it) for name, it in stops.items()}.items():
            self._handle.set_stop(name, value)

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
