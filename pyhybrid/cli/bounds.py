"""Reads ``--bounds`` in the many forms that people type, and refuses those that are ambiguous."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from pyhybrid._inputs.checks import whole_number
from pyhybrid._inputs.space import read_bounds
from pyhybrid._native.registry import MAX_DIM
from pyhybrid.cli.errors import UsageError
from pyhybrid.cli.loading import is_reference, load
from pyhybrid.cli.values import NUMBER, number, plain

Pairs: TypeAlias = list[tuple[float, float]]

_TOKEN = re.compile(
    rf"(?P<range>(?P<low>{NUMBER})(?:\s*(?::|\.\.\.?|to)\s*|-)(?P<high>{NUMBER})(?![\d.]))"
    rf"|(?<![^\s,;(\[]):(?P<ceiling>{NUMBER})(?![\d.])"
    rf"|(?P<numbers>{NUMBER}(?:\s*,\s*{NUMBER})*(?![\d.]))"
    r"|(?P<repeat>(?:x|(?<!pi)\*)\s*(?P<times>\d+)(?![\d.]))"
    r"|(?P<open>[(\[])|(?P<close>[)\]])|(?P<gap>[\s,;+]+|x(?=\s*[(\[]))|(?P<other>.)"
)
# A colon that no upper limit follows. In `0: 5` one does, and in `0: 5:9` none.
_OPEN_ABOVE = re.compile(rf":(?=\s*(?:$|[,;()\[\]*]|x\s*\d)|\s+(?:{NUMBER})?(?::|\.\.))")


def _spelled(text: str) -> str:
    """Write infinities for the limits that are left out, or given as None."""
    text = re.sub(r"(?<=[(\[])\s*none(?=\s*,)", "-inf", plain(text))
    return _OPEN_ABOVE.sub(":inf", re.sub(r"(?<=,)\s*none(?=\s*[)\]])", "inf", text))


class _Unreadable(Exception):
    """Carries the reason."""


def _pair_up(runs: list[list[float]], is_everything: bool) -> Pairs:
    """Pair numbers that no colon joins. `runs` holds those that commas join."""
    numbers = [value for run in runs for value in run]
    # A longer list may be all the lower limits, with the upper ones to follow.
    is_flat_list = is_everything and (len(runs) == 1 or len(runs) == len(numbers))
    if not (is_flat_list or len(numbers) == 2 or all(len(run) == 2 for run in runs)):
        raise _Unreadable("its numbers are not in pairs")
    if len(numbers) % 2:
        raise _Unreadable("a number has no partner")
    return list(zip(numbers[::2], numbers[1::2], strict=True))


def _read_group(tokens: Iterator[re.Match[str]], depth: int = 0) -> Pairs:
    """Read up to the closing bracket, or at depth 0 to the end."""
    groups: list[Pairs] = []
    runs: list[list[float]] = []
    for token in tokens:
        kind = token.lastgroup
        if kind == "numbers":
            runs.append([number(item) for item in token[0].split(",")])
        if kind in ("numbers", "gap"):
            continue
        if kind == "other" or (kind == "close" and depth == 0) or depth > 10:
            raise _Unreadable(f"{token.string[token.start() :][:20]!r} is out of place")
        if runs:
            groups.append(_pair_up(runs, is_everything=False))
            runs = []
        if kind == "close":
            break
        if kind == "open":
            groups.append(_read_group(tokens, depth + 1))
        elif kind == "range":
            groups.append([(number(token["low"]), number(token["high"]))])
        elif kind == "ceiling":
            groups.append([(-math.inf, number(token["ceiling"]))])
        elif groups and len(groups[-1]) * int(token["times"]) <= MAX_DIM:
            groups[-1] *= int(token["times"])
        else:
            raise _Unreadable(f"{token[0]!r} must follow a pair, and give at most {MAX_DIM}")
    else:
        if depth:
            raise _Unreadable("a bracket is not closed")
    groups.append(_pair_up(runs, is_everything=not groups))
    return [pair for group in groups for pair in group]


def _read_text(text: str) -> Pairs:
    try:
        return _read_group(_TOKEN.finditer(_spelled(text)))
    except _Unreadable as reason:
        raise UsageError(
            f"cannot read --bounds {text[:80]!r}: {reason}. Give LOW:HIGH for each variable, "
            "as in `--bounds -5:5 0:1`, or one pair and --dim"
        ) from None


def read_space(bounds: object) -> Any:
    """Return the user's own object as a dict of named variables, or as rows of (low, high)."""
    return dict(bounds) if isinstance(bounds, Mapping) else read_bounds(bounds)


def parse_bounds(words: Sequence[str], dim: int | None = None, beside: str | None = None) -> Any:
    """Return a row of (low, high) for each variable. A single pair is repeated `dim` times.

    The words may instead name a variable, as ``file.py:NAME``, or as a bare NAME in the file of
    the objective `beside`. That may also hold a dict of named variables, which is returned.
    """
    text = " ".join(words)
    is_numeric = not any(token["other"] for token in _TOKEN.finditer(_spelled(text)))
    is_name = not is_numeric and len(words) == 1 and is_reference(text, beside)
    box = read_space(load(text, beside) if is_name else _read_text(text))
    if dim is None or dim == len(box):
        return box
    if len(box) > 1 or isinstance(box, dict):
        raise UsageError(f"--bounds has {len(box)} pairs, but --dim is {dim}")
    return box.repeat(whole_number("--dim", dim, 1, MAX_DIM), axis=0)
