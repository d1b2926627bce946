"""Gives each worker a new point as soon as it is done, whatever the others are doing."""

from collections import Counter

from pyhybrid._inputs.checks import Floats
from pyhybrid._objective.sizes import Sizes
from pyhybrid._workers.dispatch import Dispatcher, Piece


class Feeder(Dispatcher):
    """A point is asked for only when a worker is free, so that it rests on all that is known."""

    _sizes: Sizes | None = None

    @property
    def _width(self) -> int:
        given = self._run.settings.asynchronous
        return self._pool.takers if given is True else min(given, self._pool.width)

    def _count_out(self) -> int:
        return len(self._waiting) + len(self._running)

    def _room(self) -> float:
        """The evaluations of the budget that are neither spent nor under way."""
        handle = self._run.handle
        if handle.budget is None:
            return float("inf")
        return handle.budget - handle.nfev - self._count_out()

    def _queue(self, points: Floats) -> None:
        for row in range(int(min(len(points), max(self._room(), 0)))):
            first = self._run.handle.nfev + self._count_out()
            self._waiting.append(Piece(points[row : row + 1], first))

    def _queue_orphans(self) -> None:
        """Take up the points that the run awaits and no worker has, as after resuming."""
        awaited, sizes = self._run.handle.waiting(), self._run.search.sizes
        if len(awaited) == self._count_out() and sizes == self._sizes:
            return
        self._sizes = sizes  # new ones mean that the handle has been set up anew
        out = Counter(it.points.tobytes() for it in (*self._waiting, *self._running.values()))
        for x in awaited:
            if out[x.tobytes()]:
                out[x.tobytes()] -= 1
            else:
                self._queue(self._run.search.screen(x[None]))

    def _top_up(self) -> None:
        if self._run.handle.stop_reason:
            return
        self._queue_orphans()
        if (wanted := min(self._width - self._count_out(), self._room())) > 0:
            self._queue(self._run.search.ask_more(int(wanted)))

    def score_batch(self) -> None:
        """Go on until a stop is reached, and the evaluations under way have ended."""
        search = self._run.search
        self._top_up()
        if not self._waiting:
            self._queue(search.ask())
        while self._waiting or self._running:
            self._step()
            self._top_up()
