"""One worker process of our own: what it does, and how its parent speaks to it."""

import gc
import math
import multiprocessing
import os
import pickle
import sys
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from multiprocessing import connection
from subprocess import DEVNULL
from typing import Any

from pyhybrid._inputs.checks import Floats
from pyhybrid._processes.tree import Tree, describe_exit, waits
from pyhybrid._workers.task import Raised, Scores, score_here

# The user's script is not run again, so it needs no `if __name__ == "__main__"`.
_START = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from pyhybrid._workers.worker import serve; serve(int(sys.argv[1]))"
)
_EXIT_SECONDS = 5.0


def serve(descriptor: int) -> None:
    """Take a problem, and then score points until the parent hangs up."""
    if sys.platform == "win32":
        os.set_handle_inheritable(descriptor, False)
        parent = connection.PipeConnection(descriptor)
    else:
        os.set_inheritable(descriptor, False)
        parent = connection.Connection(descriptor)
    with suppress(EOFError, ConnectionError):
        sys.argv, pickled = parent.recv()
        try:
            problem = pickle.loads(pickled)
        except Exception as error:
            parent.send(Raised(error))
            return
        parent.send(None)
        gc.freeze()  # or the exit spends its time on the objects of NumPy's import
        while task := parent.recv():
            scores = score_here(problem, *task)
            for stream in sys.stdout, sys.stderr:
                with suppress(Exception):
                    stream.flush()
            parent.send(scores)


class Worker:
    """The parent's side. It is for one thread at a time."""

    def __init__(self, owner: str) -> None:
        self._connection, theirs = multiprocessing.Pipe()
        paths = [os.path.abspath(path) for path in sys.path if isinstance(path, str)]
        with theirs:
            arguments = [sys.executable, "-c", _START, str(theirs.fileno()), *paths]
            self._tree = Tree(arguments, owner, passed=theirs.fileno(), stdin=DEVNULL)

    def _exchange(self, message: object, timeout: float | None) -> Any:
        try:
            self._connection.send(message)
            if any(map(self._connection.poll, waits(timeout))):
                return self._connection.recv()
        except (EOFError, OSError):
            code = self._tree.wait(_EXIT_SECONDS)
            how = "hung up" if code is None else describe_exit(code)
            raise BrokenProcessPool(f"a worker process {how}") from None
        raise TimeoutError(f"the evaluation took over {timeout:g} s, and was ended")

    def load(self, pickled: bytes) -> None:
        """Wait until the process has the problem, so that its start counts towards no timeout."""
        if raised := self._exchange((sys.argv, pickled), math.inf):
            raise raised.error

    def score(self, points: Floats, first: int, seconds: float, timeout: float | None) -> Scores:
        scores: Scores = self._exchange((points, first, seconds), timeout)
        return scores

    @property
    def has_died(self) -> bool:
        """For a worker that is idle, and so has nothing to say."""
        try:
            return self._connection.poll()
        except OSError:
            return True

    def dismiss(self) -> None:
        """Let an idle worker begin to exit in good order."""
        with suppress(OSError):
            self._connection.send(None)

    def close(self, wait: bool = False) -> None:
        try:
            if wait:
                self._tree.wait(_EXIT_SECONDS)
        finally:
            self._tree.close()
            self._connection.close()
