"""Measures `least_squares` and `curve_fit` beside SciPy's. docs/fitting.md has the results.

python benchmarks/fits.py scores more-wild models --seeds 1 2 3
python benchmarks/fits.py errors --nist FOLDER
"""

import argparse
import contextlib
import resource
import sys
import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import fit_problems
import numpy as np
import scipy.optimize
from fit_problems import LARGE_MODELS, SMALL_MODELS, Floats, Problem

import pyhybrid
import pyhybrid.scipy

Options = argparse.Namespace


def suites(nist: Path) -> dict[str, Callable[[int], Iterator[Problem]]]:
    return {
        "more-wild": partial(fit_problems.collection, "more-wild", 12),
        "cartis-roberts": partial(fit_problems.collection, "cartis-roberts", 120),
        "nist": partial(fit_problems.certified, nist, True),
        "nist-blind": partial(fit_problems.certified, nist, False),
        "models": partial(fit_problems.models, SMALL_MODELS, 100, False),
        "printed": partial(fit_problems.models, SMALL_MODELS, 100, True),
        "large": partial(fit_problems.models, LARGE_MODELS, 30, False),
    }


class SpentError(Exception):
    """The budget is spent."""


class Meter:
    """Counts the evaluations, and keeps the point that looked best."""

    def __init__(self, problem: Problem) -> None:
        self.residuals, self.left = problem.shown or problem.residuals, problem.budget
        self.best, self.least = problem.start, np.inf

    def __call__(self, x: Floats) -> Floats:
        if not self.left:
            raise SpentError
        self.left -= 1
        residuals = self.residuals(x)
        if residuals @ residuals < self.least:
            self.best, self.least = x.copy(), residuals @ residuals
        return residuals


def with_pyhybrid(problem: Problem, seed: int, has_budget: bool = True) -> pyhybrid.Fit:
    reach = problem.reach
    return pyhybrid.least_squares(
        problem.shown or problem.residuals,
        None if reach is None else np.column_stack([-reach, reach]),
        problem.start if reach is None else None,
        max_evals=problem.budget if has_budget else None,
        seed=seed,
    )


def with_scipy(problem: Problem, seed: int) -> Floats:
    """Starts again while the budget lasts: near the guess, or anywhere in the box."""
    meter, rng, reach = Meter(problem), np.random.default_rng(seed), problem.reach
    bounds = (-np.inf, np.inf) if reach is None else (-reach, reach)
    start = problem.start
    while meter.left:
        start = start if reach is None else rng.uniform(-reach, reach)
        with contextlib.suppress(SpentError, ValueError, np.linalg.LinAlgError):
            scipy.optimize.least_squares(
                meter, start, bounds=bounds, x_scale="jac", ftol=1e-14, xtol=1e-14, gtol=1e-14
            )
        start = problem.start * rng.lognormal(0, 0.5, len(start))
    return meter.best


def problems_of(suite: str, options: Options) -> Iterator[tuple[Problem, int]]:
    for seed in options.seeds:
        for number, problem in enumerate(suites(options.nist)[suite](seed)):
            if not options.only or problem.name in options.only:
                yield problem, 100 * seed + number


def scores(options: Options) -> None:
    """The share of the targets that is reached, and the problems on which some are missed."""
    solvers = {"pyhybrid": lambda *given: with_pyhybrid(*given).x, "scipy": with_scipy}
    for suite in options.suites:
        for name in options.solvers:
            shares = defaultdict(list)
            for problem, seed in problems_of(suite, options):
                excess = problem.excess(solvers[name](problem, seed))
                shares[problem.name].append(np.mean(excess <= problem.targets))
            means = {key: np.mean(row) for key, row in shares.items()}
            missed = ", ".join(f"{key} {mean:.2f}" for key, mean in means.items() if mean < 0.995)
            print(f"{suite:14} {name:8} {np.mean([*means.values()]):.3f}  {missed}", flush=True)


def stops(options: Options) -> None:
    """With no budget: how often the run ends at the best fit, and after how many evaluations."""
    for suite in options.suites:
        spent, missed = [], []
        for problem, seed in problems_of(suite, options):
            fit = with_pyhybrid(problem, seed, has_budget=False)
            spent.append(fit.nfev / (len(fit.x) + 1))
            if not problem.excess(fit.x) <= np.median(problem.targets):
                missed.append(f"{problem.name} ({fit.status})")
        print(
            f"{suite:14} right in {len(spent) - len(missed)} of {len(spent)}; evaluations/(n + 1):"
            f" median {np.median(spent):.0f}, most {max(spent):.0f}; wrong: {', '.join(missed)}"
        )


