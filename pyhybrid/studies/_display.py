"""What a study's table says, as plain text and as Markdown."""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from pyhybrid.studies._records import ProblemInfo
from pyhybrid.studies._statistics import ALPHA, Summary, least_runs
from pyhybrid.studies._tables import Cell, markdown_table, markdown_text, one_line, text_table

if TYPE_CHECKING:
    from pyhybrid.studies._study import Study


def interval_text(summary: Summary) -> str:
    assert summary.success_low is not None and summary.success_high is not None
    return f"{100 * summary.success_low:.0f}-{summary.success_high:.0%}"


def _value(value: float, problem: ProblemInfo) -> Cell:
    """Values near an optimum of -1 differ only in their later digits."""
    return f"{value:.7g}" if problem.f_opt != 0 and 1e-3 < abs(value) < math.inf else value


def _cells(summary: Summary, problem: ProblemInfo) -> dict[str, Cell]:
    cells: dict[str, Cell] = {"method": summary.method}
    if problem.target is None:
        cells["runs"] = summary.runs
    else:
        cells |= {
            "success": f"{summary.successes}/{summary.runs}",
            "95% CI": interval_text(summary),
            "stuck": summary.stuck,
            "gens": summary.generations,
            "evals": summary.evaluations,
            "ERT": summary.ert,
        }
    return cells | {
        "mean": _value(summary.mean, problem),
        "median": _value(summary.median, problem),
        "std": summary.std,
        "CPU s": f"{summary.cpu_seconds:.2g}" if summary.cpu_seconds < 10 else summary.cpu_seconds,
    }


def _heading(study: "Study", problem: ProblemInfo) -> str:
    settings = study.settings
    has_variant = problem.source.startswith(f"{problem.name}(") and "," in problem.source
    facts = [f"{problem.dim}-D"]
    facts += ["shifted in each run"] * settings.shift + ["rotated in each run"] * settings.rotate
    if problem.max_evals is not None:
        facts.append(f"at most {problem.max_evals:,} evaluations")
    if settings.max_iter is not None:
        facts.append(f"at most {settings.max_iter:,} generations")
    facts.append("no target" if problem.target is None else f"target {problem.target:.10g}")
    return f"{problem.source if has_variant else problem.name}: {', '.join(facts)}"


def _findings(study: "Study", problem: ProblemInfo) -> Iterator[str]:
    tests = [test for test in study.tests if test.problem == problem.name]
    real = [test for test in tests if test.significant]
    beaten = {
        method: [f"{it.worse} (p={it.p_holm:.2g})" for it in real if it.better == method]
        for method in study.methods
    }
    for method in sorted(beaten, key=lambda method: -len(beaten[method])):
        if beaten[method]:
            yield f"{method} beats {', '.join(beaten[method])}"
    if tests and not real:
        yield "No difference is significant."
    for method in study.methods:
        if errors := [run.error for run in study.select(method, problem.name) if run.error]:
            yield f"{len(errors)} of the runs of {method} raised, the first with {errors[0]}"


def _footer(study: "Study") -> str:
    notes = [f"Seed {study.settings.seed}."]
    if any(problem.target is not None for problem in study.problems):
        notes.append("gens, evals: means to the target. ERT: evaluations spent for each success.")
    if study.tests:
        tests = "1 test" if len(study.tests) == 1 else f"{len(study.tests)} tests"
        notes.append(
            f"\n'Beats': Mann-Whitney, p below {ALPHA} with Holm's correction for {tests}."
        )
        needed = least_runs(len(study.tests))
        has_finding = any(test.significant for test in study.tests)
        if not has_finding and max(it.runs for it in study.summaries) < needed:
            notes.append(
                f"\nThe runs are too few for the test to find any difference: it needs {needed}."
            )
    if not study.complete:
        planned = study.settings.runs * len(study.methods) * len(study.problems)
        notes.append(f"\nIncomplete: {len(study.runs):,} of {planned:,} runs finished.")
    return " ".join(notes).replace(" \n", "\n")


def _render(study: "Study", section: Callable[[str, list[list[Cell]], list[str]], str]) -> str:
    sections = []
    for problem in study.problems:
        cells = [_cells(it, problem) for it in study.summaries if it.problem == problem.name]
        if cells:
            rows: list[list[Cell]] = [list(cells[0]), *(list(row.values()) for row in cells)]
            sections.append(section(_heading(study, problem), rows, [*_findings(study, problem)]))
    return "\n\n".join([*sections, _footer(study)])


def _text_section(heading: str, rows: list[list[Cell]], findings: list[str]) -> str:
    lines = [f"  {one_line(finding)}" for finding in findings]
    return "\n".join([one_line(heading), text_table(rows, labels=1), *lines])


def _markdown_section(heading: str, rows: list[list[Cell]], findings: list[str]) -> str:
    parts = [f"### {markdown_text(heading)}", markdown_table(rows, labels=1)]
    if findings:  # in a table, since a name at the start of a line could begin a list
        parts.append(markdown_table([["findings"], *([it] for it in findings)], labels=1))
    return "\n\n".join(parts)


def as_text(study: "Study") -> str:
    return _render(study, _text_section)


def as_markdown(study: "Study") -> str:
    return _render(study, _markdown_section) + "\n"
