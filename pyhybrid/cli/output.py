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

from pyhybrid._result import Result

_MOST_SHOWN = 100  # coordinates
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


def print_result(result: Result, has_constraints: bool) -> None:
    """Print the fields that say something about this run, under their own names."""
    members = ", ".join(f"{name} {spent}" for name, spent in result.members.items() if spent)
    rows = {
        "fun": f"{result.fun:.12g}",
        "x": _point(result),
        "maxcv": f"{result.maxcv:.3g}" if has_constraints else "",
        "success": str(result.success),
        "message": result.message,
        "nfev": f"{result.nfev} ({members})" if members else str(result.nfev),
        "nit": str(result.nit),
        "method": result.method,
        "seed": str(result.seed),
    }
    for name, text in rows.items():
        if text:
            print_row(f"{name:9}", text)
