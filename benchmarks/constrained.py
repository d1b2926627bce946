"""Solves problems g01 to g13 of the CEC 2006 suite. docs/auto.md has the result.

python benchmarks/constrained.py --seeds 1 2
"""

import argparse

import numpy as np
import pygmo
from scipy.optimize import NonlinearConstraint

import pyhybrid

BUDGET, TOLERANCE = 50_000, 1e-4


def solve(number: int, method: str, seed: int) -> pyhybrid.Result:
    """Stops at a feasible point that is within the tolerance of the best one known."""
    suite = pygmo.cec2006(number)
    problem = pygmo.problem(suite)
    least = problem.fitness(suite.best_known())[0]
    lower = [0.0] * problem.get_nec() + [-np.inf] * problem.get_nic()
    return pyhybrid.minimize(
        lambda x: problem.fitness(x)[0],
        np.transpose(problem.get_bounds()),
        method=method,
        constraints=NonlinearConstraint(lambda x: problem.fitness(x)[1:], lower, 0),
        constraint_tol=TOLERANCE,
        target=least + TOLERANCE * max(1, abs(least)),
        max_evals=BUDGET,
        seed=seed,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Solve CEC 2006 problems g01 to g13.")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2])
    args = parser.parse_args()
    solved = []
    for number in range(1, 14):
        runs = [solve(number, args.method, seed) for seed in args.seeds]
        solved += [run.status == "target" for run in runs]
        print(f"g{number:02}", *(f"{r.nfev if r.status == 'target' else '-':>6}" for r in runs))
    print(f"{sum(solved)} of {len(solved)} runs solved; above are the evaluations that each took")


if __name__ == "__main__":
    main()
