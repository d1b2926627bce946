"""The ask-and-tell interface, for those who evaluate the points themselves."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Any, cast

from numpy.typing import ArrayLike

from pyhybrid._front import Front, front_of
from pyhybrid._fronts.objectives import Objectives, for_objectives
from pyhybrid._inputs import checks
from pyhybrid._inputs import told as _told
from pyhybrid._inputs.checks import Flags, Floats
from pyhybrid._inputs.keywords import (
    STOPS,
    Params,
    SearchKeywords,
    Unpack,
    check_keyword,
    read_keywords,
    takes,
)
from pyhybrid._inputs.space import BoundsLike, read_points
from pyhybrid._inputs.variables import Variables, stored_variables
from pyhybrid._native.handle import INSTRUMENTS, MAX_WAITING, Handle
from pyhybrid._objective.constraints import Constraint, read_constraints
from pyhybrid._result import Result, result_of
from pyhybrid._run.goal import GREATEST, LEAST, goal_of
from pyhybrid._run.search import Search
from pyhybrid._storage import saved
from pyhybrid._storage.files import read_path
from pyhybrid._storage.portable import Portable


class Optimizer:
    """Proposes points, and learns from the values that you tell it.

    The arguments that `minimize` has mean the same here, and give the same run. An optimizer can
    be saved, pickled and copied at any moment.

    Args:
        bounds: As in `minimize`. With a dict of named variables, points are dicts.
        maximize: Whether greater values are better; for several objectives, a flag for each.
        objectives: The number or the names of several objectives, as in `pareto`. `tell` then
            takes a row for each point, and `front` has the outcome.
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
        maximize: bool | Sequence[bool] = False,
        objectives: int | Sequence[str] | None = None,
        **keywords: Unpack[SearchKeywords],
    ) -> None:
        settings = read_keywords(Optimizer.__init__, keywords)
        if objectives is None and not isinstance(maximize, list | tuple):
            goal = GREATEST if checks.flag("maximize", maximize) else LEAST
        else:
            goal, settings = Objectives(objectives, maximize), for_objectives(settings)
            goal.outputs = goal.guess
        self._search = Search(bounds, settings, goal)
        self._search.start()

    @property
    def _handle(self) -> Handle:
        return self._search.handle

    def _variables(self) -> Variables | None:
        variables = self._search.variables
        if variables and (names := variables.lacking):
            raise ValueError(
                f"a file holds only the names of the options of {names[0]!r}, and not the "
                "objects. Give the variables again: Optimizer.load(path, bounds=...)"
            )
        return variables

    def ask(self, n: int | None = None) -> Any:
        """Return points to evaluate: one in each row, or a list of dicts for named variables.

        Once a stop that you set is reached, there are none. With no stops set, you may go on
        asking after `done`.

        Args:
            n: The number of new points that you want, whatever is still out. There are fewer only
                if fewer evaluations are left, or if a space of whole numbers has no more. Without
                `n`, you get the points that wait for a value, or else the method's next batch; so
                asking again gives the same points until they are told.
        """
        variables = self._variables()
        if n is None:
            points = self._search.ask()
        else:
            points = self._search.ask_more(checks.whole_number("n", n, 0, MAX_WAITING))
        return [variables.params(x) for x in points] if variables else points

    def tell(
        self,
        points: ArrayLike | Params | Iterable[Params],
        values: ArrayLike,
        constraint_values: ArrayLike | None = None,
    ) -> None:
        """Give the values of one point or several. If this raises, nothing has changed.

        A batch may come in pieces and in any order. Points of the box that were never asked for,
        such as earlier results, steer the search too. All count as evaluations.

        Args:
            points: A point, or one in each row. For named variables, a dict or a list of them.
            values: The objective's value for each. Tell NaN for an evaluation that failed.
            constraint_values: For each point, a row of its `inequalities` and then `equalities`.
        """
        search, handle, variables = self._search, self._handle, self._variables()
        if variables:
            rows = variables.read_points("points", points)
        else:
            rows = read_points("points", points, self.dim)
        if search.goal.noun == "value":
            numbers = _told.read_values(values, len(rows))
        else:
            numbers = _told.read_rows(values, len(rows), handle.outputs)
        limits = None
        if handle.constraint_count or search.parts or constraint_values is not None:
            given = _told.read_constraint_values(constraint_values, len(rows), sum(search.given))
            if search.parts:
                _told.check_in_box(rows, handle.bounds())
            limits = search.constraint_rows(rows, given, handle.outputs)
        handle.tell(rows, numbers, limits)

    @property
    def done(self) -> bool:
        """Whether a stop has been reached."""
        return self._handle.stop_reason is not None

    @property
    def result(self) -> Result:
        """The result so far. With several objectives, this is the `front`."""
        if self._handle.output_kind == "objectives":
            return cast(Result, self.front)
        return result_of(self._search)

    @property
    def front(self) -> Front:
        """The Pareto front so far, in a run with several objectives."""
        if self._handle.output_kind != "objectives":
            raise AttributeError("front needs several objectives: Optimizer(..., objectives=2)")
        return front_of(self._search)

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
        saved.write_file(read_path("path", path), self._handle)

    @classmethod
    def load(
        cls, path: saved.PathLike, *, constraints: object = (), bounds: BoundsLike | None = None
    ) -> "Optimizer":
        """Return the run that `save` or a checkpoint wrote. Nothing is evaluated.

        Args:
            path: The file.
            constraints: The run's own, since a file holds no functions.
            bounds: The run's named variables. They are needed to go on only if a `Choice` has
                options other than numbers, text, None, and tuples, lists and dicts of those.
        """
        handle = saved.read_file(read_path("path", path))
        self = cls.__new__(cls)
        self._restore(handle, read_constraints(constraints, handle.dim), bounds)
        return self

    def _restore(self, handle: Handle, parts: list[Constraint], bounds: object) -> None:
        variables = stored_variables(handle, bounds)
        self._search = Search.restored(handle, goal_of(handle), parts, variables)

    def __getstate__(self) -> dict[str, Any]:
        search, state = self._search, vars(self).copy()
        del state["_search"]
        objects = search.parts, search.variables and search.variables.as_bounds()
        return state | {"_handle": saved.to_bytes(search.handle), "_objects": Portable(objects)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        handle = saved.from_bytes(vars(self).pop("_handle"))
        if "_objects" in state:
            self._restore(handle, *vars(self).pop("_objects").content)
        else:  # as release 0.1 wrote it
            constraints = vars(self).pop("_constraints").content
            self._restore(handle, constraints.parts if constraints else [], None)

    def __repr__(self) -> str:
        handle = self._handle
        return (
            f"<Optimizer {handle.method}, dim={handle.dim}, nfev={handle.nfev}, "
            f"best={handle.best()[1]:.6g}, {handle.stop_reason or 'running'}>"
        )
