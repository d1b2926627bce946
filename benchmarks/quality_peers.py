"""The peers that quality.py scores, as methods for `pyhybrid.compare`.

Each keeps its own defaults. One that stops early starts again with a new seed.
"""

from collections.abc import Callable
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

Objective = Callable[[Any], float]
Method = Callable[[Objective, NDArray[np.float64], int, int], None]


def restarted(method: Method) -> Method:
    def run(fun: Objective, bounds: NDArray[np.float64], max_evals: int, seed: int) -> None:
        for attempt in count(1):
            method(fun, bounds, max_evals, seed % 10**9 + attempt)

    return run


def scipy_de(fun: Objective, bounds: NDArray[np.float64], max_evals: int, seed: int) -> None:
    from scipy.optimize import differential_evolution

    differential_evolution(fun, bounds, maxiter=max_evals, tol=0, polish=False, seed=seed)


def pycma_bipop(fun: Objective, bounds: NDArray[np.float64], max_evals: int, seed: int) -> None:
    import cma

    low, width = bounds[:, 0], np.ptp(bounds, axis=1)
    rng = np.random.default_rng(seed)
    cma.fmin2(
        lambda unit: fun(low + width * unit),
        lambda: rng.uniform(0.1, 0.9, len(low)),
        0.2,
        {"bounds": [0, 1], "seed": seed, "verbose": -9},
        restarts=9,
        bipop=True,
    )


def pygmo_sade(fun: Objective, bounds: NDArray[np.float64], max_evals: int, seed: int) -> None:
    import pygmo
    from speed_peers import PythonProblem

    population = pygmo.population(PythonProblem(fun, bounds.tolist()), 50, seed=seed)
    pygmo.algorithm(pygmo.sade(gen=max_evals // 50, seed=seed)).evolve(population)


def minion_arrde(fun: Objective, bounds: NDArray[np.float64], max_evals: int, seed: int) -> None:
    import minionpy

    minionpy.Minimizer(
        lambda points: [fun(x) for x in np.array(points)],
        [(low, high) for low, high in bounds.tolist()],
        x0=[np.random.default_rng(seed).uniform(*bounds.T).tolist()],
        algo="ARRDE",
        maxevals=max_evals,
        seed=seed,
    ).optimize()


PEERS = {
    "pycma BIPOP": restarted(pycma_bipop),
    "minionpy ARRDE": restarted(minion_arrde),
    "pygmo sade": restarted(pygmo_sade),
    "SciPy DE": restarted(scipy_de),
}
