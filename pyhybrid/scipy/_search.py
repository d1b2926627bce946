"""A run of the default method that looks like SciPy's: a population, iterations and a polish."""

import warnings
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
import scipy.optimize
from scipy.optimize import Bounds, NonlinearConstraint, OptimizeResult

from pyhybrid import Optimizer
from pyhybrid._inputs.checks import Flags, Floats, show
from pyhybrid._inputs.space import Space
from pyhybrid._native.registry import REJECTED
from pyhybrid._objective.constraints import Constraint, Constraints, read_constraints
from pyhybrid.scipy._objective import Objective

_EQUALITY_TOL = 1e-6
_POLISH_MARGIN = 1e-12  # so that the answer is feasible however its constraints are rounded
_SLSQP = {"method": "SLSQP", "jac": "3-point", "options": {"ftol": 1e-14, "maxiter": 200}}


def _in_columns(fun: Callable[..., object], x: Floats, *args: object) -> object:
    return fun(x[:, np.newaxis] if x.ndim == 1 else x, *args)


def _outputs_by_columns(part: Constraint, points: Floats) -> Floats:
    """Return a row of the constraint's values for each point."""
    returned = part.fun(points.T.copy(), *part.args)
    values = part.values(returned)
    if values.size != part.size * len(points):
        raise ValueError(
            f"with vectorized=True, {part.name} got shape {points.T.shape}, a point in each "
            f"column, and must return shape {(part.size, len(points))}, but gave {show(returned)}"
        )
    return values.reshape(part.size, len(points)).T


def _sized_constraints(given: object, x: Floats, vectorized: bool) -> Constraints | None:
    parts = read_constraints(given, len(x))
    for part in parts:
        if vectorized:
            part.fun = partial(_in_columns, part.fun)
        part.size = part.values(part.fun(x.copy(), *part.args)).size
    return Constraints(parts) if parts else None


def _for_polish(part: Constraint, margin: float) -> NonlinearConstraint:
    """The constraint, with its inequalities tightened by a share of their limits."""
    lower, upper = np.asarray(part.lower, float), np.asarray(part.upper, float)
    size = np.fmax(*(abs(np.nan_to_num(it, posinf=0, neginf=0)) for it in (lower, upper)))
    room = np.fmin(margin * (1 + size), (upper - lower) / 2)
    return NonlinearConstraint(
        lambda x: part.values(part.fun(x, *part.args)), lower + room, upper - room
    )


