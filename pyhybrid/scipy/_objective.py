"""Evaluates a function that was written for SciPy's differential evolution."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from pyhybrid._inputs.checks import Floats, as_floats, show
from pyhybrid._objective.returned import one_value
from pyhybrid._storage.portable import Portable
from pyhybrid._workers import read_worker_count
from pyhybrid._workers.processes import guard_worker
from pyhybrid._workers.task import Raised

Call: TypeAlias = Portable[Callable[[Floats], object]]
# From points to what `func` returned or `Raised` for each.
Map: TypeAlias = Callable[[list[Floats]], Iterable[object]]

_call_in_worker: Call  # set only in a worker


class ReturnedShapeError(RuntimeError, ValueError):
    """SciPy raises a `RuntimeError` for such a value, and the rest of pyhybrid a `ValueError`."""


def _value_or_error(call: Call, x: Floats) -> object:
    try:
        return call.content(x)
    except Exception as error:
        return Raised(error)


def _start_worker(call: Call, parent: int) -> None:
    global _call_in_worker
    _call_in_worker = call
    guard_worker(parent)


def _in_worker(x: Floats) -> object:
    return _value_or_error(_call_in_worker, x)


def _with_args(func: Callable[..., Any], args: tuple[object, ...], x: Floats) -> object:
    return func(x, *args)


def count_workers(workers: Any) -> int | None:
    """How many points are evaluated at once, or None if `workers` does not show it."""
    if workers is map:
        return 1
    if not (callable(workers) or hasattr(workers, "map")):
        return read_worker_count(workers)
    if hasattr(workers, "get_executor"):
        return sum(workers.nthreads().values()) or None
    pool = getattr(workers, "__self__", workers)  # of `pool.map`
    return getattr(pool, "_max_workers", None) or getattr(pool, "_processes", None)


@contextmanager
def open_workers(workers: Any, func: Callable[..., Any], args: tuple[object, ...]) -> Iterator[Map]:
    """Give the function that scores points. Processes that this starts are gone when it ends."""
    call: Call = Portable(partial(_with_args, func, args) if args else func)
    if hasattr(workers, "get_executor"):  # a Dask client, whose own map gives futures
        workers = workers.get_executor(pure=False)  # or equal points would share one task
    if callable(workers) or hasattr(workers, "map"):
        yield partial(getattr(workers, "map", workers), partial(_value_or_error, call))
    elif (count := read_worker_count(workers)) == 1:
        yield partial(map, partial(_value_or_error, call))
    else:
        from loky import ProcessPoolExecutor

        pool = ProcessPoolExecutor(count, initializer=_start_worker, initargs=(call, os.getpid()))
        try:
            yield lambda points: pool.map(_in_worker, points, chunksize=len(points) // count or 1)
        finally:
            pool.shutdown(kill_workers=True)


def _read_value(returned: object) -> float:
    if isinstance(returned, float):
        return returned
    if isinstance(returned, Raised):
        raise returned.error
    try:
        return one_value(returned)
    except ValueError:
        raise ReturnedShapeError(
            f"func(x, *args) must return a scalar value, but returned {show(returned)}"
        ) from None


@dataclass
class Objective:
    """Gives the values of some points, one in each row."""

    func: Callable[..., Any]
    args: tuple[object, ...]
    map: Map
    vectorized: bool

    def __call__(self, points: Floats) -> Floats:
        if not self.vectorized:
            # Not `map`, which would end quietly on a StopIteration from `func`.
            returned = self.map(list(points.copy()))
            return np.array([_read_value(it) for it, _ in zip(returned, points, strict=True)])
        returned = self.func(points.T.copy(), *self.args)
        values = as_floats(returned)
        if values is None or values.size != len(points):
            raise ReturnedShapeError(
                f"The vectorized function got shape {points.T.shape}, a point in each column, and "
                f"must return {len(points)} values, but returned {show(returned)}"
            )
        return values.flatten()
