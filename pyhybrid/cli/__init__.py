"""The ``pyhybrid`` command. Only `main` is public; the modules beside it may change."""

import os
import sys
from collections.abc import Sequence

import pyhybrid
from pyhybrid.cli import compare, listing, reproduce, run
from pyhybrid.cli.errors import report, signals_as_interrupts
from pyhybrid.cli.parser import Parser

__all__ = ["main"]

# Each has add_parser(subparsers), which sets `run`: a function from the arguments to an exit code.
_COMMANDS = [run, compare, reproduce, listing]


def _build_parser() -> Parser:
    parser = Parser(
        prog="pyhybrid",
        description="Find the minimum of a function that has no usable gradient.",
        epilog="Try `pyhybrid run rastrigin --dim 10`, or `pyhybrid COMMAND --help`.",
    )
    version = f"pyhybrid {pyhybrid.__version__} ({pyhybrid.build_info()['simd']})"
    parser.add_argument("-V", "--version", action="version", version=version)
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    for command in _COMMANDS:
        command.add_parser(subparsers)
    for subparser in subparsers.choices.values():
        subparser.add_argument("--traceback", action="store_true", help="show an error in full")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, given as words or else taken from ``sys.argv``, and return its exit code.

    >>> main(["run", "sphere", "--dim", "0"])
    2
    """
    parser = _build_parser()
    wants_traceback = False
    try:
        args = parser.parse_args(argv)
        if "run" not in args:
            parser.print_help()
            return 0
        wants_traceback = args.traceback
        with signals_as_interrupts():
            code: int = args.run(args)
        sys.stdout.flush()
    except SystemExit as leaving:  # after --help or --version
        return int(leaving.code or 0)
    except BrokenPipeError:  # as under `| head`. Python would flush, and fail, again on leaving.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (Exception, KeyboardInterrupt) as error:
        return report(error, wants_traceback)
    return code
