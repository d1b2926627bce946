"""Workers behind a function like `map`."""

import math
import os
from collections.abc import Callable, Iterable
from functools import partial

from pyhybrid._inputs.checks import Floats, show
from pyhybrid._native.handle import Handle
from pyhybrid._objective.problem import Problem
from pyhybrid._storage.portable import Portable
from pyhybrid._workers.task import Scores, score_carried


def _score_piece(problem: Portable[Problem], piece: tuple[Floats, int]) -> tuple[int, Scores]:
    return piece[1], score_carried(problem, *piece, math.inf)


def _score_batch(
    map_like: Callable[..., Iterable[object]],
    handle: Handle,
    problem: Portable[Problem],
    pause: Callable[[], None],
) -> None:
    first, points = handle.nfev, handle.ask()
    size = math.ceil(len(points) / (os.cpu_count() or 1)) if problem.content.vectorized else 1
    pieces = {first + row: points[row : row + size] for row in range(0, len(points), size or 1)}
    results = map_like(partial(_score_piece, problem), [(p, at) for at, p in pieces.items()])
    # A list has been paid for, so all of it counts. An iterator may still be at work.
    is_lazy = not isinstance(results, list | tuple)
    errors = []
    for result in results if isinstance(results, Iterable) else [results]:
        if not (isinstance(result, tuple) and len(result) == 2 and isinstance(result[1], Scores)):
            raise TypeError(f"workers must work like map, but gave {show(result)}")
        at, scores = result
        scores.tell(handle, pieces.pop(at))
        if scores.raised:
            errors.append(scores.raised.error)
        if is_lazy and pieces:
            pause()
            if errors or handle.stop_reason:
                break
    else:
        if pieces:
            raise ValueError(f"workers must work like map, but left out {len(pieces)} results")
    if errors:
        raise errors[0]
    pause()


def run(
    map_like: Callable[..., Iterable[object]],
    handle: Handle,
    problem: Problem,
    pause: Callable[[], None],
) -> None:
    carried = Portable(problem)
    while not handle.stop_reason:
        _score_batch(map_like, handle, carried, pause)
