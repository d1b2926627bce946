"""Lets a run end its evaluations before SIGTERM ends the process.

Left to itself, that signal allows no tidying up, so a cluster's jobs would run on for nobody.
"""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_NUMBERS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


class _Terminated(SystemExit):
    """Its code is what a shell reports for the signal."""


def _restore() -> None:
    for number in _NUMBERS:
        if signal.getsignal(number) is _unwind:
            signal.signal(number, signal.SIG_DFL)


def _unwind(number: int, frame: object) -> None:
    _restore()  # a second signal ends the process at once
    raise _Terminated(128 + number)


@contextmanager
def deferred() -> Iterator[None]:
    """Unwind the block, and only then die of the signal. A program's own handler is left alone."""
    is_main = threading.current_thread() is threading.main_thread()
    numbers = [it for it in _NUMBERS if is_main and signal.getsignal(it) is signal.SIG_DFL]
    try:
        for number in numbers:
            signal.signal(number, _unwind)
        yield
    except _Terminated as error:
        if numbers:  # else the run that this one is nested in has yet to unwind
            signal.raise_signal(error.args[0] - 128)
        raise
    finally:
        if numbers:
            _restore()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_restore)
