"""Evaluates a run's points somewhere else. What each kind of worker needs is imported on demand."""

import numbers
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

from pyhybrid._inputs.checks import show, whole_number
from pyhybrid._native.handle import Handle
from pyhybrid._objective.problem import Problem

MAX_WORKERS = 4096

# Runs to the end, and calls the last argument whenever values have come in.
Workers: TypeAlias = Callable[[Handle, Problem, Callable[[], None]], None]


def read_worker_count(workers: object) -> int:
    count = whole_number("workers", workers, -1, MAX_WORKERS)
    if count == 0:
        raise ValueError("workers must be at least 1, or -1 for all cores, but is 0")
    if count == -1:
        from loky import cpu_count

        return int(cpu_count())
    return count


def read_workers(workers: Any, problem: Problem, has_constraints: bool) -> Workers | None:
    """Return None if the calling thread is to do the work."""
    if workers is None:
        return None
    if type(workers) is int or isinstance(workers, numbers.Real):
        count = read_worker_count(workers)
        # A built-in function scores a point in less time than it takes to hand one over.
        if count == 1 or (problem.builtin and not has_constraints):
            return None
        from pyhybrid._workers import dispatch, executors, processes

        own = executors.ThreadPool if problem.compiled else processes.ProcessPool
        return partial(dispatch.run, partial(own, count))
    from pyhybrid._workers import cluster, dispatch, executors, mapping

    if isinstance(workers, type) and workers is not map:
        raise TypeError(f"workers must be an instance, but is the class {workers.__name__}")
    if hasattr(workers, "get_executor") and hasattr(workers, "scheduler_info"):
        return partial(dispatch.run, partial(cluster.DaskPool, workers))
    if hasattr(workers, "submit"):
        return partial(dispatch.run, partial(executors.ExecutorPool, workers))
    if callable(workers):
        return partial(mapping.run, workers)
    hint = ". For a pool, pass its `map` method" if hasattr(workers, "map") else ""
    raise TypeError(
        "workers must be a count, an Executor, a Dask client or a function like map, but is "
        f"{show(workers)}{hint}"
    )
