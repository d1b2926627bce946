"""Repeats the experiments of the three papers. Each has a module that yields its report's parts."""

import os
import warnings
from collections.abc import Callable
from pathlib import Path

from pyhybrid._inputs import checks
from pyhybrid._inputs.keywords import Seed
from pyhybrid._papers import li_lu_jie, pan, yun_gen
from pyhybrid._papers.lab import Lab
from pyhybrid._papers.report import NO_MATPLOTLIB, Part, Report, can_draw
from pyhybrid._storage.saved import PathLike

PAPERS = {"gaabc": pan, "aga-pso": yun_gen, "hcga": li_lu_jie}


def _read_papers(paper: object) -> list[str]:
    choices = {name.replace("-", ""): [name] for name in PAPERS} | {"all": list(PAPERS)}
    key = paper.lower().replace("-", "").replace("_", "") if isinstance(paper, str) else ""
    if key not in choices:
        raise checks.unknown_name("paper", paper, [*PAPERS, "all"])
    return choices[key]


def write_reports(paper: str, out: PathLike, lab: Lab, show: Callable[[Part], None]) -> list[Path]:
    names = _read_papers(paper)
    if not isinstance(out, str | os.PathLike):
        raise TypeError(f"out must be the path of a folder, but is {checks.show(out)}")
    reports = {name: Report(Path(out).expanduser() / name) for name in names}
    if not can_draw():
        warnings.warn(f"the plots are left out, as {NO_MATPLOTLIB}", stacklevel=3)
    for name, report in reports.items():
        for part in PAPERS[name].experiments(lab):
            report.add(part)
            show(part)
    return [report.path for report in reports.values()]


def reproduce(
    paper: str,
    out: PathLike,
    *,
    quick: bool = False,
    seed: Seed = 1,
    workers: object = None,
    progress: bool | None = None,
) -> list[Path]:
    """Repeat a paper's experiments, and write our tables and plots beside its figures.

    Each paper gets a folder in `out`, with report.md, a CSV file for each table and a PNG file for
    each plot. They are written as the work goes on. Without matplotlib the plots are left out.

    Args:
        paper: "gaabc", "aga-pso", "hcga" or "all".
        out: A folder, which is made if need be.
        quick: Make only a few runs of each experiment, to try the command out.
        seed: Decides all runs.
        workers: As in `compare`. The default is all cores.
        progress: As in `compare`.

    Returns:
        The path of each report.
    """
    lab = Lab(checks.flag("quick", quick), checks.seed_number(seed), workers, progress)
    return write_reports(paper, out, lab, show=lambda part: None)
