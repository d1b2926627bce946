"""The peers that speed.py times. Each `*_run` gives a function that returns its evaluations."""

import math
from collections.abc import Callable
from typing import Any

import minionpy
import nlopt
import numpy as np
import pygmo
import scipy.optimize

Run = Callable[[], int]
Objective = Callable[[Any], float]
Bounds = list[tuple[float, float]]

POPULATION = 100
NO_EARLY_STOP = {"ftol": 0, "xtol": 0}

rastrigin = pygmo.rastrigin


class PythonProblem:
    """A Python objective in the form that pygmo takes."""

    def __init__(self, fun: Objective, bounds: Bounds) -> None:
        self._fun, self._limits = fun, tuple(zip(*bounds, strict=True))

    def fitness(self, x: Any) -> tuple[float]:
        return (self._fun(x),)

    def get_bounds(self) -> Any:
        return self._limits


def _evolve(algorithm: Any, problem: Any, size: int) -> Run:
    def run() -> int:
        population = pygmo.population(problem, size, seed=1)
        return int(pygmo.algorithm(algorithm).evolve(population).problem.get_fevals())

    return run


def pygmo_run(name: str, problem: Any, evaluations: int) -> Run:
    per_generation = POPULATION * (2 if name == "bee_colony" else 1)
    stops = NO_EARLY_STOP if name in ("de", "sade") else {}
    algorithm = getattr(pygmo, name)(gen=evaluations // per_generation, seed=1, **stops)
    return _evolve(algorithm, problem, POPULATION)


def pygmo_cmaes_run(problem: PythonProblem, evaluations: int) -> Run:
    """With the standard population, which pygmo leaves to its caller."""
    size = 4 + int(3 * math.log(len(problem.get_bounds()[0])))
    algorithm = pygmo.cmaes(gen=evaluations // size, force_bounds=True, seed=1, **NO_EARLY_STOP)
    return _evolve(algorithm, problem, size)


def nlopt_run(fun: Objective, bounds: Bounds, evaluations: int) -> Run:
    """NLopt passes a second argument, so `fun` must take one."""

    def run() -> int:
        optimizer = nlopt.opt(nlopt.GN_ESCH, len(bounds))
        low, high = np.transpose(bounds)
        optimizer.set_lower_bounds(low)
        optimizer.set_upper_bounds(high)
        optimizer.set_min_objective(fun)
        optimizer.set_maxeval(evaluations)
        optimizer.optimize(high / 2)
        return int(optimizer.get_numevals())

    return run


def minion_run(name: str, fun: Objective, bounds: Bounds, evaluations: int) -> Run:
    def score(points: Any) -> list[float]:
        return list(map(fun, np.array(points)))

    settings = {"algo": name, "x0": [[high / 2 for _, high in bounds]], "maxevals": evaluations}
    return lambda: int(minionpy.Minimizer(score, bounds, seed=1, **settings).optimize().nfev)


def scipy_run(fun: Objective, bounds: Bounds, evaluations: int) -> Run:
    settings = {"maxiter": evaluations // (15 * len(bounds)), "polish": False, "seed": 1}
    return lambda: int(scipy.optimize.differential_evolution(fun, bounds, **settings).nfev)
