"""The figures of a study. SciPy is slow to import, so that waits until they are asked for."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from pyhybrid._inputs.checks import Floats
from pyhybrid.studies._records import ProblemInfo, Run

ALPHA = 0.05


@dataclass(frozen=True)
class Summary:
    """The figures of one method on one problem. One that does not apply is None.

    Attributes:
        problem: The problem's name.
        method: The method's name.
        runs: The runs that finished.
        errors: How many of them ended in an exception, under ``on_error="skip"``.
        successes: The runs that met the target.
        success_rate: Their share.
        success_low: The low end of its 95% Wilson interval.
        success_high: The high end.
        stuck: The runs that ended short of the target.
        generations: The mean generations to the target, over the successes.
        evaluations: The mean evaluations to the target, over the successes.
        ert: The expected running time: the evaluations of all runs, each counted up to the target,
            over the successes. It is inf if there are none.
        mean: The mean final value.
        median: The median final value.
        std: The sample standard deviation of the final values.
        iqr: Their interquartile range.
        best: The least of them.
        worst: The greatest.
        cpu_seconds: The mean CPU time of a run.
    """

    problem: str
    method: str
    runs: int
    errors: int
    successes: int | None
    success_rate: float | None
    success_low: float | None
    success_high: float | None
    stuck: int | None
    generations: float | None
    evaluations: float | None
    ert: float | None
    mean: float
    median: float
    std: float | None
    iqr: float
    best: float
    worst: float
    cpu_seconds: float


@dataclass(frozen=True)
class RankTest:
    """A two-sided Mann-Whitney test of two methods on one problem.

    Runs that met the target rank first, by what that cost. The others follow by final value.

    Attributes:
        problem: The problem's name.
        better: The method whose runs rank better; in a tie, the one listed first.
        worse: The other one.
        effect: The chance that a run of `better` outranks a run of `worse`. A tie counts half.
        p: The test's p-value.
        p_holm: The same after Holm's correction for all the tests of the study.
        significant: Whether `p_holm` is below 0.05.
    """

    problem: str
    better: str
    worse: str
    effect: float
    p: float
    p_holm: float
    significant: bool


def _mean(counts: Sequence[int | None]) -> float | None:
    known = [count for count in counts if count is not None]
    return sum(known) / len(known) if known else None


def _target_figures(problem: ProblemInfo, runs: Sequence[Run]) -> dict[str, Any]:
    from scipy.stats import binomtest

    successes = sum(run.target_nfev is not None for run in runs)
    low, high = binomtest(successes, len(runs)).proportion_ci(1 - ALPHA, method="wilson")
    spent = sum(run.target_nfev or run.nfev for run in runs)
    figures = {
        "successes": successes,
        "success_rate": successes / len(runs),
        "success_low": float(low),
        "success_high": float(high),
        "stuck": len(runs) - successes,
        "generations": _mean([run.target_nit for run in runs]),
        "evaluations": _mean([run.target_nfev for run in runs]),
        "ert": spent / successes if successes else math.inf,
    }
    return dict.fromkeys(figures) if problem.target is None else figures


def _quartile(values: Floats, share: float) -> float:
    """NumPy's own interpolation gives NaN beside an infinite value."""
    place = share * (len(values) - 1)
    low, high = (float(it) for it in np.sort(values)[[math.floor(place), math.ceil(place)]])
    return low if low == high else (1 - place % 1) * low + place % 1 * high


def _value_figures(runs: Sequence[Run]) -> dict[str, Any]:
    values = np.array([run.fun for run in runs])
    # Squares of 1e200 or 1e-200 leave the range of a double. A power of two scales them exactly.
    _, exponent = math.frexp(np.abs(values[np.isfinite(values)]).max(initial=0))
    scaled = np.ldexp(values, -exponent)
    with np.errstate(all="ignore"):
        return {
            "mean": float(np.ldexp(scaled.mean(), exponent)),
            "median": _quartile(values, 0.5),
            "std": float(np.ldexp(scaled.std(ddof=1), exponent)) if len(runs) > 1 else None,
            "iqr": _quartile(values, 0.75) - _quartile(values, 0.25),
            "best": float(values.min()),
            "worst": float(values.max()),
        }


def summarize(problem: ProblemInfo, runs: Sequence[Run]) -> Summary:
    return Summary(
        problem=problem.name,
        method=runs[0].method,
        runs=len(runs),
        errors=sum(run.error is not None for run in runs),
        cpu_seconds=sum(run.cpu_seconds for run in runs) / len(runs),
        **_target_figures(problem, runs),
        **_value_figures(runs),
    )


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down adjustment, which bounds the chance of any false finding."""
    order = np.argsort(p_values)
    scaled = np.asarray(p_values)[order] * np.arange(len(order), 0, -1)
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(np.maximum.accumulate(scaled), 1)
    return [float(p) for p in adjusted]


def least_runs(tests: int) -> int:
    """The fewest runs of each method with which one of so many tests can be significant.

    That takes two methods whose runs do not overlap at all, and ties are left aside.
    """
    from scipy.stats import mannwhitneyu

    runs = 2
    while mannwhitneyu(range(runs), range(runs, 2 * runs)).pvalue * tests >= ALPHA:
        runs += 1
    return runs


def _standing(problem: ProblemInfo, run: Run) -> tuple[bool, float]:
    cost = run.target_nit if problem.max_evals is None else run.target_nfev
    return (True, run.fun) if cost is None else (False, cost)


def _rank_test(
    problem: ProblemInfo, first: Sequence[Run], second: Sequence[Run]
) -> tuple[str, str, str, float, float]:
    from scipy.stats import mannwhitneyu

    standings = [_standing(problem, run) for run in (*first, *second)]
    place = {standing: i for i, standing in enumerate(sorted(set(standings)))}
    places = [place[standing] for standing in standings]
    effect, p = 0.5, 1.0
    if len(place) > 1:
        wins, p = mannwhitneyu(places[len(first) :], places[: len(first)])
        effect = wins / (len(first) * len(second))
    if effect < 0.5:
        first, second, effect = second, first, 1 - effect
    return problem.name, first[0].method, second[0].method, float(effect), float(p)


def rank_tests(groups: Mapping[ProblemInfo, Mapping[str, Sequence[Run]]]) -> list[RankTest]:
    """Test each pair of methods on each problem."""
    raw = [
        _rank_test(problem, *pair)
        for problem, by_method in groups.items()
        for pair in combinations(by_method.values(), 2)
    ]
    adjusted = holm([test[-1] for test in raw])
    return [RankTest(*test, p, p < ALPHA) for test, p in zip(raw, adjusted, strict=True)]