def errors(options: Options) -> None:
    """How far `stderr` is from NIST's certified deviations, from both starts."""
    misses: dict[str, float] = defaultdict(float)
    for it in fit_problems.read_certified(options.nist):
        for seed in options.seeds:
            for start in it.starts:
                fit = pyhybrid.least_squares(it.residuals, x0=start, seed=seed)
                # Twin fits, such as two peaks in the other order, have the errors in another order.
                miss = abs(np.sort(fit.stderr) / np.sort(it.stderr) - 1).max()
                misses[it.name] = np.maximum(misses[it.name], miss)
    worst = sorted(misses, key=lambda name: -np.nan_to_num(misses[name], nan=np.inf))
    print(f"{sum(miss < 0.01 for miss in misses.values())} of {len(misses)} within 1%; the worst:")
    print(", ".join(f"{name} {misses[name]:.3%}" for name in worst[:5]))


def seconds_of(*calls: Callable[[], object]) -> Floats:
    rounds = np.empty((7, len(calls)))
    for row in rounds:
        for column, call in enumerate(calls):
            began = time.perf_counter()
            call()
            row[column] = time.perf_counter() - began
    return rounds.min(axis=0)


def times(options: Options) -> None:
    """Wall time from a good start, as a multiple of that of SciPy's `least_squares`."""
    ratios = defaultdict(list)
    for seed in options.seeds:
        for problem in fit_problems.models(SMALL_MODELS, 1000, False, seed, wrongness=0.05):
            meter = Meter(problem)
            scipy.optimize.least_squares(meter, problem.start)
            ours = partial(pyhybrid.least_squares, problem.residuals, x0=problem.start, seed=seed)
            same = partial(ours, max_evals=problem.budget - meter.left)
            theirs = partial(scipy.optimize.least_squares, problem.residuals, problem.start)
            seconds = seconds_of(theirs, ours, same)
            gap = same().fun / meter.least - 1
            ratios[problem.name].append([1e3 * seconds[0], *seconds[1:] / seconds[0], gap])
    print("medians         SciPy, ms  no budget  SciPy's budget  its sum of squares / SciPy's - 1")
    for name, rows in ratios.items():
        print("{:14} {:10.2f} {:10.1f} {:15.2f} {:12.0e}".format(name, *np.median(rows, axis=0)))


def memory(options: Options) -> None:
    """The growth of the process's peak memory in a fit of 20 parameters to a million points."""

    def model(p: Floats) -> Floats:
        total = np.zeros_like(t)
        for centre, height, width in zip(range(10), p[:10], p[10:], strict=True):
            total += height / (1 + ((t - centre) / width) ** 2)
        return total

    def peak() -> int:
        unit = 1 if sys.platform == "darwin" else 1024
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit

    rng, t = np.random.default_rng(1), np.linspace(-1, 10, 1_000_000)
    truth = np.concatenate([rng.uniform(1, 3, 10), rng.uniform(0.1, 0.3, 10)])
    data = model(truth) + rng.normal(0, 0.1, len(t))
    before, began = peak(), time.process_time()
    fit = pyhybrid.least_squares(lambda p: model(p) - data, x0=[1] * 10 + [0.3] * 10, seed=1)
    grown, worst = peak() - before, np.max(abs(abs(fit.x) - truth) / fit.stderr)
    print(f"{grown / 1e6:.0f} MB, {grown / (8 * 20 * len(t)):.2f} times the Jacobian")
    print(f"{fit.status} after {fit.nfev} evaluations and {time.process_time() - began:.0f} s")
    print(f"the worst parameter is {worst:.1f} standard errors from the truth")


def drop_in(options: Options) -> None:
    """Which `curve_fit` ends on the lower sum of squares, from the same guess."""
    for suite in options.suites:
        outcomes: dict[str, list[str]] = {"better": [], "same": [], "worse": []}
        for problem, _ in problems_of(suite, options):
            excesses = []
            for fit in pyhybrid.scipy.curve_fit, scipy.optimize.curve_fit:
                try:
                    found = fit(lambda it, *p: it.residuals(np.array(p)), problem, 0, problem.start)
                    excesses.append(problem.excess(found[0]))
                except RuntimeError:
                    excesses.append(1e300)
            ours, theirs = excesses
            is_same = abs(ours - theirs) <= 1e-6 * (problem.least + theirs) + 1e-20
            outcome = "worse" if ours > theirs else "same" if is_same else "better"
            outcomes[outcome].append(problem.name)
        counts = ", ".join(f"{len(names)} {outcome}" for outcome, names in outcomes.items())
        print(f"{suite:14} {counts}", *outcomes["worse"])


def main() -> None:
    tasks = {it.__name__: it for it in (scores, stops, errors, times, memory, drop_in)}
    parser = argparse.ArgumentParser(
        description="\n".join(f"{name}: {task.__doc__}" for name, task in tasks.items()),
        formatter_class=argparse.RawTextHelpFormatter,
    )
    parser.add_argument("task", choices=tasks)
    parser.add_argument("suites", nargs="*", default=["models"], help=", ".join(suites(Path())))
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--solvers", nargs="+", default=["pyhybrid", "scipy"])
    parser.add_argument("--only", nargs="+", help="the names of some problems")
    parser.add_argument("--nist", type=Path, default=Path(), help="the folder of NIST's .dat files")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    tasks[options.task](options)


if __name__ == "__main__":
    main()
