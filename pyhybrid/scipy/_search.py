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
from pyhybrid._objective.constraints import Constraint, Constraints, read_constraints
from pyhybrid.scipy._objective import Objective

_EQUALITY_TOL = 1e-6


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


class Search:
    """Every evaluation goes through `score`, so the optimizer's count and best point are exact."""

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
        self.nfev = 0
        self._points: list[Floats] = []
        self._energies: list[Floats] = []

    def _judge(self, points: Floats) -> tuple[Floats | None, Flags]:
        """Return the points' constraint values, and whether each is feasible."""
        limits = self._constraints
        if limits is None:
            return None, np.ones(len(points), bool)
        outputs: Iterable[Iterable[object]] = map(limits.call, points)
        if self._objective.vectorized:
            outputs = zip(*(_outputs_by_columns(it, points) for it in limits.parts), strict=True)
        rows = np.array([limits.row(list(each)) for each in outputs])
        g, h = np.hsplit(rows, [limits.inequalities])
        return rows, (g <= 0).all(axis=1) & (abs(h) <= _EQUALITY_TOL).all(axis=1)

    def score(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the points' values, and their energies: the same, but inf where infeasible."""
        rows, is_feasible = self._judge(points)
        values = self._objective(points, is_feasible)
        self.optimizer.tell(points, values, rows)
        self.nfev += len(points)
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

    def polish(self, polisher: Callable[..., object] | None) -> Floats | None:
        """Run a local method from the best point. Return its gradient if it ends on the best."""
        best = self.optimizer.result
        is_integer = np.asarray(self.space.is_integer)
        if is_integer.all() or not np.isfinite(best.fun):
            return None
        parts = self._constraints.parts if self._constraints else []
        polisher = polisher or partial(
            scipy.optimize.minimize, method="SLSQP" if parts else "L-BFGS-B"
        )

        def value_at(x: Floats) -> float:
            return float(self.score(self.space.nearest(x[None]))[0][0]) if all(x == x) else np.nan

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module=r"scipy\.")
            polished = polisher(
                value_at,
                best.x,
                bounds=Bounds(*np.where(is_integer, best.x, self.space.box.T)),
                constraints=[
                    NonlinearConstraint(
                        lambda x, p=p: p.values(p.fun(x, *p.args)), p.lower, p.upper
                    )
                    for p in parts
                ],
            )
        if not isinstance(polished, OptimizeResult):
            raise ValueError(f"polish must return an OptimizeResult, but gave {show(polished)}")
        is_at_best = np.allclose(polished.x, self.optimizer.result.x)
        return polished.get("jac") if is_at_best else None
