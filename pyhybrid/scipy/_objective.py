"""Evaluates a function that was written for SciPy's differential evolution."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from pyhybrid._checks import Flags, Floats, as_floats, show
from pyhybrid._returned import one_value
from pyhybrid._workers import read_worker_count
from pyhybrid._workers.task import Raised

Map: TypeAlias = Callable[[Callable[..., Any], list[Any]], Iterable[Any]]


@contextmanager
def open_workers(workers: Any) -> Iterator[Map]:
    """Give a function like `map`. Processes that this starts are gone when it ends."""
    if hasattr(workers, "get_executor"):  # a Dask client, whose own map gives futures
        workers = workers.get_executor()
    if callable(workers) or hasattr(workers, "map"):
        yield getattr(workers, "map", workers)
    elif (count := read_worker_count(workers)) == 1:
        yield map
    else:
        from loky import ProcessPoolExecutor

        executor = ProcessPoolExecutor(count)
        try:
            yield lambda call, items: executor.map(call, items, chunksize=len(items) // count or 1)
        finally:
            executor.shutdown(kill_workers=True)


def _call(func: Callable[..., Any], args: tuple[object, ...], x: Floats) -> object:
    return func(x, *args)


def _value_or_error(call: Callable[[Floats], object], x: Floats) -> object:
    try:
        return call(x)
    except Exception as error:
        return Raised(error)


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
        call = partial(_call, self.func, self.args) if self.args else self.func
        if not is_feasible.all():
            call = partial(_value_or_error, call)
        returned = self.map(call, list(points.copy()))
        return np.array(list(map(_read_value, returned, is_feasible)))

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
