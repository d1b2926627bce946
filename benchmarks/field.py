"""Scores the search on objectives that are inexact, noisy or costly. docs/auto.md has the results.

python benchmarks/field.py digits short --methods auto pycma auto:precision=0

The score is the share of a problem's targets that the answer reaches, by its true value. The answer
is the point with the least value seen or, under noise, the point that the method recommends. A peer
that stops early starts again at a new point.
"""

import argparse
import contextlib
import warnings
from itertools import product

import numpy as np
from field_peers import PEERS
from field_problems import SUITES, Point, Problem
from quality import method_of

import pyhybrid


class OutOfBudget(Exception):
    pass


class Referee:
    """Holds a peer to its budget, and keeps the best point that it has seen."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.spent, self.least = problem, 0, np.inf
        self.best = problem.bounds.mean(axis=1)

    def __call__(self, x: Point) -> float:
        # pycma recommends a point only if it is left to finish its last generation.
        if self.spent >= self.problem.budget * (1.1 if "noisy" in self.problem.keywords else 1):
            raise OutOfBudget
        self.spent += 1
        x = np.where(self.problem.keywords.get("integrality", False), np.round(x), x)
        value = self.problem.told(x)
        if value < self.least and self.spent <= self.problem.budget:
            self.least, self.best = value, x
        return value


def answer_of(name: str, problem: Problem, seed: int) -> Point:
    if name not in PEERS:
        method, options = method_of(name)
        settings = {"method": method, "options": options, "max_evals": problem.budget, "seed": seed}
        return pyhybrid.minimize(problem.told, problem.bounds, **settings, **problem.keywords).x
    referee, rng, recommended = Referee(problem), np.random.default_rng(seed), None
    while (left := problem.budget - referee.spent) > 0:
        start = problem.bounds[:, 0] + np.ptp(problem.bounds, axis=1) * rng.uniform(
            0.1, 0.9, len(problem.bounds)
        )
        with contextlib.suppress(OutOfBudget):
            recommended = PEERS[name](referee, problem, start, left, int(rng.integers(1, 2**31)))
    return recommended if "noisy" in problem.keywords and recommended is not None else referee.best


def scores_of(name: str, suite: str, instances: list[int], runs: int) -> dict[str, list[float]]:
    scores: dict[str, list[float]] = {}
    for instance, run in product(instances, range(runs)):
        for index, problem in enumerate(SUITES[suite](instance)):
            gap = problem.gap(answer_of(name, problem, 1000 * instance + 100 * run + index))
            scores.setdefault(problem.name, []).append(float(np.mean(gap <= problem.targets)))
    return scores


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("suites", nargs="+", choices=SUITES)
    parser.add_argument("--methods", nargs="+", default=["auto"], help="or " + ", ".join(PEERS))
    parser.add_argument("--instances", type=int, nargs=2, default=[1, 5], metavar=("FIRST", "LAST"))
    parser.add_argument("--runs", type=int, default=1, help="on each instance, with other seeds")
    parser.add_argument("--each", action="store_true", help="list the problems that are not solved")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    instances = list(range(args.instances[0], args.instances[1] + 1))
    for suite in args.suites:
        for name in args.methods:
            scores = scores_of(name, suite, instances, args.runs)
            table = np.array(list(scores.values()))
            error = np.sqrt(table.var(axis=1).sum() / table.shape[1]) / len(table)
            unsolved = [f"{key}:{np.mean(row):.2f}" for key, row in scores.items() if min(row) < 1]
            line = f"{suite:8} {name:20} {table.mean():.3f} ± {error:.3f}"
            print(line, *unsolved * args.each, flush=True)


if __name__ == "__main__":
    main()
