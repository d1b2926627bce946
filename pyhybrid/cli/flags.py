"""The flags of ``run``, ``fit`` and ``pareto``, most of which they share."""

import argparse
from typing import Any

from pyhybrid import methods
from pyhybrid._native.handle import LOSSES
from pyhybrid.cli import values
from pyhybrid.cli.parser import LIST, REAL, WHOLE

_SEED: dict[str, Any] = {"type": values.whole_number, "nargs": "?", "const": 1, "metavar": "SEED"}
_TIME: dict[str, Any] = {"type": values.seconds, "metavar": "TIME"}
_SWITCH: dict[str, Any] = {"action": "store_true"}


def _variables(add: Any) -> None:
    add(
        "-b",
        "--bounds",
        **LIST,
        metavar="LOW:HIGH",
        help="a pair for each variable, one pair for all, or the name of a list in your file; "
        "with --x0, a side may be left open, as in 0:",
    )
    add(
        "-v",
        "--var",
        "--vars",
        **LIST,
        metavar="NAME=RANGE",
        help="named variables, as in gain=0:5 rate=1e-5:1:log layers=1:8:int cell=gru,lstm",
    )
    add("-d", "--dim", **WHOLE, help="the number of variables (built-in functions: 30)")
    add("--integers", nargs="*", action="extend", metavar="I", help="x[I] is whole; alone: all are")
    add("--integrality", **LIST, metavar="0|1", help="the same, as a flag for each variable")
    add("--x0", nargs="+", action="append", default=[], metavar="X", help="a point to try first")
    add("--start", metavar="TABLE", help="start from the results in a log or a spreadsheet's CSV")
    add("--start-values", **LIST, metavar="COLUMN", help="its columns of results, if not `fun`")
    add("--decimal", choices=[".", ","], metavar="MARK", help="its decimal mark, if in doubt")


def _function(add: Any, command: str) -> None:
    if command == "run":
        add("--maximize", **_SWITCH, help="seek the greatest value")
        add("--shift", **_SEED, help="move a built-in function's optimum")
        add("--rotate", **_SEED, help="rotate a built-in function")
    elif command == "fit":
        add("--loss", choices=LOSSES, help="all but linear give outliers less weight")
        add("--f-scale", **REAL, help="the size from which a residual is an outlier (1)")
    else:
        add("--objectives", **LIST, metavar="NAME", help="their names, or their number")
        add("--maximize", nargs="*", action="extend", metavar="NAME", help="these; alone: all")
    if command != "pareto":
        add("--noisy", **_SWITCH, help="the value at one point varies by chance")
    add("--inequalities", **WHOLE, help="the function also gives N values that must be <= 0")
    add("--equalities", **WHOLE, help="and after those, N values that must be 0")
    add("--constraint", "--constraints", **LIST, metavar="G", help="a function with G(x) <= 0")
    add("--equality", **LIST, metavar="H", help="a function with H(x) = 0")
    add("--constraint-tol", **REAL, help="how far from 0 an equality may be (1e-6)")
    add("--args", **LIST, metavar="VALUE", help="more arguments for your function, after x")
    add("--vectorized", **_SWITCH, help="your function takes a point in each row")


def _program(add: Any) -> None:
    add("--command", metavar="LINE", help="the program and its arguments in quotes, in place of --")
    add("--template", "--templates", **LIST, metavar="FILE", help="input files with {name} fields")
    add("--output", metavar="FILE", help="where the program writes its results, if not to stdout")
    add("--parse", metavar="FILE.py:F", help="a function that reads the output's text")
    add("--env", **LIST, metavar="NAME=VALUE", help="further environment variables")
    add("--folder", metavar="PATH", help="where to make the evaluations' folders")


def _search(add: Any, command: str) -> None:
    if command != "pareto":
        names = f"{', '.join(methods())} (the first by default)"
        add("-m", "--method", metavar="NAME", help=names)
        add("--pop-size", **WHOLE, help="short for --option pop_size=N")
    add("-o", "--option", "--options", **LIST, metavar="NAME=VALUE", help="see `pyhybrid list`")
    add("-s", "--seed", **WHOLE, help="makes the run repeatable")


def _stops(add: Any, command: str) -> None:
    add("--max-evals", **WHOLE, help="stop after N evaluations")
    add("--max-iter", **WHOLE, help="stop after N generations")
    add("--max-time", **_TIME, help="stop after 90, 90s, 1.5m or 2h")
    if command != "pareto":
        add("--target", **REAL, help="stop at a value this good")
    add("--patience", **WHOLE, help="stop after N evaluations with no improvement")


def _running(add: Any) -> None:
    add("-j", "--workers", **WHOLE, help="evaluate N points at a time; -1 for all cores")
    add("--asynchronous", **_SWITCH, help="a worker that is done gets a new point at once")
    add("--timeout", **_TIME, help="end an evaluation that takes longer")
    add("--on-error", choices=["raise", "skip"], help="skip ranks a point that fails as worst")
    add("--checkpoint", metavar="PATH", help="save the run there; the same command resumes it")


def _output(add: Any, command: str) -> None:
    add("--log", metavar="PATH", help="a CSV file that gets a row for each evaluation")
    add("--plot", metavar="PATH", help="save a picture, such as run.png")
    if command == "pareto":
        add("--export", metavar="PATH", help="save the front as .csv or .json")
        add("--weights", **LIST, metavar="W", help="how much each objective matters to the pick")
    add("--progress", action=argparse.BooleanOptionalAction, help="a bar (shown on a terminal)")
    add("--json", **_SWITCH, help="print the whole result as JSON")


def add_flags(parser: argparse.ArgumentParser, command: str, default_stop: str) -> None:
    """Give the parser of "run", "fit" or "pareto" its flags."""

    def group(title: str, text: str | None = None) -> Any:
        return parser.add_argument_group(title, text).add_argument

    _variables(group("the variables"))
    _function(group("the function"), command)
    _program(group("an external program", "It follows --, and gets {name}, {0} or {x} filled in."))
    _search(group("the search"), command)
    _stops(group("when to stop", f"With no --max-... flag: {default_stop}."), command)
    _running(group("running"))
    _output(group("output"), command)
    parser.set_defaults(program=None, space=None, home=None, shift=None, rotate=None)
