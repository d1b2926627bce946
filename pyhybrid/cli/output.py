"""Prints results, for people and as JSON."""

import atexit
import ctypes
import json
import math
import os
import shutil
import sys
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any

from pyhybrid._fit import Fit
from pyhybrid._front import Front
from pyhybrid._inputs.variables import label as option_label
from pyhybrid._result import Result
from pyhybrid._run import views
from pyhybrid._storage.text import one_line

_MOST_SHOWN = 100  # coordinates
_MOST_OPTIMA = 5
_STDOUT, _STDERR = 1, 2


def _flush() -> None:
    sys.stdout.flush()
    with suppress(OSError, TypeError):
        ctypes.CDLL(None).fflush(None)


def _divert_stdout() -> None:
    _flush()
    os.dup2(_STDERR, _STDOUT)


@contextmanager
def prints_sent_to_stderr() -> Iterator[None]:
    """Keep stdout clear of what the user's code prints, from Python, C or a child process."""
    original = os.dup(_STDOUT)
    _divert_stdout()
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        _flush()
        os.dup2(original, _STDOUT)
        os.close(original)
        atexit.register(_divert_stdout)  # Fortran, for one, empties its buffers only on exit


def _finite(value: object) -> object:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(value: object) -> None:
    """Print one line of JSON. It has no NaN or infinity, so those become null."""
    print(json.dumps(_finite(value), allow_nan=False))


def print_row(label: str, text: str) -> None:
    """Print `text` after `label`, wrapped to the terminal and kept clear of the label."""
    width = max(min(shutil.get_terminal_size((100, 0)).columns, 100), len(label) + 30)
    lines = textwrap.wrap(text, width - len(label), break_long_words=False, break_on_hyphens=False)
    print(label + ("\n" + " " * len(label)).join(lines))


def _point(result: Result) -> str:
    # A run that was cut short cannot be repeated with --json, so nothing of it is left out.
    shown = result.x[:_MOST_SHOWN] if result.success else result.x
    text = " ".join(f"{value:.10g}" for value in shown)
    return text if len(shown) == len(result.x) else f"{text} ... (--json gives all {len(result.x)})"


def _print_rows(rows: list[tuple[str, str]]) -> None:
    width = max(9, *(len(name) + 2 for name, text in rows if text))
    for name, text in rows:
        if text:
            print_row(one_line(name).ljust(width), text)


def _named(params: dict[str, Any]) -> list[tuple[str, str]]:
    return [(k, f"{it:.7g}" if type(it) is float else option_label(it)) for k, it in params.items()]


def _variables(result: Result) -> list[tuple[str, str]]:
    if isinstance(result, Fit) and result.success and len(result.x) < views.MOST_ROWS:
        return [(name, f"{it}{error and ' +- '}{error}") for name, it, error in result._estimates()]
    return _named(result.params) if result.params else [("x", _point(result))]


def _ending(result: Result | Front) -> list[tuple[str, str]]:
    members = ", ".join(f"{name} {spent}" for name, spent in result.members.items() if spent)
    return [
        ("success", str(result.success)),
        ("message", result.message),
        ("nfev", f"{result.nfev} ({members})" if members else str(result.nfev)),
        ("nit", str(result.nit)),
    ]


def print_result(result: Result, has_constraints: bool) -> None:
    """Print the fields that say something about this run, under their own names."""
    error = "" if result.fun_stderr is None else f" +- {result.fun_stderr:.2g}"
    optima = [f"{it.fun:.6g} ({it.hits}x)" for it in result.optima[:_MOST_OPTIMA] if it.hits]
    _print_rows(
        [
            ("fun", f"{result.fun:.12g}{error}"),
            *_variables(result),
            ("maxcv", f"{result.maxcv:.3g}" if has_constraints else ""),
            ("optima", ", ".join(optima)),
            *_ending(result),
            ("method", result.method),
            ("seed", str(result.seed)),
        ]
    )


def print_front(front: Front, pick: int | None) -> None:
    """Print some rows that span the front, and the picked point in full."""
    rows = [("points", str(len(front)))]
    if pick is not None:
        print(front._lines(pick), end="\n\n")
        point = front.params[pick] if front.params else None
        numbers = " ".join(f"{it:.10g}" for it in front.x[pick][:_MOST_SHOWN])
        rows += [("pick", f"row {pick}"), *(_named(point) if point else [("x", numbers)])]
    _print_rows([*rows, *_ending(front), ("seed", str(front.seed))])
