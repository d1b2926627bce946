"""``pyhybrid run``, ``fit`` and ``pareto``: one search, of a function or of a program."""

import argparse
import sys
from collections.abc import Callable
from contextlib import ExitStack, nullcontext
from functools import partial
from typing import Any, NamedTuple

from pyhybrid import Front, functions, least_squares, maximize, minimize, pareto
from pyhybrid._objective.command import CommandError
from pyhybrid.cli import files, values
from pyhybrid.cli.errors import FAILED, RunError, UsageError, describe, place_of
from pyhybrid.cli.flags import add_flags
from pyhybrid.cli.loading import is_reference, names_a_function
from pyhybrid.cli.output import print_front, print_json, print_result, prints_sent_to_stderr
from pyhybrid.cli.parser import Subparsers
from pyhybrid.cli.problem import read_problem
from pyhybrid.cli.problem_file import fill_in, is_problem_file

_USAGE = """%(prog)s FILE.py:FUNCTION --bounds LOW:HIGH ... [flags]
       %(prog)s --var NAME=LOW:HIGH ... [flags] -- PROGRAM ARGUMENT ...
       %(prog)s PROBLEM.toml [flags]"""


class _Kind(NamedTuple):
    summary: str
    default_stop: str
    examples: list[str]


_BUDGET = "10,000 x dim evaluations, and a patience of 2,000 x dim"
_KINDS = {
    "run": _Kind(
        "minimize a built-in function, your own, or a program's output",
        _BUDGET,
        [
            "rastrigin --dim 30 --method gaabc",
            "model.py:loss --bounds -5:5 0:1 --max-evals 1e4 --json",
            "--var gain=0:5 cell=gru,lstm --max-evals 200 -j 4 -- ./sim {gain} {cell}",
        ],
    ),
    "fit": _Kind(
        "fit a model by least squares, given its residuals",
        "until several independent starts agree",
        [
            "model.py:residuals --x0 1 1",
            "model.py:residuals --bounds 0: 0:10 --x0 1 1 --loss huber",
        ],
    ),
    "pareto": _Kind(
        "find the best trade-offs between several objectives",
        _BUDGET,
        [
            "beam.py:costs --bounds 1:9 1:9 --max-evals 2000 --export front.csv --plot front.png",
            "--var wall=1:9 --objectives mass strength --maximize strength -- ./sim {wall}",
        ],
    ),
}

_PASSED_ON = (
    *("method", "seed", "vectorized", "on_error", "constraint_tol", "workers", "checkpoint"),
    *("max_evals", "max_iter", "max_time", "target", "patience", "noisy", "timeout"),
    *("inequalities", "equalities", "asynchronous", "loss", "f_scale"),
)


def add_parser(subparsers: Subparsers) -> None:
    """Add these commands to the command line."""
    for name, kind in _KINDS.items():
        parser = subparsers.add_parser(
            name,
            help=kind.summary,
            usage="%(prog)s NAME [--dim N] [flags]\n       " * (name == "run") + _USAGE,
            description=f"{kind.summary.capitalize()}.",
            epilog="\n".join(["examples:", *(f"  pyhybrid {name} {it}" for it in kind.examples)]),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            takes_program=True,
        )
        built_in = "a name from `pyhybrid list`, " * (name == "run")
        parser.add_argument(
            "objective", nargs="?", help=f"{built_in}FILE.py:FUNCTION or PROBLEM.toml"
        )
        add_flags(parser, name, kind.default_stop)
        parser.set_defaults(run=partial(run, name, parser))


def _find_objective(args: argparse.Namespace) -> None:
    """A flag that takes a list also takes the objective, if that comes after it."""

    def is_objective(word: str) -> bool:
        return word.lower() in functions.names() or is_problem_file(word)

    alone = args.program[0] if not args.objective and len(args.program or []) == 1 else ""
    if is_objective(alone) or names_a_function(alone):  # -- only ended the flags
        args.objective = args.program.pop()
    if args.objective or args.program or args.command:
        return
    lists = [args.bounds, *args.x0, args.option, args.integers, args.integrality, args.args]
    more = [getattr(args, name, []) for name in ("objectives", "maximize", "weights")]
    for words in [*lists, args.var, args.start_values, *more, args.constraint, args.equality]:
        last = words[-1] if isinstance(words, list) and words else ""
        if is_objective(last) or (is_reference(last) and "=" not in last):
            args.objective = words.pop()
            return
    raise UsageError(
        "say what to minimize: a name from `pyhybrid list`, file.py:function, a .toml file, or a "
        "program after --"
    )


