"""How the experiments are run, and the tables that every paper gets."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from pyhybrid._native.registry import VERSION
from pyhybrid._papers.report import Heading, Table
from pyhybrid.studies import Study, Summary, compare
from pyhybrid.studies._display import interval_text
from pyhybrid.studies._tables import Cell

_QUICK_DIVISOR = 100


@dataclass(frozen=True)
class Lab:
    """The user's settings, which hold for every experiment."""

    quick: bool
    seed: int
    workers: object
    progress: bool | None

    def compare(
        self, methods: object, problems: object, runs: int, quick_runs: int = 2, **settings: Any
    ) -> Study:
        if self.quick:
            runs = max(quick_runs, runs // _QUICK_DIVISOR)
        settings.update(seed=self.seed, workers=self.workers, progress=self.progress)
        return compare(methods, problems, runs=runs, **settings)

    def heading(self, title: str, text: str) -> Heading:
        made = f"Made by pyhybrid {VERSION} with seed {self.seed}."
        if self.quick:
            made += " This is a quick trial: its runs are too few to bear out any claim."
        return Heading(title, f"{text}\n\n{made}")


def names_of_problems(study: Study) -> list[str]:
    return [problem.name for problem in study.problems]


def _median_error(study: Study, summary: Summary) -> float:
    f_opt = study.problems[names_of_problems(study).index(summary.problem)].f_opt
    assert f_opt is not None
    return summary.median - f_opt


def successes(summary: Summary) -> str:
    return f"{summary.successes} of {summary.runs}"


def success_table(name: str, title: str, text: str, study: Study) -> Table:
    rows: list[dict[str, Cell]] = [
        {
            "function": it.problem,
            "method": it.method,
            "successes": successes(it),
            "95% CI": interval_text(it),
            "evaluations": it.evaluations,
            "ERT": it.ert,
            "median error": _median_error(study, it),
        }
        for it in study.summaries
    ]
    legend = (
        "Evaluations are means over the successes. ERT, the expected running time, is the "
        "evaluations of all runs over the number of successes."
    )
    return Table(name, title, f"{text} {legend}", rows)


def shift_table(name: str, title: str, text: str, centred: Study, shifted: Study) -> Table:
    rows = []
    for summary in shifted.summaries:
        row: dict[str, Cell] = {"function": summary.problem, "method": summary.method}
        for prefix, study in (("", centred), ("shifted: ", shifted)):
            it = study.summary(summary.method, summary.problem)
            row[f"{prefix}successes"] = successes(it)
            row[f"{prefix}G"] = it.generations
            row[f"{prefix}error"] = _median_error(study, it)
        rows.append(row)
    legend = (
        "Each shifted run has its optimum at a place of its own in the middle 80% of the box. G is "
        "the mean generations of the successes, and the error is the median."
    )
    return Table(name, title, f"{text} {legend}", rows)


def verdict(study: Study, method: str, rival: str) -> Callable[[str], str]:
    """For each problem, whether `method` beats `rival`."""

    def on(problem: str) -> str:
        if study.beats(method, rival, problem):
            return "yes"
        return "reversed" if study.beats(rival, method, problem) else "not shown"

    return on


def claims_table(study: Study, claims: Mapping[str, Callable[[str], Cell]]) -> Table:
    rows: list[dict[str, Cell]] = [
        {"claim": claim} | {problem: judge(problem) for problem in names_of_problems(study)}
        for claim, judge in claims.items()
    ]
    text = (
        "One method beats another if a Mann-Whitney test says so at 5%, with Holm's correction for "
        "all pairs of the experiment. Successes rank first, by their cost, so a method that is "
        "usually quicker can beat one that is more reliable. 'Reversed' means that the other one "
        "wins, and 'not shown' that the test finds no difference."
    )
    return Table("claims", "The claims", text, rows, labels=1)
