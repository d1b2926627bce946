"""Worker processes for one problem, each of which can die or be ended without harm to the rest."""

import threading
import time
from concurrent.futures import BrokenExecutor, CancelledError

from pyhybrid._inputs.checks import Floats
from pyhybrid._objective.problem import Problem
from pyhybrid._objective.returned import failure_text
from pyhybrid._processes.tree import end_trees
from pyhybrid._workers.shipping import pickled
from pyhybrid._workers.task import Raised, Scores
from pyhybrid._workers.worker import Worker

_IDLE_SECONDS = 5.0


class Crew:
    """Each thread that calls `score` gets an idle process, or a new one."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._pickled = pickled(problem)
        self._lock = threading.Lock()
        self._idle: list[Worker] = []
        self._is_closed = False

    def _hire(self) -> Worker:
        while True:
            with self._lock:
                if self._is_closed:
                    raise CancelledError("the run has ended")
                if not self._idle:
                    break
                worker = self._idle.pop()
            if not worker.has_died:
                return worker
            worker.close()
        worker = Worker(self._problem.owner)
        try:
            worker.load(self._pickled)
        except BaseException:
            worker.close()
            raise
        return worker

    def _release(self, worker: Worker) -> None:
        with self._lock:
            if not self._is_closed:
                self._idle.append(worker)
                return
        worker.close()

    def _score_singly(self, points: Floats, first: int, seconds: float) -> Scores:
        """Find which of its points ended a worker."""
        pieces: list[Scores] = []
        for row in range(len(points)):
            pieces.append(self.score(points[row : row + 1], first + row, seconds))
            if pieces[-1].raised:
                break
        return Scores.joined(pieces)

    def score(self, points: Floats, first: int, seconds: float) -> Scores:
        problem = self._problem
        if problem.timeout is not None and not problem.vectorized:
            points = points[:1]
        worker, started = self._hire(), time.perf_counter()
        try:
            scores = worker.score(points, first, seconds, problem.timeout)
        except BaseException as error:
            spent = time.perf_counter() - started
            worker.close()
            if not isinstance(error, BrokenExecutor | TimeoutError):
                raise
            if not problem.skips_errors:
                return Scores.of_error(Raised(error))
            if len(points) == 1:
                return Scores.of_failure(failure_text(error), spent)
            return self._score_singly(points, first, seconds)
        self._release(worker)
        return scores

    def close(self) -> None:
        """Let the idle workers exit, all at once. Those at work are left to `end_trees`."""
        with self._lock:
            self._is_closed = True
            idle, self._idle = self._idle, []
        for worker in idle:
            worker.dismiss()
        for worker in idle:
            worker.close(wait=True)


class _Guests:
    """The crews that enforce a timeout within somebody else's workers.

    Such a process is not always told that the run has ended, so a crew that idles is closed.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._crews: dict[str, Crew] = {}
        self._tasks: dict[Crew, int] = {}
        self._timers: dict[Crew, threading.Timer] = {}

    def score(self, problem: Problem, points: Floats, first: int, seconds: float) -> Scores:
        with self._lock:
            if problem.owner not in self._crews:
                self._crews[problem.owner] = Crew(problem)
            crew = self._crews[problem.owner]
            self._tasks[crew] = self._tasks.get(crew, 0) + 1
            if timer := self._timers.pop(crew, None):
                timer.cancel()
        try:
            return crew.score(points, first, seconds)
        finally:
            with self._lock:
                if left := self._tasks.pop(crew) - 1:
                    self._tasks[crew] = left
                elif self._crews.get(problem.owner) is crew:
                    timer = threading.Timer(_IDLE_SECONDS, self.close, (problem.owner, True))
                    self._timers[crew], timer.daemon = timer, True
                    timer.start()

    def close(self, owner: str, if_idle: bool = False) -> None:
        with self._lock:
            crew = self._crews.get(owner)
            if crew is None or (if_idle and crew in self._tasks):
                return
            del self._crews[owner]
            timer = self._timers.pop(crew, None)
        if timer and not if_idle:
            timer.cancel()
            timer.join()
        crew.close()


guests = _Guests()


def end_processes(owner: str) -> None:
    """End all that this process has started for a run."""
    guests.close(owner)
    end_trees(owner)
