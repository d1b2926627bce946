"""``pyhybrid reproduce``: the experiments of the three papers."""

import argparse
from typing import TYPE_CHECKING

from pyhybrid._inputs.checks import seed_number
from pyhybrid._workers import read_worker_count
from pyhybrid.cli.parser import WHOLE, Subparsers

if TYPE_CHECKING:
    from pyhybrid._papers.report import Part


def add_parser(subparsers: Subparsers) -> None:
    """Add this command to the command line."""
    parser = subparsers.add_parser(
        "reproduce",
        help="repeat the experiments of a paper",
        description="Repeat a paper's experiments, and write our tables and plots beside its own "
        "figures. All three papers take some minutes.",
    )
    add = parser.add_argument
    add("paper", metavar="PAPER", help="gaabc, aga-pso, hcga or all")
    add("-o", "--out", default="reproduced", metavar="DIR", help="for the reports (reproduced)")
    add("--quick", action="store_true", help="only a few runs, to try the command out")
    add("-s", "--seed", **WHOLE, default=1, help="decides all runs (1)")
    add("-j", "--workers", **WHOLE, help="the number of threads (all cores)")
    add("--progress", action=argparse.BooleanOptionalAction, help="a bar (shown on a terminal)")
    parser.set_defaults(run=run)


def _show(part: "Part") -> None:
    from pyhybrid._papers.report import Heading, Table, wrapped
    from pyhybrid.studies._tables import text_table

    if isinstance(part, Heading):
        print(f"{part.title}\n{'=' * len(part.title)}\n{wrapped(part.text)}\n", flush=True)
    elif isinstance(part, Table):
        print(f"{part.title}\n{text_table(part.cells(), part.labels)}\n", flush=True)


def run(args: argparse.Namespace) -> int:
    """Write the reports, and print their tables as they come."""
    from pyhybrid._papers import write_reports
    from pyhybrid._papers.lab import Lab

    workers = None if args.workers is None else read_worker_count(args.workers)
    lab = Lab(args.quick, seed_number(args.seed), workers, args.progress)
    for path in write_reports(args.paper, args.out, lab, _show):
        print(f"Wrote {path}")
    return 0