def _read_objectives(args: argparse.Namespace) -> dict[str, Any]:
    """The arguments `objectives` and `maximize` of `pareto`."""
    names = [it.strip() for word in args.objectives for it in word.split(",") if it.strip()]
    count = int(names.pop()) if len(names) == 1 and names[0].isdecimal() else len(names)
    objectives = names or count or None
    if not args.maximize:
        return {"objectives": objectives, "maximize": args.maximize is not None}
    wanted = {it.strip() for word in args.maximize for it in word.split(",")}
    labels = [{str(k), names[k] if names else f"fun{k}"} for k in range(min(count, 100))]
    if not wanted <= set().union(*labels):
        raise UsageError(
            f"--maximize takes names or indices of the --objectives, as in `--objectives mass "
            f"strength --maximize strength`, but got {' '.join(args.maximize)}"
        )
    return {"objectives": objectives, "maximize": [bool(it & wanted) for it in labels]}


def _read_weights(args: argparse.Namespace) -> list[float] | None:
    weights = values.parse_numbers("--weights", getattr(args, "weights", []))
    if weights and not (all(0 <= it < float("inf") for it in weights) and any(weights)):
        raise UsageError("--weights must be at least 0, and not all 0")
    return weights or None


def _read_search(command: str, args: argparse.Namespace) -> Callable[..., Any]:
    """Return the entry point, with all of its arguments but the log."""
    if args.integrality and args.integers is not None:
        raise UsageError("give --integers or --integrality, but not both")
    files.check_paths(args)
    given = {name: getattr(args, name, None) for name in (*_PASSED_ON, "pop_size")}
    size = {} if (pop_size := given.pop("pop_size")) is None else {"pop_size": pop_size}
    arguments = {
        **{name: value for name, value in given.items() if value is not None},
        "options": values.parse_options(args.option) | size,
        "progress": sys.stderr.isatty() if args.progress is None else args.progress,
        **read_problem(args, command),
    }
    if command == "pareto":
        return partial(pareto, **arguments, **_read_objectives(args))
    entry = least_squares if command == "fit" else maximize if args.maximize else minimize
    return partial(entry, **arguments)


def _hint(error: BaseException, result: Any) -> str:
    """The flag that is most likely to help with an error from the user's function."""
    if result.nfev or isinstance(error, TimeoutError):
        is_failure = place_of(error) or isinstance(error, CommandError | TimeoutError)
        can_be_skipped = isinstance(error, Exception) and is_failure
        return " (--on-error skip goes on past a point that raises)" if can_be_skipped else ""
    if isinstance(error, IndexError) or "values to unpack" in str(error):
        return f" (x has length {result.x.shape[-1]}; see --bounds and --dim)"
    if "positional argument" in str(error):
        return " (the function gets all variables as one array, and then --args)"
    return ""


def _print(result: Any, args: argparse.Namespace, weights: list[float] | None) -> None:
    is_front = isinstance(result, Front)
    pick = result.pick(weights) if is_front and len(result) else None
    if args.json:
        print_json(result.as_dict() | ({"pick": pick} if is_front else {}))
    elif is_front:
        print_front(result, pick)
    else:
        limits = args.constraint or args.equality or args.inequalities or args.equalities
        print_result(result, has_constraints=bool(limits))
    sys.stdout.flush()


def _report(
    result: Any, args: argparse.Namespace, log: str | None, weights: list[float] | None
) -> None:
    fits = weights is None or len(weights) == len(result.objectives)
    _print(result, args, weights if fits else None)
    files.save_files(result, args, log, weights if fits else None)
    if not fits:
        raise UsageError(f"--weights needs {len(result.objectives)} numbers, so it was not used")


def run(command: str, parser: argparse.ArgumentParser, args: argparse.Namespace) -> int:
    """Search and print the result, which is the best so far if the run was cut short."""
    _find_objective(args)
    if is_problem_file(args.objective):
        fill_in(args, parser)
    weights = _read_weights(args)
    cut_short_by = None
    with ExitStack() as stack:
        with prints_sent_to_stderr() if args.json else nullcontext():
            search = _read_search(command, args)
            log = stack.enter_context(files.log_for_plot(args))
            try:
                result = search(log=log)
            except BaseException as error:
                if not hasattr(error, "pyhybrid_result"):
                    raise
                result, cut_short_by = error.pyhybrid_result, error
        if result.nfev or cut_short_by is None:
            _report(result, args, log, weights)
    if cut_short_by is None:
        return 0 if result.success else FAILED
    hint = _hint(cut_short_by, result)
    is_in_run = result.nfev or hint or place_of(cut_short_by)
    is_in_run = is_in_run or isinstance(cut_short_by, CommandError)
    if isinstance(cut_short_by, KeyboardInterrupt) or not is_in_run:
        raise cut_short_by
    raise RunError(describe(cut_short_by) + hint) from cut_short_by
