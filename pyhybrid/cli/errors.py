"""Turns whatever ends a command early into one line and an exit code."""

import re
import signal
import sys
import sysconfig
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pyhybrid._objective.command import CommandError

FAILED = 1
BAD_USAGE = 2

_PACKAGE = str(Path(__file__).parents[1])
_FRAME = re.compile(r'^ *File "(.+)", line (\d+)', re.MULTILINE)
_ARGUMENT = re.compile(
    r"^(max_evals|max_iter|max_time|patience|constraint_tol|x0|seed|workers|timeout|f_scale)\b"
)


class UsageError(ValueError):
    """A mistake in the command. Its message says all there is to say."""


class RunError(Exception):
    """A failure in the user's code. Its message says all there is to say."""


class Terminated(KeyboardInterrupt):
    """A signal asked the process to end. It takes the same way out as Ctrl-C."""

    def __init__(self, number: int) -> None:
        super().__init__(signal.Signals(number).name)
        self.number = number


@contextmanager
def signals_as_interrupts() -> Iterator[None]:
    """Raise `Terminated` when a job scheduler ends the job, or the terminal goes away."""
    caught = []
    if threading.current_thread() is threading.main_thread():
        numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
        caught = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]

    def interrupt(number: int, frame: object) -> None:
        for each in caught:  # a repeat must not cut the last checkpoint short
            signal.signal(each, signal.SIG_IGN)
        raise Terminated(number)

    for number in caught:
        signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number in caught:
            signal.signal(number, signal.SIG_DFL)


def _is_users_file(name: str) -> bool:
    libraries = [sysconfig.get_path(key) for key in ("stdlib", "purelib", "platlib")]
    path = Path(name)
    return (
        path.is_absolute()
        and "site-packages" not in path.parts
        and not any(path.is_relative_to(folder) for folder in [*libraries, _PACKAGE])
    )


def place_of(error: BaseException) -> str:
    """The last line of the user's code that the error passed, here or in a worker, or ""."""
    # A worker's traceback comes as text, in the cause or in a note.
    remote = [str(error.__cause__), *getattr(error, "__notes__", [])]
    here = traceback.format_tb(error.__traceback__)[1:]
    frames = _FRAME.findall("\n".join(here + remote))
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        frames.append((error.filename, error.lineno))
    for file, line in reversed(frames):
        if file == "<dynamic-code>":  # cloudpickle has dropped the name
            return f"line {line}: "
        if _is_users_file(file):
            return f"{Path(file).name}, line {line}: "
    return ""


def describe(error: BaseException) -> str:
    """Say in one line what went wrong, and where if that was in the user's code."""
    if isinstance(error, CommandError | RunError):  # a program's stderr keeps its lines
        return str(error)
    place = "" if isinstance(error, UsageError) else place_of(error)
    text = error.msg if isinstance(error, SyntaxError) else str(error)
    if isinstance(error, OSError) and error.filename and not place:
        text = f"{error.filename}: {error.strerror}"
    elif place or not text or isinstance(error, LookupError | SyntaxError | SystemExit):
        text = f"{place}{type(error).__name__}: {text}".removesuffix(": ")
    else:
        text = re.sub(r"^y0\b", "the table of --start", text)
        text = _ARGUMENT.sub(lambda match: "--" + match[0].replace("_", "-"), text)
    return " ".join(text.split())


def report(error: BaseException, wants_traceback: bool = False) -> int:
    """Print the error, and return the exit code that goes with it."""
    if wants_traceback:
        traceback.print_exception(error)
    if isinstance(error, KeyboardInterrupt):
        number = error.number if isinstance(error, Terminated) else signal.SIGINT
        print(f"pyhybrid: stopped by {signal.Signals(number).name}", file=sys.stderr)
        return 128 + number
    print(f"pyhybrid: error: {describe(error)}", file=sys.stderr)
    return BAD_USAGE if isinstance(error, ValueError | TypeError | OSError) else FAILED
