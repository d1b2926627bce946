"""The user's executor, also if it gives jobs that must be polled, as submitit's does."""

from concurrent.futures import Executor, Future
from contextlib import suppress
from typing import Any

from pyhybrid._inputs.checks import Floats, show
from pyhybrid._objective.problem import Problem
from pyhybrid._workers.executors import ExecutorPool
from pyhybrid._workers.task import Scores

_POLL_SECONDS = 0.05


class JobPool(ExecutorPool):
    """Stands a `Future` in for whatever else `submit` returns that has `done` and `result`."""

    def __init__(self, executor: Executor, problem: Problem) -> None:
        super().__init__(executor, problem)
        self._jobs: dict[Future[Scores], Any] = {}

    def submit(self, points: Floats, first: int) -> Future[Scores]:
        job: Any = super().submit(points, first)
        if isinstance(job, Future):
            return job
        if not (hasattr(job, "done") and hasattr(job, "result")):
            raise TypeError(f"workers.submit must return a future or a job, but gave {show(job)}")
        future: Future[Scores] = Future()
        self._jobs[future] = job
        self.look_seconds = _POLL_SECONDS
        return future

    def check(self) -> None:
        for future in [future for future, job in self._jobs.items() if job.done()]:
            try:
                future.set_result(self._jobs.pop(future).result())
            except Exception as error:
                future.set_exception(error)

    def recall(self, future: Future[Scores]) -> bool:
        if future not in self._jobs:
            return future.cancel()
        if getattr(self._jobs[future], "state", None) != "PENDING":
            return False
        self._jobs.pop(future).cancel()
        return True

    def outlives(self, error: BaseException) -> bool:
        """submitit says so of a job that was killed, or that ran out of its time."""
        return type(error).__name__ == "UncompletedJobError"

    def close(self) -> None:
        for job in self._jobs.values():
            with suppress(Exception):  # the others must be cancelled all the same
                job.cancel()
        super().close()
