"""The peers of field.py. Each keeps its defaults but for the settings that are written here.

A peer gets a start point, and returns the point that it recommends, if it has one.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from field_problems import Objective, Point, Problem

Peer = Callable[[Objective, Problem, Point, int, int], Any]


def pycma(lq: bool) -> Peer:
    """IPOP restarts, with a first step of a fifth of the box. It recommends its mean."""

    def run(f: Objective, problem: Problem, start: Point, budget: int, seed: int) -> Point:
        import cma

        lower, upper = problem.bounds.T
        whole = np.flatnonzero(problem.keywords.get("integrality", [])).tolist()
        options = {"bounds": [lower, upper], "CMA_stds": upper - lower, "integer_variables": whole}
        options |= {"maxfevals": budget, "seed": seed, "verbose": -9}
        search = cma.fmin_lq_surr2 if lq else cma.fmin2
        return np.array(search(f, start, 0.2, options, restarts=9)[1].result.xfavorite)

    return run


def minion(algorithm: str) -> Peer:
    def run(f: Objective, problem: Problem, start: Point, budget: int, seed: int) -> None:
        import minionpy

        search = minionpy.Minimizer(
            lambda points: [f(x) for x in np.array(points)],
            [(low, high) for low, high in problem.bounds.tolist()],
            x0=[start.tolist()],
            algo=algorithm,
            maxevals=budget,
            seed=seed,
        )
        try:
            search.optimize()
        except RuntimeError as error:  # it wraps the exception that ends its budget
            if "OutOfBudget" not in str(error):
                raise

    return run


def slsqp(f: Objective, problem: Problem, start: Point, budget: int, seed: int) -> None:
    from scipy.optimize import minimize

    options = {"ftol": 1e-12, "maxiter": budget}
    minimize(f, start, method="SLSQP", bounds=problem.bounds, options=options)


PEERS: dict[str, Peer] = {
    "pycma": pycma(lq=False),
    "lq-cma": pycma(lq=True),
    "arrde": minion("ARRDE"),
    "lsrtde": minion("LSRTDE"),
    "slsqp": slsqp,
}
