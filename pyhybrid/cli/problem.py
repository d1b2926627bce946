"""Builds the problem that the arguments of ``run``, ``fit`` or ``pareto`` describe."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Mapping
from math import inf
from typing import Any

import numpy as np

from pyhybrid import functions, read_table
from pyhybrid._inputs.checks import Floats, show
from pyhybrid._inputs.space import read_bounds
from pyhybrid._objective.compiled import find_compiled
from pyhybrid.cli.bounds import parse_bounds, read_space
from pyhybrid.cli.errors import UsageError
from pyhybrid.cli.loading import is_reference, load
from pyhybrid.cli.program import read_program
from pyhybrid.cli.values import literal, parse_numbers, split_list
from pyhybrid.cli.variables import parse_named_point, parse_variables


def _read_start_points(groups: list[list[str]]) -> list[list[float]]:
    points = [parse_numbers("--x0", words) for words in groups]
    if len(set(map(len, points))) > 1 or [] in points:
        raise UsageError("each --x0 must have a number for each variable")
    return points


def _read_box(args: argparse.Namespace, x0_dim: int | None) -> Any:
    space = (args.space or {}) | parse_variables(args.var)
    if space and (args.bounds or args.dim is not None):
        raise UsageError("give named variables, or --bounds and --dim, but not both")
    if not args.bounds:
        return space or None
    box = parse_bounds(args.bounds, args.dim, beside=args.objective)
    if len(box) == 1 and args.dim is None and x0_dim and not isinstance(box, dict):
        return box.repeat(x0_dim, axis=0)
    return box


def _built_in(args: argparse.Namespace, box: Floats | None, x0_dim: int | None) -> tuple[Any, Any]:
    try:
        functions.info(args.objective)
    except ValueError as error:
        raise UsageError(f"{error} For your own, write file.py:function.") from None
    dim = x0_dim if args.dim is None else args.dim
    if box is not None and len(box) > 1:
        dim = len(box)
    # A shift keeps the optimum within bounds that all variables share.
    is_cube = box is not None and (box == box[0]).all() and -inf < box[0, 0] < box[0, 1] < inf
    side = box[0] if box is not None and is_cube and args.shift is not None else None
    function = functions.get(args.objective, dim, args.shift, args.rotate, side)
    return function, function.bounds if box is None else box.repeat(function.dim // len(box), 0)


def _users_own(args: argparse.Namespace) -> Any:
    if args.shift is not None or args.rotate is not None:
        raise UsageError("--shift and --rotate apply only to built-in functions")
    function = read_program(args) or load(args.objective)
    if not callable(function) and not find_compiled(function):
        raise UsageError(f"{args.objective} must be a function, but is {show(function)}")
    return function


def _own_bounds(args: argparse.Namespace, function: Any, x0_dim: int | None) -> Any:
    """The variables of a function that was given no --bounds."""
    if hasattr(function, "bounds"):
        return read_space(function.bounds)
    if x0_dim is None and not args.start:
        raise UsageError(
            f"{args.objective or 'the program'} needs --bounds: LOW:HIGH for each variable, as in "
            "`--bounds -5:5 0:1`, or one pair and --dim. Or give --var, or a start point as --x0"
        )
    return x0_dim and read_bounds(None, x0_dim)


def _read_integrality(args: argparse.Namespace, dim: int) -> list[object] | None:
    if args.integrality:
        return [literal(item) for item in split_list(args.integrality)]
    if args.integers is None:
        return None
    if args.integers in ([], ["all"]):
        return [True] * dim
    indices = parse_numbers("--integers", args.integers)
    if len(set(indices)) < len(indices) or not set(indices) <= set(range(dim)):
        raise UsageError(
            f"--integers takes distinct indices from 0 to {dim - 1}, but got "
            f"{' '.join(args.integers)}. For a 0 or 1 for each variable, use --integrality"
        )
    return [index in indices for index in range(dim)]


def _read_constraints(args: argparse.Namespace) -> list[object]:
    def load_all(references: list[str]) -> list[object]:
        found = [load(reference, beside=args.objective) for reference in references]
        return [one for it in found for one in (it if isinstance(it, list | tuple) else [it])]

    for reference in args.constraint + args.equality:
        if not (is_reference(reference) or reference.replace(".", "_").isidentifier()):
            raise UsageError(f"a constraint is a function, as in file.py:g, but got {reference!r}")
    equalities = [
        it if isinstance(it, Mapping) or hasattr(it, "lb") else {"type": "eq", "fun": it}
        for it in load_all(args.equality)
    ]
    return [*load_all(args.constraint), *equalities]


def _columns(args: argparse.Namespace) -> list[str] | None:
    """A log numbers its objectives, but an exported front has their names."""
    names = [it for word in getattr(args, "objectives", []) for it in word.split(",")]
    if args.start_values or len(names) < 2:
        return args.start_values or None
    limits = [f"g{k}" for k in range(args.inequalities or 0)]
    limits += [f"h{k}" for k in range(args.equalities or 0)]
    with open(args.start, "rb") as file:
        return None if b"fun0" in file.read(1 << 16) else names + limits


def _read_table(args: argparse.Namespace, bounds: Any, command: str) -> dict[str, Any]:
    if args.x0:
        raise UsageError("give --x0 or --start, but not both")
    if args.checkpoint and args.log and os.path.abspath(args.log) == os.path.abspath(args.start):
        raise UsageError(
            "a run with --checkpoint needs the same --start on resuming, but its --log grows. "
            "Start from a copy of the log"
        )
    try:
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always")
            x0, y0 = read_table(args.start, bounds, values=_columns(args), decimal=args.decimal)
        for note in notes:
            print(f"pyhybrid: {note.message}", file=sys.stderr)
    except ValueError as error:
        text = re.sub(r"\bdecimal=", "--decimal ", str(error))
        raise UsageError(re.sub(r"\bvalues=", "--start-values ", text)) from None
    if command == "fit" and y0 is not None and not args.start_values:
        # A log holds the sum of the squares, but not the residuals.
        sums = np.nan_to_num(y0.reshape(len(y0), -1)[:, 0], nan=inf)
        x0, y0 = [x0[int(sums.argmin())]], None
    return {"x0": x0, "y0": y0}


def read_problem(args: argparse.Namespace, command: str) -> dict[str, Any]:
    """Return the arguments of the command's entry point that say what to solve."""
    # Named start points can be read only once the variables are known.
    is_named = args.var or args.space or any("=" in word for point in args.x0 for word in point)
    start_points: list[Any] = [] if is_named else _read_start_points(args.x0)
    x0_dim = len(start_points[0]) if start_points else None
    box = _read_box(args, x0_dim)
    if args.program or args.command or is_reference(args.objective):
        function = _users_own(args)
        if box is None and is_named and not hasattr(function, "bounds"):
            box = {word.partition("=")[0].strip(): (None, None) for word in args.x0[0]}
        box = _own_bounds(args, function, x0_dim) if box is None else box
    elif command != "run" or isinstance(box, dict):
        raise UsageError(
            f"cannot use {args.objective!r} here. Write file.py:function for a function of your own"
        )
    else:
        read_program(args)  # refuses a program's flags
        function, box = _built_in(args, box, x0_dim)
    if isinstance(box, dict):
        start_points = [parse_named_point(words, box) for words in args.x0]
    elif is_named:
        raise UsageError("--x0 has names, so give the variables as --var NAME=LOW:HIGH")
    elif x0_dim is not None and x0_dim != len(box):
        raise UsageError(f"--x0 needs a number for each of {len(box)} variables, but has {x0_dim}")
    if (args.start_values or args.decimal) and not args.start:
        raise UsageError("--start-values and --decimal need a table, as --start")
    return {
        "fun": function,
        "bounds": box,
        "args": tuple(map(literal, args.args)),
        "x0": start_points or None,
        "integrality": _read_integrality(args, 1 if box is None else len(box)),
        "constraints": _read_constraints(args),
    } | (_read_table(args, box, command) if args.start else {})
