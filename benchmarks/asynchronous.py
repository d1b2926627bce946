"""Measures how much sooner more workers reach a target, on a simulated clock.

python benchmarks/asynchronous.py --workers 4 16 64 --methods auto tpe nevergrad

An evaluation takes from 1 to 25 units of time, evenly in the logarithm, and a worker asks for a new
point as soon as it has told its last. The problems are BBOB's in 10-D. Each has as its target the
gap that `auto` with one worker reaches in half of its runs of 2,000 evaluations, and no less than
1e-2. A run that has not reached it by the time that 4,000 evaluations take one worker, or after
12,000 evaluations, counts as if it did then. So the gain of a slow method is overstated.
"""

import argparse
import heapq
import logging
import warnings
from collections.abc import Callable
from itertools import count
from typing import Any

import numpy as np
from field_problems import SUITES, Point, Problem

import pyhybrid

SPREAD = 25
MEAN_TIME = (SPREAD - 1) / np.log(SPREAD)
BUDGET, LEAST_TARGET, MOST_TIME = 2000, 1e-2, 4000 * MEAN_TIME

Ask = Callable[[], tuple[Any, Point]]  # a handle for telling, and the point
Tell = Callable[[Any, float], Any]


def ours(method: str, problem: Problem, workers: int, seed: int) -> tuple[Ask, Tell]:
    optimizer = pyhybrid.Optimizer(problem.bounds, method=method, seed=seed)

    def ask() -> tuple[Any, Point]:
        points = optimizer.ask(1)
        return points, points[0]

    return ask, lambda points, value: optimizer.tell(points, [value])


def tpe(method: str, problem: Problem, workers: int, seed: int) -> tuple[Ask, Tell]:
    """With the settings that Optuna recommends for parallel trials."""
    import optuna

    optuna.logging.set_verbosity(logging.ERROR)
    sampler = optuna.samplers.TPESampler(seed=seed, multivariate=True, constant_liar=True)
    study = optuna.create_study(sampler=sampler)

    def ask() -> tuple[Any, Point]:
        trial = study.ask()
        x = [trial.suggest_float(str(j), *side) for j, side in enumerate(problem.bounds)]
        return trial, np.array(x)

    return ask, study.tell


def nevergrad(method: str, problem: Problem, workers: int, seed: int) -> tuple[Ask, Tell]:
    """NGOpt, which picks its method by the budget and the number of workers."""
    import nevergrad as ng

    space = ng.p.Array(shape=(len(problem.bounds),)).set_bounds(*problem.bounds.T)
    space.random_state.seed(seed)
    optimizer = ng.optimizers.NGOpt(space, budget=2 * BUDGET, num_workers=workers)

    def ask() -> tuple[Any, Point]:
        candidate = optimizer.ask()
        return candidate, candidate.value

    return ask, optimizer.tell


def clock_of(kind: str, problem: Problem, seed: int) -> Callable[[Point], float]:
    """Times that are drawn by chance, or that vary smoothly with the point."""
    rng = np.random.default_rng(seed)
    waves = rng.normal(0, 10, len(problem.bounds)) / np.ptp(problem.bounds, axis=1)
    phase = rng.uniform(0, 2)
    if kind == "chance":
        return lambda x: float(SPREAD ** rng.random())
    return lambda x: float(SPREAD ** abs((waves @ x + phase) % 2 - 1))


def simulate(
    method: str, problem: Problem, workers: int, seed: int, target: float, args: argparse.Namespace
) -> tuple[float, bool, float]:
    """Returns the time to the target, whether it was reached, and the workers' busy share."""
    ask, tell = {"tpe": tpe, "nevergrad": nevergrad}.get(method, ours)(
        method, problem, workers, seed
    )
    duration, order = clock_of(args.times, problem, seed), count()
    running: list[tuple[float, int, Any, Point]] = []
    now = busy = 0.0
    for _ in range(args.most_evaluations):
        while len(running) < workers:
            handle, x = ask()
            heapq.heappush(running, (now + duration(x), next(order), handle, x))
        busy += len(running) * (running[0][0] - now)
        now, _, handle, x = heapq.heappop(running)
        tell(handle, problem.told(x))
        if (reached := problem.gap(x) <= target) or now > MOST_TIME:
            break
    return now, reached, busy / (now * workers)


def target_of(problem: Problem) -> float:
    runs = [
        pyhybrid.minimize(problem.told, problem.bounds, max_evals=BUDGET, seed=seed)
        for seed in range(5)
    ]
    return max(LEAST_TARGET, 1.01 * float(np.median([problem.gap(run.x) for run in runs])))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--methods", nargs="+", default=["auto"], help="ours, tpe or nevergrad")
    parser.add_argument("--workers", type=int, nargs="+", default=[4, 16, 64])
    parser.add_argument("--instances", type=int, nargs=2, default=[1, 5], metavar=("FIRST", "LAST"))
    parser.add_argument("--times", choices=["chance", "place"], default="chance")
    parser.add_argument("--most-evaluations", type=int, default=12_000)
    parser.add_argument("--each", action="store_true", help="give the gain on each function")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    instances = range(args.instances[0], args.instances[1] + 1)
    problems = [problem for instance in instances for problem in SUITES["exact"](instance)]
    targets = [target_of(problem) for problem in problems]

    def measure(method: str, workers: int) -> Point:
        pairs = enumerate(zip(problems, targets, strict=True))
        return np.array([simulate(method, p, workers, seed, t, args) for seed, (p, t) in pairs]).T

    alone = measure("auto", 1)[0]
    print("method     workers  time  sooner than auto with one  reached  busy")
    for method in args.methods:
        for workers in args.workers:
            times, reached, busy = measure(method, workers)
            gains = np.log(alone / times).reshape(len(instances), -1).mean(axis=0)
            print(
                f"{method:10} {workers:7} {np.exp(np.log(times).mean()):5.0f}",
                f"{np.exp(gains.mean()):26.1f} {reached.mean():8.0%} {busy.min():5.0%}",
                *[f"f{k}:{gain:.1f}" for k, gain in enumerate(np.exp(gains), 1)] * args.each,
                flush=True,
            )


if __name__ == "__main__":
    main()
