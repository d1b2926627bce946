"""Workers behind a function like `map`."""

import math
import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from pyhybrid._inputs.checks import Floats, show
from pyhybrid._objective.problem import Problem
from pyhybrid._storage.portable import Portable
from pyhybrid._workers.executors import end_children
from pyhybrid._workers.task import Scores, score_carried

if TYPE_CHECKING:
    from pyhybrid._run.loop import Run


def _score_piece(problem: Portable[Problem], piece: tuple[Floats, int]) -> tuple[int, Scores]:
    return piece[1], score_carried(problem, *piece, math.inf)


def _checked(results: object, pieces: dict[int, Floats]) -> Iterator[tuple[int, Floats, Scores]]:
    """Each result with its piece, which leaves `pieces`."""
    for result in results if isinstance(results, Iterable) else [results]:
        if not (isinstance(result, tuple) and len(result) == 2 and isinstance(result[1], Scores)):
            raise TypeError(f"workers must work like map, but gave {show(result)}")
        yield result[0], pieces.pop(result[0]), result[1]
    if pieces:
        raise ValueError(f"workers must work like map, but left out {len(pieces)} results")


class Mapper:
    """Gives each batch to the user's function at once."""

    def __init__(self, map_like: Callable[..., Iterable[object]], run: "Run") -> None:
        self._map = map_like
        self._run = run
        self._problem = Portable(run.problem)

    def _start(self, points: Floats, first: int) -> tuple[object, dict[int, Floats]]:
        is_vectorized = self._problem.content.vectorized
        size = math.ceil(len(points) / (os.cpu_count() or 1)) if is_vectorized else 1
        pieces = {first + row: points[row : row + size] for row in range(0, len(points), size or 1)}
        items = [(piece, at) for at, piece in pieces.items()]
        return self._map(partial(_score_piece, self._problem), items), pieces

    def score_batch(self) -> None:
        run = self._run
        results, pieces = self._start(run.search.ask(), run.handle.nfev)
        # A list has been paid for, so all of it counts. An iterator may still be at work.
        is_lazy = not isinstance(results, list | tuple)
        errors = []
        for _, points, scores in _checked(results, pieces):
            scores.tell(run, points)
            if scores.raised:
                errors.append(scores.raised.error)
            if is_lazy and pieces:
                run.pause()
                if errors or run.handle.stop_reason:
                    break
        if errors:
            raise errors[0]
        run.pause()

    def evaluate(self, points: Floats) -> list[Scores]:
        found = {at: scores for at, _, scores in _checked(*self._start(points, 0))}
        for scores in found.values():
            if scores.raised:
                raise scores.raised.error
        return [found[at] for at in sorted(found)]

    def close(self) -> None:
        end_children(self._problem.content)
