"""``pyhybrid compare``: many runs of several methods, as a table, files and plots."""

import argparse
import os
import re
from contextlib import nullcontext
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyhybrid
from pyhybrid.cli import values
from pyhybrid.cli.bounds import parse_bounds
from pyhybrid.cli.errors import RunError, UsageError, describe
from pyhybrid.cli.loading import is_reference, load
from pyhybrid.cli.output import print_json, prints_sent_to_stderr
from pyhybrid.cli.parser import LIST, REAL, WHOLE, Subparsers

if TYPE_CHECKING:
    from pyhybrid.studies import Study

_EXAMPLES = """examples:
  pyhybrid compare rastrigin griewank --dim 10 --methods auto de hcga:islands=16
  pyhybrid compare model.py:loss --bounds -5:5 0:1 --methods auto peers.py:scipy_de -j 4
  pyhybrid compare sphere --shift --out study.json table.csv --plots figures
  pyhybrid compare --load study.json --out table.md"""

_PASSED_ON = (
    "runs",
    "seed",
    "workers",
    "max_evals",
    "max_iter",
    "tolerance",
    "target",
    "dim",
    "on_error",
)


def _add_problem_flags(add: Any) -> None:
    add("-p", "--problems", "--functions", **LIST, metavar="PROBLEM", help="the same, as a flag")
    add("-d", "--dim", **WHOLE, help="the number of variables (built-in functions: 30)")
    add("-b", "--bounds", **LIST, metavar="LOW:HIGH", help="of your functions, as in `run`")
    add("--f-opt", **REAL, help="the least value of your functions, if you know it")
    add("--target", **REAL, help="the value at which a run succeeds, in place of --tolerance")
    add("--shift", action="store_true", help="move a built-in function's optimum in each run")
    add("--rotate", action="store_true", help="rotate a built-in function in each run")


def _add_run_flags(add: Any) -> None:
    kinds = "NAME, NAME:OPTION=VALUE,... or FILE.py:FUNCTION (all of ours by default)"
    add("-m", "--methods", "--method", **LIST, metavar="METHOD", help=kinds)
    add("-r", "--runs", **WHOLE, help="of each method on each problem (20)")
    add("--max-evals", **WHOLE, help="the evaluations of a run (10,000 x dim)")
    add("--max-iter", **WHOLE, help="the generations of a run")
    add("--tolerance", **REAL, help="a run succeeds and stops this close to the optimum (1e-4)")
    add("--no-target", action="store_true", help="spend the whole budget, and rank by final value")
    add("--instruments", **LIST, metavar="NAME", help="such as diversity, for --plots")
    add("-s", "--seed", **WHOLE, help="makes the study repeatable")
    add("-j", "--workers", **WHOLE, help="-1 for all cores (built-in functions: all; yours: 1)")
    add("--on-error", choices=["raise", "skip"], help="skip ends only the run that raises")
    add("--progress", action=argparse.BooleanOptionalAction, help="a bar (shown on a terminal)")


def _add_output_flags(add: Any) -> None:
    add(
        "-o", "--out", **LIST, metavar="FILE", help=".json for the study, .csv or .md for its table"
    )
    add("--plots", metavar="DIR", help="write PNG files there")
    add("--json", action="store_true", help="print the table's rows as JSON")
    add("--load", metavar="FILE", help="run nothing, and take the study from this .json file")


def add_parser(subparsers: Subparsers) -> None:
    """Add this command to the command line."""
    parser = subparsers.add_parser(
        "compare",
        help="compare methods over many runs",
        usage="%(prog)s PROBLEM ... [--methods METHOD ...] [flags]",
        description="Run each method on each problem many times, and test the differences.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "named",
        nargs="*",
        metavar="PROBLEM",
        help="a name from `pyhybrid list`, or FILE.py:FUNCTION",
    )
    _add_problem_flags(parser.add_argument_group("the problems").add_argument)
    _add_run_flags(parser.add_argument_group("the runs").add_argument)
    _add_output_flags(parser.add_argument_group("the result").add_argument)
    parser.set_defaults(run=run)


def _split(words: list[str]) -> list[str]:
    """Commas part items too, but not the options of a method, nor the letters of a file's name."""
    items: list[str] = []
    for word in words:
        is_whole = os.path.exists(word.partition(":")[0]) and ":" in word
        items += [word] if is_whole else re.split(r",\s*(?![\w-]+\s*=)(?=[A-Za-z])", word)
    return [item.strip(", ") for item in items]


