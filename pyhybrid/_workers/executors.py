"""What a pool of workers is, and the pools that are plain executors."""

import sys
from abc import ABC, abstractmethod
from concurrent.futures import Executor, Future, ThreadPoolExecutor

from pyhybrid._inputs.checks import Floats
from pyhybrid._objective.problem import Problem
from pyhybrid._storage.portable import Portable
from pyhybrid._workers.task import Scores, score_carried

UNKNOWN_WIDTH = 1024  # tasks in flight for an executor that does not tell its size
_LIKELY_WIDTH = 8
_SIZE_ATTRIBUTES = "_max_workers", "max_workers", "num_workers"


class Pool(ABC):
    """Runs `width` tasks at a time."""

    width: int
    look_seconds = 0.25  # between calls of `check`, while no task ends

    @property
    def takers(self) -> int:
        """How many evaluations an asynchronous run keeps under way, unless it is told."""
        return _LIKELY_WIDTH if self.width == UNKNOWN_WIDTH else self.width

    @abstractmethod
    def submit(self, points: Floats, first: int) -> Future[Scores]:
        """Start on some points, the first of which is evaluation number `first`."""

    def recall(self, future: Future[Scores]) -> bool:
        """Take back a task, if it is known not to have begun."""
        return future.cancel()

    def outlives(self, error: BaseException) -> bool:
        """Whether a task failed because its worker died, and the pool can go on."""
        return False

    def check(self) -> None:
        """Raise if tasks can no longer finish."""
        return

    def close(self) -> None:
        """End the workers, if they are ours."""
        return


def end_children(problem: Problem) -> None:
    """End the programs and the processes that evaluations have started from this process."""
    if "pyhybrid._processes.tree" in sys.modules or problem.starts_processes:
        from pyhybrid._workers.crew import end_processes

        end_processes(problem.owner)


class ExecutorPool(Pool):
    """The user's executor, which stays open."""

    def __init__(self, executor: Executor, problem: Problem) -> None:
        self._executor = executor
        self._problem = Portable(problem)
        sizes = (getattr(executor, name, None) for name in _SIZE_ATTRIBUTES)
        self.width = next((it for it in sizes if type(it) is int and it > 0), UNKNOWN_WIDTH)

    def submit(self, points: Floats, first: int) -> Future[Scores]:
        return self._executor.submit(score_carried, self._problem, points, first)

    def close(self) -> None:
        end_children(self._problem.content)


class ThreadPool(ExecutorPool):
    """Our own threads, for an objective that runs without the GIL or in another process."""

    def __init__(self, count: int, problem: Problem) -> None:
        super().__init__(ThreadPoolExecutor(count, "pyhybrid"), problem)

    def close(self) -> None:
        try:
            super().close()
        finally:
            self._executor.shutdown(cancel_futures=True)
