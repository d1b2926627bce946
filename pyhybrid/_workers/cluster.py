"""The workers of a Dask cluster."""

import time
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from pyhybrid._inputs.checks import Floats
from pyhybrid._objective.problem import Problem
from pyhybrid._workers.executors import UNKNOWN_WIDTH, Pool
from pyhybrid._workers.shipping import Shipment
from pyhybrid._workers.task import Scores

_LOOK_SECONDS = 1.0
_DESERTED_SECONDS = 60.0


class DaskPool(Pool):
    """The user's client, which stays open. Dask itself gives a dead worker's tasks to another."""

    def __init__(self, client: Any, problem: Problem) -> None:
        self._client = client
        self._problem = problem
        self._executor = client.get_executor(pure=False)
        # A task, not scattered data: the scheduler can make it again if its holders all die.
        self._shipment = client.submit(_same, Shipment(problem), pure=False)
        self._looked_at = self._staffed_at = float("-inf")
        self.check()

    @property
    def takers(self) -> int:
        """An adaptive cluster needs a few tasks that wait, or it would never grow."""
        return self._threads + 1 + self._threads // 4 if self.width == UNKNOWN_WIDTH else self.width

    def check(self) -> None:
        now = time.monotonic()
        if now - self._looked_at < _LOOK_SECONDS:
            return
        self._looked_at = now
        threads = self._threads = sum(self._client.nthreads().values())
        # Tasks that wait are what makes an adaptive cluster grow.
        is_adaptive = getattr(self._client.cluster, "_adaptive", None) is not None
        self.width = UNKNOWN_WIDTH if is_adaptive else max(threads, 1)
        if threads:
            self._staffed_at = now
        elif not is_adaptive and _DESERTED_SECONDS < now - self._staffed_at < float("inf"):
            raise RuntimeError(
                f"the Dask cluster lost all its workers, and none came in {_DESERTED_SECONDS:g} s"
            )

    def submit(self, points: Floats, first: int) -> Future[Scores]:
        self.check()
        task: Future[Scores] = self._executor.submit(Shipment.score, self._shipment, points, first)
        return task

    def recall(self, future: Future[Scores]) -> bool:
        """Dask cancels a task even after it has begun, so only a surplus is taken back."""
        return self.width == UNKNOWN_WIDTH and future.cancel()

    def outlives(self, error: BaseException) -> bool:
        return type(error).__name__ == "KilledWorker"

    def close(self) -> None:
        self._shipment.release()
        if self._problem.starts_processes:
            from pyhybrid._workers.crew import end_processes

            with suppress(Exception):  # the cluster may be what has failed
                self._client.run(end_processes, self._problem.owner, on_error="ignore")


def _same(shipment: Shipment) -> Shipment:
    return shipment
