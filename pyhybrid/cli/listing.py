"""``pyhybrid list``: the methods, their options and the built-in functions."""

import argparse
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from pyhybrid import MethodInfo, Option, functions, method_info, methods
from pyhybrid._inputs.checks import unknown_name
from pyhybrid._native.registry import MAX_DIM
from pyhybrid.cli.output import print_json, print_row
from pyhybrid.cli.parser import Subparsers


def add_parser(subparsers: Subparsers) -> None:
    """Add this command to the command line."""
    summary = "show the methods, their options and the built-in functions"
    parser = subparsers.add_parser("list", help=summary, description=summary.capitalize() + ".")
    parser.add_argument(
        "topic", nargs="?", metavar="NAME", help="only 'methods', 'functions' or one of them"
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.set_defaults(run=run)


def _select(topic: str | None) -> tuple[list[str], list[str]]:
    """Return the names of the methods and of the functions to show."""
    if topic is None:
        return methods(), functions.names()
    if topic in ("methods", "options"):
        return methods(), []
    if topic == "functions":
        return [], functions.names()
    with suppress(ValueError):
        return [method_info(topic).name], []
    with suppress(ValueError):
        return [], [functions.info(topic).name]
    raise unknown_name("name", topic, ["methods", "functions", *methods(), *functions.names()])


def _as_typed(value: object) -> str:
    if isinstance(value, tuple):
        return ",".join(map(str, value)) or "[]"
    return f"{value:g}" if isinstance(value, float) else str(value).lower()


def _setting(option: Option) -> str:
    return option.name if option.default is None else f"{option.name}={_as_typed(option.default)}"


def _allowed(option: Option) -> str:
    if option.kind in ("flag", "choice"):
        return " or ".join(option.choices or ("true", "false"))
    span = f"{_as_typed(option.low)} to {_as_typed(option.high)}"
    return f"any of {span}" if option.kind == "set" else span


def _print_method(method: MethodInfo, in_full: bool) -> None:
    default = " (the default)" if method.name == methods()[0] else ""
    print_row(f"  {method.name:9}", method.summary + default)
    settings = [_setting(option) for option in method.options.values()]
    if not in_full:
        print_row(f"{'':11}options: ", " ".join(settings) or "none")
        return
    width = max(map(len, settings), default=0) + 2
    for setting, option in zip(settings, method.options.values(), strict=True):
        print_row(f"    {setting:{width}}", f"{option.summary} [{_allowed(option)}]")


def _function_facts(name: str) -> dict[str, Any]:
    function = functions.get(name)
    return asdict(function.info) | {"dim": function.dim, "box": function.bounds[0].tolist()}


def _print_function(facts: dict[str, Any], width: int) -> None:
    low, high = facts["box"]
    least, most = facts["min_dim"], facts["max_dim"]
    dims = f"{least}+" if most == MAX_DIM else f"{least}" if least == most else f"{least}-{most}"
    notes = [note for note in ("noisy", "negated") if facts[note] and note not in facts["summary"]]
    summary = facts["summary"] + (f" ({', '.join(notes)})" if notes else "")
    print_row(f"  {facts['name']:{width}}  {dims:4} {f'{low:g}:{high:g}':17}", summary)


def run(args: argparse.Namespace) -> int:
    """Print what was asked for."""
    method_names, function_names = _select(args.topic)
    shown_methods = [method_info(name) for name in method_names]
    shown_functions = [_function_facts(name) for name in function_names]
    if args.json:
        print_json({"methods": list(map(asdict, shown_methods)), "functions": shown_functions})
        return 0
    if shown_methods:
        more = "" if args.topic else " `pyhybrid list METHOD` explains them."
        print(f"Methods, and their options with the defaults.{more}")
    for method in shown_methods:
        _print_method(method, in_full=args.topic is not None)
    if shown_functions:
        print("\n" * bool(shown_methods) + "Functions, with their dimensions and bounds.")
    for facts in shown_functions:
        _print_function(facts, max(map(len, function_names)))
    return 0