def _read_method(word: str) -> object:
    if options := re.fullmatch(r"([\w-]+)(?::(.*=.*)|\((.*=.*)\))", word):
        return options[1], values.parse_options([options[2] or options[3]])
    return load(word) if is_reference(word) else word


def _read_problem(word: str, args: argparse.Namespace) -> object:
    if not is_reference(word):
        return word
    found = load(word)
    if isinstance(found, pyhybrid.Problem | pyhybrid.functions.Function):
        return found
    if not args.bounds:
        raise UsageError(
            f"{word} needs --bounds: LOW:HIGH for each variable, or one pair and --dim"
        )
    box = parse_bounds(args.bounds, args.dim, beside=word)
    return pyhybrid.Problem(found, box, args.f_opt)


def _read_arguments(args: argparse.Namespace) -> dict[str, Any]:
    """Return the arguments of `pyhybrid.compare`."""
    problems, methods = _split(args.named + args.problems), _split(args.methods)
    while methods and methods[-1].lower() in pyhybrid.functions.names():
        problems.insert(0, methods.pop())  # --methods takes the problems that come after it
    if not problems:
        raise UsageError("say what to compare on: a name from `pyhybrid list`, or file.py:function")
    has_own_flags = args.bounds or args.f_opt is not None
    if has_own_flags and not any(map(is_reference, problems)):
        raise UsageError("--bounds and --f-opt are for your own functions")
    if args.no_target and (args.tolerance is not None or args.target is not None):
        raise UsageError("--no-target goes with neither --tolerance nor --target")
    return {
        "methods": [_read_method(word) for word in methods] or pyhybrid.methods(),
        "problems": [_read_problem(word, args) for word in problems],
        "instruments": values.split_list(args.instruments),
        **{name: getattr(args, name) for name in ("shift", "rotate", "progress")},
        **{name: getattr(args, name) for name in _PASSED_ON if getattr(args, name) is not None},
        **({"tolerance": None} if args.no_target else {}),
    }


def _check_outputs(args: argparse.Namespace) -> None:
    """So that no long study ends on a path that cannot be written."""
    from pyhybrid.studies._study import read_study_path

    paths = [Path(read_study_path(path)[0]) for path in args.out]
    places = [path.parent for path in paths] + [path for path in paths if path.exists()]
    if args.plots:
        import_module("pyhybrid.plots")
        places.append(Path(args.plots).expanduser())
        places[-1].mkdir(parents=True, exist_ok=True)
    for place in places:
        if not os.access(place, os.W_OK):
            cause = "is write-protected" if place.exists() else "does not exist"
            raise UsageError(f"cannot save the result: {place} {cause}")


def _write_plots(study: "Study", folder: Path) -> None:
    from matplotlib.figure import Figure

    from pyhybrid import plots

    plots.convergence(study, figure=Figure()).savefig(folder / "convergence.png")
    plots.targets(study, figure=Figure()).savefig(folder / "targets.png")
    for name in {name for run in study.runs for name in run.readings} - {"nit"}:
        plots.instrument(study, name, figure=Figure()).savefig(folder / f"{name}.png")


def _deliver(study: "Study", args: argparse.Namespace) -> None:
    try:  # the files come first, as the reader of a pipe may have left
        for path in args.out:
            study.save(path)
        if args.plots:
            _write_plots(study, Path(args.plots).expanduser())
    finally:
        if args.json:
            print_json(study.rows())
        else:
            print(study, flush=True)


def run(args: argparse.Namespace) -> int:
    """Compare, and deliver the runs that finished even if the study was cut short."""
    _check_outputs(args)
    if args.load:
        if args.named or args.problems or args.methods:
            raise UsageError("--load runs nothing, so it takes no problems or methods")
        _deliver(pyhybrid.Study.load(args.load), args)
        return 0
    try:
        with prints_sent_to_stderr() if args.json else nullcontext():
            study = pyhybrid.compare(**_read_arguments(args))
    except BaseException as error:
        if not hasattr(error, "pyhybrid_study"):
            raise
        if error.pyhybrid_study.runs:
            _deliver(error.pyhybrid_study, args)
        if isinstance(error, KeyboardInterrupt):
            raise
        where = [f" ({it})" for it in getattr(error, "__notes__", []) if it.startswith("in run")]
        raise RunError(describe(error) + "".join(where)) from error
    _deliver(study, args)
    return 0
