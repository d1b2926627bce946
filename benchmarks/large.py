"""Smooth problems of thousands of variables, beside SciPy's L-BFGS-B with finite differences.

python benchmarks/large.py --dims 1000 2000 10000

For each, it prints the evaluations that cut the gap to the optimum by 1e8 from the box's centre,
and `auto`'s own time for each evaluation.
"""

import argparse
import contextlib
import time
from collections.abc import Callable, Iterator

import numpy as np
import scipy.optimize
from numpy.typing import NDArray

import pyhybrid

Floats = NDArray[np.float64]
Objective = Callable[[Floats], float]
MOST_GRADIENTS = 150


def problems(dim: int, rng: np.random.Generator) -> Iterator[tuple[str, Objective]]:
    """Each has its least value, 0, in the box from -5 to 5."""
    centre, weights = rng.uniform(-3, 3, dim), rng.permutation(np.geomspace(1, 30, dim))
    outside = rng.uniform(-8, 8, dim)
    nearest = outside.clip(-5, 5)

    def chain(z: Floats) -> float:
        steps = np.diff(z)
        return float(z @ z + 5 * steps @ steps)

    def soft(x: Floats) -> float:
        z = x - centre
        return float(weights @ (np.sqrt(1 + (z + np.roll(z, 1) / 2) ** 2) - 1))

    yield "chain", lambda x: chain(x - centre)
    yield "soft", soft
    yield "on bounds", lambda x: chain(x - nearest) + 2 * (nearest - outside) @ (x - nearest)


class Reached(Exception):
    pass


class Counter:
    def __init__(self, fun: Objective, target: float) -> None:
        self.fun, self.target, self.calls, self.seconds = fun, target, 0, 0.0

    def __call__(self, x: Floats) -> float:
        began = time.perf_counter()
        value = self.fun(x)
        self.calls += 1
        self.seconds += time.perf_counter() - began
        if value <= self.target:
            raise Reached
        return value


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dims", type=int, nargs="+", default=[1000, 2000])
    for dim in parser.parse_args().dims:
        bounds, budget = [(-5, 5)] * dim, MOST_GRADIENTS * dim
        for name, fun in problems(dim, np.random.default_rng(dim)):
            ours, theirs = (Counter(fun, 1e-8 * fun(np.zeros(dim))) for _ in range(2))
            began = time.perf_counter()
            with contextlib.suppress(Reached):
                pyhybrid.minimize(ours, bounds, max_evals=budget, seed=1)
            own = 1e6 * (time.perf_counter() - began - ours.seconds) / ours.calls
            with contextlib.suppress(Reached):
                options = {"maxfun": budget, "ftol": 0, "gtol": 0}
                scipy.optimize.minimize(theirs, np.zeros(dim), bounds=bounds, options=options)
            print(f"{dim:6} {name:10} auto {ours.calls:8} L-BFGS-B {theirs.calls:8} {own:6.1f} µs")


if __name__ == "__main__":
    main()
