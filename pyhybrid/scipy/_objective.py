"""Evaluates a function that was written for SciPy's differential evolution."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from pyhybrid._inputs.checks import Flags, Floats, as_floats, show
from pyhybrid._objective.returned import one_value
from pyhybrid._storage.portable import Portable
from pyhybrid._workers import read_worker_count
from pyhybrid._workers.processes import guard_worker
from pyhybrid._workers.task import Raised

Call: TypeAlias = Portable[Callable[[Floats], object]]
# From points to what `func` returned or `Raised` for each.
Map: TypeAlias = Callable[[list[Floats]], Iterable[object]]

_call_in_worker: Call  # set only in a worker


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


@contextmanager
def open_workers(workers: Any, func: Callable[..., Any], args: tuple[object, ...]) -> Iterator[Map]:
    """Give the function that scores points. Processes that this starts are gone when it ends."""
    call: Call = Portable(partial(_with_args, func, args) if args else func)
    if hasattr(workers, "get_executor"):  # a Dask client, whose own map gives futures
        workers = workers.get_executor()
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


def _read_value(returned: object, is_feasible: bool) -> float:
    if not isinstance(returned, Raised):
        return returned if isinstance(returned, float) else one_value(returned)
    if is_feasible:
        raise returned.error
    return np.nan


@dataclass
class Objective:
    """SciPy spares `func` the infeasible points and we do not, so it may fail on those."""

    func: Callable[..., Any]
    args: tuple[object, ...]
    map: Map
    vectorized: bool

    def _one_by_one(self, points: Floats, is_feasible: Flags) -> Floats:
        returned = self.map(list(points.copy()))
        # Not `map`, which would end quietly on a StopIteration from `func`.
        return np.array([_read_value(*pair) for pair in zip(returned, is_feasible, strict=True)])

    def _by_columns(self, points: Floats) -> Floats:
        returned = self.func(points.T.copy(), *self.args)
        values = as_floats(returned)
        if values is None or values.size != len(points):
            raise ValueError(
                f"the vectorized func got shape {points.T.shape}, a point in each column, and must "
                f"return {len(points)} values, but returned {show(returned)}"
            )
        return values.flatten()

    def __call__(self, points: Floats, is_feasible: Flags) -> Floats:
        if not self.vectorized:
            return self._one_by_one(points, is_feasible)
        try:
            return self._by_columns(points)
        except Exception:
            if is_feasible.all():
                raise
        values = np.full(len(points), np.nan)
        if is_feasible.any():
            values[is_feasible] = self._by_columns(points[is_feasible])
        return values
