"""A process tree on Linux and macOS: a program below a keeper."""

import marshal
import os
import signal
import socket
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

assert sys.platform != "win32"

_KEEPER = os.path.join(os.path.dirname(os.path.abspath(__file__)), "keeper.py")


class Launch:
    """See `Tree`, which adds what is the same on each system."""

    def __init__(
        self,
        arguments: Sequence[str],
        environment: Mapping[str, str],
        passed: int | None,
        scratch: str | None,
        **options: Any,
    ) -> None:
        if any("\0" in text for text in (*arguments, *environment, *environment.values())):
            raise ValueError("a program's arguments and environment cannot hold a NUL character")
        encoded = {os.fsencode(name): os.fsencode(text) for name, text in environment.items()}
        words = [os.fsencode(word) for word in arguments]
        order = marshal.dumps((os.getpid(), words, encoded, passed, scratch))
        self._channel, theirs = socket.socketpair()
        try:
            with theirs:
                self.process = subprocess.Popen(
                    [sys.executable, "-I", "-S", _KEEPER, str(theirs.fileno())],
                    pass_fds=[theirs.fileno(), *([] if passed is None else [passed])],
                    start_new_session=True,
                    **options,
                )
            self._channel.sendall(len(order).to_bytes(4, "little") + order)
        except BaseException:
            self._channel.close()
            raise

    def end(self) -> None:
        with suppress(OSError):
            self._channel.send(b"x")

    def wait(self, seconds: float) -> int | None:
        self._channel.settimeout(seconds)
        try:
            report = self._channel.recv(4096)
        except TimeoutError:
            return None
        except ConnectionError:
            report = b""
        if not report:  # somebody has killed the keeper
            with suppress(OSError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        outcome = marshal.loads(report) if report else None
        if isinstance(outcome, tuple):
            raise OSError(*outcome)
        return -signal.SIGKILL if outcome is None else int(outcome)

    def release(self) -> None:
        self._channel.close()
