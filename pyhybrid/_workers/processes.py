"""Our own worker processes."""

import os
import signal
import threading
import time
from concurrent.futures import Future

from pyhybrid._inputs.checks import Floats
from pyhybrid._objective.problem import SLICE_SECONDS, Problem
from pyhybrid._workers.crew import Crew
from pyhybrid._workers.executors import ThreadPool
from pyhybrid._workers.task import Scores


def _exit_without(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def guard_worker(parent: int) -> None:
    """Prepare a process of a loky executor, which would else outlive a parent that is killed."""
    # Ctrl-C is the parent's to answer. SIG_IGN would pass on to the objective's own subprocesses.
    signal.signal(signal.SIGINT, lambda number, frame: None)
    threading.Thread(target=_exit_without, args=(parent,), daemon=True).start()


class ProcessPool(ThreadPool):
    """A thread waits for each process, so that a death costs one task and shows which it was."""

    def __init__(self, count: int, problem: Problem) -> None:
        self._crew = Crew(problem)
        super().__init__(count, problem)

    def submit(self, points: Floats, first: int) -> Future[Scores]:
        return self._executor.submit(self._crew.score, points, first, SLICE_SECONDS)

    def recall(self, future: Future[Scores]) -> bool:
        return False

    def close(self) -> None:
        try:
            self._crew.close()
        finally:
            super().close()
