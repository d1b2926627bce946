"""Builds the problem that the arguments of ``pyhybrid run`` describe."""

import argparse
from collections.abc import Mapping
from math import inf
from typing import Any

from pyhybrid import functions
from pyhybrid._inputs.checks import Floats, show
from pyhybrid._inputs.space import read_bounds
from pyhybrid._objective.compiled import find_compiled
from pyhybrid.cli.bounds import parse_bounds
from pyhybrid.cli.errors import UsageError
from pyhybrid.cli.loading import is_reference, load
from pyhybrid.cli.values import literal, parse_numbers, split_list


def _read_start_points(groups: list[list[str]]) -> list[list[float]]:
    points = [parse_numbers("--x0", words) for words in groups]
    if len(set(map(len, points))) > 1 or [] in points:
        raise UsageError("each --x0 must have a number for each variable")
    return points


def _read_box(args: argparse.Namespace, start_points: list[list[float]]) -> Floats | None:
    if not args.bounds:
        return None
    box = parse_bounds(args.bounds, args.dim, beside=args.objective)
    if len(box) == 1 and args.dim is None and start_points:
        return box.repeat(len(start_points[0]), axis=0)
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


def _users_own(args: argparse.Namespace, box: Floats | None) -> tuple[Any, Any]:
    if args.shift is not None or args.rotate is not None:
        raise UsageError("--shift and --rotate apply only to built-in functions")
    function = load(args.objective)
    if not callable(function) and not find_compiled(function):
        raise UsageError(f"{args.objective} must be a function, but is {show(function)}")
    if box is None and not hasattr(function, "bounds"):
        raise UsageError(
            f"{args.objective} needs --bounds: LOW:HIGH for each variable, as in "
            "`--bounds -5:5 0:1`, or one pair and --dim"
        )
    return function, read_bounds(function.bounds) if box is None else box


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


def read_problem(args: argparse.Namespace) -> dict[str, Any]:
    """Return the arguments of `pyhybrid.minimize` that say what to solve."""
    start_points = _read_start_points(args.x0)
    x0_dim = len(start_points[0]) if start_points else None
    box = _read_box(args, start_points)
    is_own = is_reference(args.objective)
    function, box = _users_own(args, box) if is_own else _built_in(args, box, x0_dim)
    if x0_dim not in (None, len(box)):
        raise UsageError(f"--x0 needs a number for each of {len(box)} variables, but has {x0_dim}")
    return {
        "fun": function,
        "bounds": box,
        "args": tuple(map(literal, args.args)),
        "x0": start_points or None,
        "integrality": _read_integrality(args, len(box)),
        "constraints": _read_constraints(args),
    }
