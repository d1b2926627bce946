"""Evaluates a run's points somewhere else. What each kind of worker needs is imported on demand."""

import numbers
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol

from pyhybrid._inputs.checks import Floats, show, whole_number

if TYPE_CHECKING:
    from pyhybrid._run.loop import Run
    from pyhybrid._workers.executors import Pool
    from pyhybrid._workers.task import Scores

MAX_WORKERS = 4096


class Workers(Protocol):
    """Who evaluates a run's points. Nothing is started before it is needed."""

    def score_batch(self) -> None:
        """Evaluate the run's next points and tell it, with a pause whenever values have come."""

    def evaluate(self, points: Floats) -> "list[Scores]":
        """Evaluate points of which the run is not told, in pieces that follow one another."""

    def close(self) -> None:
        """End whatever is still running, and the workers if they are ours."""


def read_worker_count(workers: object) -> int:
    count = whole_number("workers", workers, -1, MAX_WORKERS)
    if count == 0:
        raise ValueError("workers must be at least 1, or -1 for all cores, but is 0")
    if count == -1:
        from loky import cpu_count

        return int(cpu_count())
    return count


def calling_thread(run: "Run") -> Workers:
    from pyhybrid._workers import dispatch, inline

    return dispatch.Dispatcher(partial(inline.InlinePool, run.problem), run)


def may_be_threads(run: "Run") -> bool:
    """Whether its workers may be in this process, where they can hold up a signal's handler."""
    from concurrent.futures import ThreadPoolExecutor

    workers = run.settings.workers
    if isinstance(workers, numbers.Real):
        return run.problem.compiled is not None
    return callable(workers) or isinstance(workers, ThreadPoolExecutor)


def _dispatcher(open_pool: "Callable[[], Pool]", run: "Run") -> Workers:
    from pyhybrid._workers import asynchronous, dispatch

    kind = asynchronous.Feeder if run.settings.asynchronous else dispatch.Dispatcher
    return kind(open_pool, run)


def _own_workers(count: int, run: "Run") -> Workers | None:
    problem = run.problem
    if problem.program:
        problem.program.check_program()
    # A built-in function scores a point in less time than it takes to hand one over.
    if (count == 1 or (problem.builtin and not problem.parts)) and not problem.needs_own_process:
        return None
    from pyhybrid._workers import executors

    in_threads = problem.program or (problem.compiled and problem.compiled.allows_threads)
    if in_threads and not problem.needs_own_process:
        return _dispatcher(partial(executors.ThreadPool, count, problem), run)
    from pyhybrid._workers import processes

    return _dispatcher(partial(processes.ProcessPool, count, problem), run)


def read_workers(workers: Any, run: "Run") -> Workers | None:
    """Return None if the calling thread is to do the work."""
    problem = run.problem
    if workers is None:
        workers = 1
    if type(workers) is int or isinstance(workers, numbers.Real):
        count = read_worker_count(workers)
        return _own_workers(count, run)
    from pyhybrid._workers import cluster, jobs, mapping

    if isinstance(workers, type) and workers is not map:
        raise TypeError(f"workers must be an instance, but is the class {workers.__name__}")
    if hasattr(workers, "get_executor") and hasattr(workers, "scheduler_info"):
        return _dispatcher(partial(cluster.DaskPool, workers, problem), run)
    if hasattr(workers, "submit"):
        return _dispatcher(partial(jobs.JobPool, workers, problem), run)
    if callable(workers):
        if run.settings.asynchronous:
            raise TypeError(
                "asynchronous needs workers that take one point at a time: a count, an executor "
                f"or a Dask client. A function like map, here {show(workers)}, takes a whole batch"
            )
        return mapping.Mapper(workers, run)
    hint = ". For a pool, pass its `map` method" if hasattr(workers, "map") else ""
    raise TypeError(
        "workers must be a count, an Executor, a Dask client or a function like map, but is "
        f"{show(workers)}{hint}"
    )
