"""A program together with every process that it starts."""

import math
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

if sys.platform == "win32":
    from pyhybrid._processes.windows import Launch
else:
    from pyhybrid._processes.posix import Launch

_LOOK_SECONDS = 0.25  # Windows answers Ctrl-C only between waits
_CLOSING_SECONDS = 10.0

_lock = threading.Lock()
_open: set["Tree"] = set()
_ended_owners: deque[str] = deque(maxlen=256)


def waits(timeout: float | None) -> Iterator[float]:
    """Short waits, at least one, until `timeout` seconds have passed."""
    deadline = time.monotonic() + (math.inf if timeout is None else timeout)
    while (left := deadline - time.monotonic()) > _LOOK_SECONDS:
        yield _LOOK_SECONDS
    yield max(left, 1e-3)


def describe_exit(code: int) -> str:
    if code >= 0:  # Windows reports a crash by a large code, which is known in hexadecimal
        return f"exited with code {code if code < 2**30 else hex(code)}"
    with suppress(ValueError):
        return f"was killed by {signal.Signals(-code).name}"
    return f"was killed by signal {-code}"


class Tree:
    """The tree ends when its program exits, when it is closed, and when this process dies.

    Args:
        arguments: The program's path, and its arguments. No shell sees them.
        owner: The run that it works for, as `end_trees` takes it.
        passed: A descriptor, on Windows a handle, that the program inherits.
        scratch: A folder to remove if this process dies, where the system allows that.
        options: The folder and the standard streams, as `subprocess.Popen` takes them.
    """

    def __init__(
        self,
        arguments: Sequence[str],
        owner: str | None,
        environment: Mapping[str, str] = os.environ,
        passed: int | None = None,
        scratch: str | None = None,
        **options: Any,
    ) -> None:
        self.owner = owner
        self.is_cancelled = False
        self._code: int | None = None
        self._closed = threading.Event()
        if owner in _ended_owners:
            raise CancelledError("the run has ended")
        self._launch = Launch(arguments, environment, passed, scratch, **options)
        self.stdout, self.stderr = self._launch.process.stdout, self._launch.process.stderr
        with _lock:
            _open.add(self)
            if owner in _ended_owners:
                self.cancel()

    def wait(self, timeout: float | None) -> int | None:
        """Return the program's exit code once the whole tree has gone, or None if time is up."""
        for seconds in waits(timeout):
            if self._code is None:
                self._code = self._launch.wait(seconds)
            if self._code is not None:
                break
        return self._code

    def cancel(self) -> None:
        """Begin to end the tree. Unlike the other methods, this is for any thread."""
        self.is_cancelled = True
        self._launch.end()

    def close(self) -> None:
        """End the tree, and wait until it has gone."""
        if self._closed.is_set():
            return
        try:
            if self._code is None:
                self._launch.end()
                with suppress(OSError):  # the program never started
                    self.wait(_CLOSING_SECONDS)
        finally:
            with _lock:
                _open.discard(self)
                self._launch.release()
            self._closed.set()


def end_trees(owner: str) -> None:
    """End a run's trees in this process, and refuse it new ones. Their threads close them."""
    with _lock:
        _ended_owners.append(owner)
        trees = [tree for tree in _open if tree.owner == owner]
        for tree in trees:
            tree.cancel()
    deadline = time.monotonic() + _CLOSING_SECONDS
    for tree in trees:
        tree._closed.wait(deadline - time.monotonic())


def _forget_trees() -> None:
    """A fork has none of its parent's threads, one of which may have held the lock."""
    global _lock
    _lock = threading.Lock()
    _open.clear()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_forget_trees)
