"""Our own worker processes, started with loky."""

import gc
import os
import signal
import threading
import time
from concurrent.futures import BrokenExecutor, Future
from typing import Any

from pyhybrid._inputs.checks import Floats
from pyhybrid._objective.problem import Problem
from pyhybrid._workers.executors import Pool
from pyhybrid._workers.shipping import Shipment
from pyhybrid._workers.task import Scores

_shipment: Shipment  # set only in a worker


def _exit_without(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def guard_worker(parent: int) -> None:
    # Ctrl-C is the parent's to answer. SIG_IGN would pass on to the objective's own subprocesses.
    signal.signal(signal.SIGINT, lambda number, frame: None)
    threading.Thread(target=_exit_without, args=(parent,), daemon=True).start()


def _start_worker(shipment: Shipment, parent: int) -> None:
    global _shipment
    _shipment = shipment
    guard_worker(parent)
    gc.freeze()  # or the exit spends its time on the objects of NumPy's import


def _score(points: Floats, first: int) -> Scores:
    return _shipment.score(points, first)


class ProcessPool(Pool):
    """An executor for each process, so that a death costs one task and shows which it was."""

    def __init__(self, count: int, problem: Problem) -> None:
        self.width = count
        self._shipment = Shipment(problem)
        self._last_task: dict[Any, Future[Scores] | None] = {}  # of each executor

    def _idle_executor(self) -> Any:
        from loky import ProcessPoolExecutor

        for executor, task in self._last_task.items():
            if task is None or task.done():
                return executor
        start = self._shipment, os.getpid()
        executor = ProcessPoolExecutor(1, initializer=_start_worker, initargs=start)
        self._last_task[executor] = None
        return executor

    def submit(self, points: Floats, first: int) -> Future[Scores]:
        while True:
            executor = self._idle_executor()
            try:
                task: Future[Scores] = executor.submit(_score, points, first)
            except BrokenExecutor:
                del self._last_task[executor]
                executor.shutdown(kill_workers=True)
            else:
                self._last_task[executor] = task
                return task

    def recall(self, future: Future[Scores]) -> bool:
        return False

    def outlives(self, error: BaseException) -> bool:
        return isinstance(error, BrokenExecutor)

    def close(self) -> None:
        """Kill the workers that are busy. The others exit in good order, all at once."""
        closers = [
            threading.Thread(target=executor.shutdown, args=(True, not (task and task.done())))
            for executor, task in self._last_task.items()
        ]
        for closer in closers:
            closer.start()
        for closer in closers:
            closer.join()
