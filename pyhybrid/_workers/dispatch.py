"""Hands each batch out to a pool in pieces, and tells the values as they come in."""

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import ALL_COMPLETED, FIRST_COMPLETED, Future, wait
from contextlib import closing

import numpy as np

from pyhybrid._native.handle import Handle
from pyhybrid._objective.problem import SLICE_SECONDS, Problem
from pyhybrid._objective.returned import failure_text
from pyhybrid._workers.executors import Pool
from pyhybrid._workers.task import Scores

_PAUSE_SECONDS = 0.25


class _Dispatcher:
    def __init__(self, pool: Pool, handle: Handle, problem: Problem) -> None:
        self._pool = pool
        self._handle = handle
        self._problem = problem
        self._points = np.empty((0, handle.dim))
        self._waiting: deque[range] = deque()
        self._running: dict[Future[Scores], range] = {}
        self._rows_per_slice = 1
        self._first = 0

    def _take_rows(self, takers: int) -> range:
        """A fair share of what waits, but no more than a worker scores in a slice of time."""
        size = math.ceil(sum(map(len, self._waiting)) / takers)
        if not self._problem.vectorized:
            size = min(size, self._rows_per_slice)
        rows = self._waiting.popleft()
        if len(rows) > size:
            self._waiting.appendleft(rows[size:])
        return rows[:size]

    def _hand_out(self) -> None:
        # Workers that are still busy get a share too, or they would idle through a batch's end.
        busy = len(self._running)
        while self._waiting and (free := self._pool.width - len(self._running)) > 0:
            rows = self._take_rows(free + busy)
            future = self._pool.submit(self._points[rows.start : rows.stop], self._first + rows[0])
            self._running[future] = rows

    def _skip_death(self, rows: range, error: BaseException) -> None:
        """Find which of a dead worker's points killed it, by trying each alone."""
        if len(rows) > 1:
            self._waiting.extendleft(range(row, row + 1) for row in reversed(rows))
            return
        width = self._handle.inequalities + self._handle.equalities
        nans = np.full(1, np.nan), np.full((1, width), np.nan)
        Scores(*nans, 1, failure_text(error), None, 0).tell(self._handle, self._points[rows[0] :])

    def _collect(self, future: Future[Scores]) -> BaseException | None:
        """Tell a finished task's values, and return the error that ends the run, if any."""
        rows = self._running.pop(future)
        error = future.exception()
        if error is not None:
            if not (self._problem.skips_errors and self._pool.outlives(error)):
                return error
            self._skip_death(rows, error)
            return None
        scores = future.result()
        scores.tell(self._handle, self._points[rows.start :])
        scored = len(scores.values)
        if scored < len(rows):
            self._waiting.appendleft(rows[scored:])
        fit = math.ceil(scored * SLICE_SECONDS / max(scores.seconds, 1e-9))
        self._rows_per_slice = max(1, min(fit, 4 * self._rows_per_slice))
        return scores.raised.error if scores.raised else None

    def _await_some(self) -> None:
        # Equal points are told apart by their order, which matters if they differ in noise.
        in_order = self._problem.builtin and self._problem.builtin.info.noisy
        until = ALL_COMPLETED if in_order else FIRST_COMPLETED
        done, undone = wait(self._running, _PAUSE_SECONDS, until)
        if in_order and undone:
            done = set()
        if not done:
            self._pool.check()
        for error in [self._collect(f) for f in sorted(done, key=lambda f: self._running[f][0])]:
            if error is not None:
                raise error

    def score_batch(self, pause: Callable[[], None]) -> None:
        self._first, self._points = self._handle.nfev, self._handle.ask()
        if len(self._points):
            self._waiting.append(range(len(self._points)))
        while self._waiting or self._running:
            self._hand_out()
            self._await_some()
            pause()
            if self._handle.stop_reason:
                self._waiting.clear()
                self._running = {f: r for f, r in self._running.items() if not self._pool.recall(f)}

    def cancel(self) -> None:
        for future in self._running:
            future.cancel()


def run(
    open_pool: Callable[[Problem], Pool],
    handle: Handle,
    problem: Problem,
    pause: Callable[[], None],
) -> None:
    if handle.stop_reason:
        return
    with closing(open_pool(problem)) as pool:
        dispatcher = _Dispatcher(pool, handle, problem)
        try:
            while not handle.stop_reason:
                dispatcher.score_batch(pause)
        finally:
            dispatcher.cancel()