class Search:
    """Every point goes through `score`, so the counts and the best point are exact.

    Attributes:
        tried: The number of points, by which iterations and the budget go.
        nfev: How many of them `func` got. As in SciPy, it is spared the infeasible ones.
    """

    def __init__(
        self,
        objective: Objective,
        space: Space,
        constraints: object,
        first_population: Floats,
        **settings: Any,
    ) -> None:
        self._objective, self.space = objective, space
        limits = _sized_constraints(constraints, first_population[0], objective.vectorized)
        self._constraints = limits
        self.size = len(first_population)
        self.optimizer = Optimizer(
            space.box,
            x0=first_population,
            integrality=space.is_integer,
            inequalities=limits.inequalities if limits else 0,
            equalities=limits.equalities if limits else 0,
            constraint_tol=_EQUALITY_TOL,
            **settings,
        )
        self.tried = self.nfev = 0
        self._points: list[Floats] = []
        self._energies: list[Floats] = []

    def _judge(self, points: Floats) -> tuple[Floats | None, Flags, Flags]:
        """Return the constraint values, and whether each point meets the inequalities, and all."""
        limits = self._constraints
        if limits is None or not limits.width:
            return None, np.ones(len(points), bool), np.ones(len(points), bool)
        outputs: Iterable[Iterable[object]] = map(limits.call, points)
        if self._objective.vectorized:
            outputs = zip(*(_outputs_by_columns(it, points) for it in limits.parts), strict=True)
        rows = np.array([limits.row(list(each)) for each in outputs])
        g, h = np.hsplit(rows, [limits.inequalities])
        is_inside = (g <= 0).all(axis=1)
        return rows, is_inside, is_inside & (abs(h) <= _EQUALITY_TOL).all(axis=1)

    def _evaluate(self, points: Floats, is_feasible: Flags) -> Floats:
        """`func` may fail at an infeasible point, as SciPy's search would never go there."""
        self.nfev += len(points)
        try:
            return self._objective(points)
        except Exception:
            if is_feasible.all():
                raise
        values = np.full(len(points), np.nan)
        if is_feasible.any():
            self.nfev += int(is_feasible.sum())
            values[is_feasible] = self._objective(points[is_feasible])
        return values

    def score(self, points: Floats, spares: bool = True) -> tuple[Floats, Floats]:
        """Return the points' values, and their energies: the same, but inf where infeasible.

        If `spares`, `func` gets no point that breaks an inequality. It does get those that miss an
        equality, as all but a few do.
        """
        rows, is_inside, is_feasible = self._judge(points)
        is_wanted = is_inside | (not spares)
        values = np.full(len(points), np.nan)
        if is_wanted.any():
            values[is_wanted] = self._evaluate(points[is_wanted], is_feasible[is_wanted])
        self.optimizer.tell(points, np.where(is_wanted, values, REJECTED), rows)
        self.tried += len(points)
        self._points.append(points)
        self._energies.append(np.where(is_feasible & (values == values), values, np.inf))
        return values, self._energies[-1]

    def population(self) -> tuple[Floats, Floats]:
        """The best points so far and their energies, as many as SciPy's population, best first."""
        energies = np.concatenate(self._energies)
        order = np.argsort(energies, kind="stable")[: self.size]
        self._points, self._energies = [np.concatenate(self._points)[order]], [energies[order]]
        return self._points[0].copy(), self._energies[0].copy()

    def violations(self, x: Floats) -> list[Floats]:
        """By how much `x` misses each component of each constraint."""
        parts = self._constraints.parts if self._constraints else []
        values = [part.values(part.fun(x.copy(), *part.args)) for part in parts]
        return [
            np.maximum(part.lower - value, 0) + np.maximum(value - part.upper, 0)
            for part, value in zip(parts, values, strict=True)
        ]

    def _step_inside(self, end: Floats, inside: Floats) -> None:
        """A local method ends a little outside the limits. Score a feasible point close by."""
        shares = np.append(0, np.geomspace(1e-15, 0.5, 27))[:, np.newaxis]
        line = self.space.nearest(end + shares * (inside - end))
        first = np.flatnonzero(self._judge(line)[2])[:1]
        if first.any():
            self.score(line[first])

    def polish(self, polisher: Callable[..., object] | None) -> dict[str, Any]:
        """Run a local method from the best point, and return the fields that it gives a result."""
        best = self.optimizer.result
        is_integer = np.asarray(self.space.is_integer)
        if is_integer.all() or not np.isfinite(best.fun):
            return {}
        is_users = polisher is not None
        parts = self._constraints.parts if self._constraints else []
        local = _SLSQP if parts else {"method": "L-BFGS-B"}
        polisher = polisher or partial(scipy.optimize.minimize, **local)

        # A local method steps across the limits, in SciPy's polish too, unless that is forbidden.
        spares = any(part.keep_feasible is not None for part in parts)

        # SLSQP's tolerance is absolute, and it ends outside the limits if that is out of reach.
        size = max(abs(best.fun), 1) if parts and not is_users else 1
        gains: dict[bytes, float] = {}

        def value_at(x: Floats) -> float:
            if not all(x == x):
                return np.nan
            point = self.space.nearest(x)
            (value,), (energy,) = self.score(point[np.newaxis], spares)
            if is_users and energy < best.fun:
                gains[point.tobytes()] = energy
            return float(value) / size

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module=r"scipy\.")
            polished = polisher(
                value_at,
                best.x,
                bounds=Bounds(*np.where(is_integer, best.x, self.space.box.T)),
                constraints=[
                    _for_polish(p, 0 if is_users else _POLISH_MARGIN)
                    for p in parts
                    if np.isfinite([p.lower, p.upper]).any()
                ],
            )
        if not isinstance(polished, OptimizeResult):
            raise ValueError(
                "The result from a user defined polishing function must be an OptimizeResult, but "
                f"polish gave {show(polished)}"
            )
        end = np.asarray(polished.x, float)
        if parts and np.isfinite(end).all():
            self._step_inside(end, best.x)
        fields = {"jac": polished.jac * size} if "jac" in polished else {}
        if end.tobytes() in gains:  # as in SciPy, the user's method has the last word
            return fields | {"x": end, "fun": gains[end.tobytes()]}
        return fields if np.allclose(end, self.optimizer.result.x) else {}
