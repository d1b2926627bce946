"""Hands points out to a pool, and tells their outcomes as they come in."""

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import ALL_COMPLETED, FIRST_COMPLETED, CancelledError, Future, wait
from typing import TYPE_CHECKING, NamedTuple

from pyhybrid._inputs.checks import Floats
from pyhybrid._objective.problem import SLICE_SECONDS
from pyhybrid._objective.returned import failure_text
from pyhybrid._workers.executors import Pool
from pyhybrid._workers.task import Scores

if TYPE_CHECKING:
    from pyhybrid._run.loop import Run


class Piece(NamedTuple):
    """Some points, the first of which is evaluation number `first`."""

    points: Floats
    first: int

    def split(self, size: int) -> tuple["Piece", "Piece"]:
        return Piece(self.points[:size], self.first), Piece(self.points[size:], self.first + size)


Receiver = Callable[[Piece, Scores], None]


class Dispatcher:
    """Keeps a pool busy with the points that wait."""

    def __init__(self, open_pool: Callable[[], Pool], run: "Run") -> None:
        self._open_pool = open_pool
        self._opened: Pool | None = None
        self._run = run
        self._problem = run.problem
        self._waiting: deque[Piece] = deque()
        self._running: dict[Future[Scores], Piece] = {}
        self._rows_per_slice = 1

    @property
    def _pool(self) -> Pool:
        if self._opened is None:
            self._opened = self._open_pool()
        return self._opened

    def _take_piece(self, takers: int) -> Piece:
        """A fair share of what waits, but no more than a worker scores in a slice of time."""
        size = math.ceil(sum(len(piece.points) for piece in self._waiting) / takers)
        if not self._problem.vectorized:
            size = min(size, 1 if self._run.observers else self._rows_per_slice)
        piece, rest = self._waiting.popleft().split(size)
        if len(rest.points):
            self._waiting.appendleft(rest)
        return piece

    @property
    def _width(self) -> int:
        return self._pool.width

    def _hand_out(self) -> None:
        # Workers that are still busy get a share too, or they would idle through a batch's end.
        busy = len(self._running)
        while self._waiting and (free := self._width - len(self._running)) > 0:
            piece = self._take_piece(free + busy)
            self._running[self._pool.submit(*piece)] = piece

    def _collect(self, future: Future[Scores], receive: Receiver) -> BaseException | None:
        """Pass on a finished task's scores, and return the error that ends the run, if any."""
        piece = self._running.pop(future)
        if future.cancelled():
            return CancelledError("the executor that was given as workers cancelled an evaluation")
        error = future.exception()
        if error is not None:
            if not (self._problem.skips_errors and self._pool.outlives(error)):
                return error
            if len(piece.points) == 1:
                receive(piece, Scores.of_failure(failure_text(error), math.nan))
            else:  # find which of a dead worker's points killed it, by trying each alone
                rows = reversed(range(len(piece.points)))
                self._waiting.extendleft(piece.split(row)[1].split(1)[0] for row in rows)
            return None
        scores = future.result()
        scored, rest = piece.split(len(scores.values))
        receive(scored, scores)
        if len(rest.points):
            self._waiting.appendleft(rest)
        fit = math.ceil(len(scores.values) * SLICE_SECONDS / max(scores.seconds, 1e-9))
        self._rows_per_slice = max(1, min(fit, 4 * self._rows_per_slice))
        return scores.raised.error if scores.raised else None

    def _await_some(self, receive: Receiver) -> None:
        # Equal points are told apart by their order, which matters if they differ in noise.
        in_order = self._problem.builtin and self._problem.builtin.info.noisy
        until = ALL_COMPLETED if in_order else FIRST_COMPLETED
        done, undone = wait(self._running, self._pool.look_seconds, until)
        if not done or (in_order and undone):
            # `wait` overlooks a task that its executor cancelled and then forgot.
            done = {future for future in self._running if future.cancelled()}
            self._pool.check()
        in_turn = sorted(done, key=lambda future: self._running[future].first)
        for error in [self._collect(future, receive) for future in in_turn]:
            if error is not None:
                raise error

    def _tell(self, piece: Piece, scores: Scores) -> None:
        scores.tell(self._run, piece.points)

    def _queue(self, points: Floats) -> None:
        if len(points):
            self._waiting.append(Piece(points, self._run.handle.nfev))

    def _step(self) -> None:
        self._hand_out()
        self._await_some(self._tell)
        self._run.pause()
        if self._run.handle.stop_reason:
            self._waiting.clear()
            self._running = {f: r for f, r in self._running.items() if not self._pool.recall(f)}

    def score_batch(self) -> None:
        """Evaluate the run's next batch, or as much of it as has begun when a stop is reached."""
        self._queue(self._run.search.ask())
        while self._waiting or self._running:
            self._step()

    def evaluate(self, points: Floats) -> list[Scores]:
        found: dict[int, Scores] = {}
        self._waiting.append(Piece(points, 0))
        while self._waiting or self._running:
            self._hand_out()
            self._await_some(lambda piece, scores: found.update({piece.first: scores}))
        return [found[first] for first in sorted(found)]

    def close(self) -> None:
        for future in self._running:
            future.cancel()
        if self._opened is not None:
            self._opened.close()
