"""``pyhybrid run``: one optimization of a built-in function or of the user's own."""

import argparse
import sys
from contextlib import nullcontext
from typing import Any

from pyhybrid import Result, functions, maximize, methods, minimize
from pyhybrid.cli import values
from pyhybrid.cli.errors import FAILED, RunError, UsageError, describe, place_of
from pyhybrid.cli.loading import is_reference
from pyhybrid.cli.output import print_json, print_result, prints_sent_to_stderr
from pyhybrid.cli.parser import LIST, REAL, WHOLE, Subparsers
from pyhybrid.cli.problem import read_problem

_USAGE = """%(prog)s NAME [--dim N] [flags]
       %(prog)s FILE.py:FUNCTION --bounds LOW:HIGH ... [flags]"""
_EXAMPLES = """examples:
  pyhybrid run rastrigin --dim 30 --method gaabc
  pyhybrid run model.py:loss --bounds -5:5 0:1 --max-evals 1e4 --json
  pyhybrid run model.py:loss --bounds -5:5 --dim 8 --workers 4 --checkpoint run.ckpt"""

_PASSED_ON = (
    *("method", "seed", "vectorized", "on_error", "constraint_tol", "workers", "checkpoint"),
    *("max_evals", "max_iter", "max_time", "target", "patience"),
)
_SEED: dict[str, Any] = {"type": values.whole_number, "nargs": "?", "const": 1, "metavar": "SEED"}


def _add_problem_flags(add: Any) -> None:
    add(
        "-b",
        "--bounds",
        **LIST,
        metavar="LOW:HIGH",
        help="a pair for each variable, one pair for all, or the name of a list in your file",
    )
    add("-d", "--dim", **WHOLE, help="the number of variables (built-in functions: 30)")
    add("--maximize", action="store_true", help="seek the greatest value")
    add("--integers", nargs="*", action="extend", metavar="I", help="x[I] is whole; alone: all are")
    add("--integrality", **LIST, metavar="0|1", help="the same, as a flag for each variable")
    add("--constraint", "--constraints", **LIST, metavar="G", help="a function with G(x) <= 0")
    add("--equality", **LIST, metavar="H", help="a function with H(x) = 0")
    add("--constraint-tol", **REAL, help="how far from 0 an equality may be (1e-6)")
    add("--args", **LIST, metavar="VALUE", help="more arguments for your function, after x")
    add("--vectorized", action="store_true", help="your function takes a point in each row")
    add("--shift", **_SEED, help="move a built-in function's optimum")
    add("--rotate", **_SEED, help="rotate a built-in function")


def _add_search_flags(add: Any) -> None:
    add("-m", "--method", metavar="NAME", help=f"{', '.join(methods())} (the first by default)")
    add("-o", "--option", "--options", **LIST, metavar="NAME=VALUE", help="see `pyhybrid list`")
    add("--pop-size", **WHOLE, help="short for --option pop_size=N")
    add("--x0", nargs="+", action="append", default=[], metavar="X", help="a point to try first")
    add("-s", "--seed", **WHOLE, help="makes the run repeatable")


def _add_stop_flags(add: Any) -> None:
    add("--max-evals", **WHOLE, help="stop after N evaluations")
    add("--max-iter", **WHOLE, help="stop after N generations")
    add("--max-time", type=values.seconds, metavar="TIME", help="stop after 90, 90s, 1.5m or 2h")
    add("--target", **REAL, help="stop at a value this good")
    add("--patience", **WHOLE, help="stop after N evaluations with no improvement")


def _add_running_flags(add: Any) -> None:
    add("-j", "--workers", **WHOLE, help="evaluate in N processes; -1 for all cores")
    add("--on-error", choices=["raise", "skip"], help="skip ranks a point that raises as worst")
    add("--checkpoint", metavar="PATH", help="save the run there; the same command resumes it")
    add("--progress", action=argparse.BooleanOptionalAction, help="a bar (shown on a terminal)")
    add("--json", action="store_true", help="print the whole result as JSON")


def add_parser(subparsers: Subparsers) -> None:
    """Add this command to the command line."""
    parser = subparsers.add_parser(
        "run",
        help="minimize a built-in function or your own",
        usage=_USAGE,
        description="Minimize a built-in function or your own.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "objective", nargs="?", help="a name from `pyhybrid list`, or FILE.py:FUNCTION"
    )
    _add_problem_flags(parser.add_argument_group("the problem").add_argument)
    _add_search_flags(parser.add_argument_group("the search").add_argument)
    stops = "With no --max-... flag: 10,000 x dim evaluations, and a patience of 2,000 x dim."
    _add_stop_flags(parser.add_argument_group("when to stop", stops).add_argument)
    _add_running_flags(parser.add_argument_group("running").add_argument)
    parser.set_defaults(run=run)


def _reclaim_objective(args: argparse.Namespace) -> str:
    """A flag that takes a list also takes the objective, if that comes after it."""
    lists = [args.bounds, *args.x0, args.option, args.integers, args.integrality, args.args]
    for words in [*lists, args.constraint, args.equality]:
        last = words[-1] if words else ""
        if last.lower() in functions.names() or is_reference(last):
            return str(words.pop())
    raise UsageError("say what to minimize: a name from `pyhybrid list`, or file.py:function")


def _read_arguments(args: argparse.Namespace) -> dict[str, Any]:
    """Return the arguments of `pyhybrid.minimize`."""
    if args.integrality and args.integers is not None:
        raise UsageError("give --integers or --integrality, but not both")
    args.objective = args.objective or _reclaim_objective(args)
    size = {} if args.pop_size is None else {"pop_size": args.pop_size}
    return {
        **{name: getattr(args, name) for name in _PASSED_ON if getattr(args, name) is not None},
        "options": values.parse_options(args.option) | size,
        "progress": sys.stderr.isatty() if args.progress is None else args.progress,
        **read_problem(args),
    }


def _hint(error: BaseException, result: Result) -> str:
    """The flag that is most likely to help with an error from the user's function."""
    if result.nfev:
        can_be_skipped = isinstance(error, Exception) and place_of(error)
        return " (--on-error skip goes on past a point that raises)" if can_be_skipped else ""
    if isinstance(error, IndexError) or "values to unpack" in str(error):
        return f" (x has length {len(result.x)}; see --bounds and --dim)"
    if "positional argument" in str(error):
        return " (the function gets all variables as one array, and then --args)"
    return ""


def _print(result: Result, args: argparse.Namespace) -> None:
    if args.json:
        print_json(result.as_dict())
    else:
        print_result(result, has_constraints=bool(args.constraint or args.equality))
    sys.stdout.flush()


def run(args: argparse.Namespace) -> int:
    """Optimize and print the result, which is the best so far if the run was cut short."""
    cut_short_by = None
    with prints_sent_to_stderr() if args.json else nullcontext():
        arguments = _read_arguments(args)
        try:
            result = (maximize if args.maximize else minimize)(**arguments)
        except BaseException as error:
            if not hasattr(error, "pyhybrid_result"):
                raise
            result, cut_short_by = error.pyhybrid_result, error
    if result.nfev:
        _print(result, args)
    if cut_short_by is None:
        return 0 if result.success else FAILED
    hint = _hint(cut_short_by, result)
    is_in_run = result.nfev or hint or place_of(cut_short_by)
    if isinstance(cut_short_by, KeyboardInterrupt) or not is_in_run:
        raise cut_short_by
    raise RunError(describe(cut_short_by) + hint) from cut_short_by
