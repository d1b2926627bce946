"""Scores Pareto fronts at equal numbers of evaluations. docs/pareto.md has the results.

python benchmarks/fronts.py biobj constrained --methods pareto nsga2 --instances 1 2

The objectives are scaled so that the true front spans 0 to 1. The score is the share of the box up
to 1.1 that is dominated by any feasible point that was evaluated, so even the true front scores
less than 1, and a peer loses nothing by the size of its population.
"""

import argparse
import time
import warnings
from collections.abc import Callable
from dataclasses import replace

import moocore
import numpy as np
from fronts_problems import SUITES, Floats, Problem

import pyhybrid

REFERENCE = 1.1


def run_pareto(problem: Problem, seed: int) -> None:
    count, limits = len(problem.ideal), problem.inequalities

    def fun(points: Floats) -> object:
        rows = problem.rows(points)
        return (rows[:, :count], rows[:, count:]) if limits else rows

    pyhybrid.pareto(
        fun,
        problem.bounds,
        inequalities=limits,
        vectorized=True,
        max_evals=problem.budget,
        seed=seed,
    )


def run_nsga2(problem: Problem, seed: int) -> None:
    """pymoo's, with a population of 100, or of a tenth of a small budget."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem as Base
    from pymoo.optimize import minimize

    count, (low, high) = len(problem.ideal), problem.bounds.T

    class Wrapped(Base):  # type: ignore[misc]
        def _evaluate(self, points: Floats, out: dict[str, Floats]) -> None:
            out["F"], out["G"] = np.hsplit(problem.rows(points), [count])

    wrapped = Wrapped(len(low), count, problem.inequalities, xl=low, xu=high)
    method = NSGA2(pop_size=min(100, problem.budget // 10))
    minimize(wrapped, method, ("n_eval", problem.budget), seed=seed)


def run_tpe(problem: Problem, seed: int) -> None:
    """Optuna's, for problems with no constraints."""
    import optuna

    def objective(trial: optuna.Trial) -> list[float]:
        x = [trial.suggest_float(f"x{j}", *pair) for j, pair in enumerate(problem.bounds)]
        return list(problem.rows(np.array([x]))[0])

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler, directions = optuna.samplers.TPESampler(seed=seed), ["minimize"] * len(problem.ideal)
    optuna.create_study(directions=directions, sampler=sampler).optimize(objective, problem.budget)


METHODS = {"pareto": run_pareto, "nsga2": run_nsga2, "tpe": run_tpe}


def score(method: Callable[[Problem, int], None], problem: Problem, seed: int) -> float:
    seen, count = [], len(problem.ideal)

    def recorded(points: Floats) -> Floats:
        seen.append(problem.rows(points))
        return seen[-1].copy()

    method(replace(problem, rows=recorded), seed)
    values, limits = np.hsplit(np.vstack(seen)[: problem.budget], [count])
    scaled = (values[(limits <= 0).all(axis=1)] - problem.ideal) / (problem.nadir - problem.ideal)
    scaled = scaled[(scaled < REFERENCE).all(axis=1)] / REFERENCE
    if not len(scaled):
        return 0.0
    if count > 5:
        return float(
            moocore.hv_approx(moocore.filter_dominated(scaled), np.ones(count), nsamples=20_000)
        )
    return float(moocore.hypervolume(scaled, np.ones(count)))


def print_own_times() -> None:
    """Processor time for each evaluation, on distances from two or three points in 10-D."""
    for count in (2, 3):
        centres, box = np.random.default_rng(count).random((count, 10)), np.tile([0.0, 1], (10, 1))

        def rows(points: Floats, centres: Floats = centres) -> Floats:
            return np.square(points[:, None] - centres).sum(axis=2)

        for method, budget in [("nsga2", 100_000), *(("pareto", 10**k) for k in (4, 5, 6))]:
            began = time.process_time()
            METHODS[method](Problem("", rows, box, np.zeros(count), np.ones(count), budget), 1)
            each = 1e6 * (time.process_time() - began) / budget
            print(
                f"{count} objectives {method:7} {budget:9,} evaluations {each:7.1f} µs", flush=True
            )


def main() -> None:
    parser = argparse.ArgumentParser(description="Score Pareto fronts by their hypervolume.")
    parser.add_argument("suites", nargs="+", choices=[*SUITES, "time"])
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=["pareto"])
    parser.add_argument("--instances", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--by-problem", action="store_true")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    for suite in args.suites:
        if suite == "time":
            print_own_times()
            continue
        for method in args.methods:
            scores: dict[str, list[float]] = {}
            for instance in args.instances:
                for number, problem in enumerate(SUITES[suite](instance)):
                    found = score(METHODS[method], problem, 100 * instance + number)
                    scores.setdefault(problem.name, []).append(found)
            print(f"{suite:12} {method:7} {np.mean(list(scores.values())):.3f}", flush=True)
            if args.by_problem:
                print(*(f"{name} {np.mean(it):.3f}" for name, it in scores.items()), sep=", ")


if __name__ == "__main__":
    main()
