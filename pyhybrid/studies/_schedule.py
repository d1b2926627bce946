"""Spreads a study's runs over the calling thread, threads, processes or a user's workers."""

import os
import pickle
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from functools import lru_cache, partial
from itertools import islice
from typing import Any, TypeAlias

from pyhybrid._workers.processes import guard_worker
from pyhybrid._workers.task import Raised
from pyhybrid.studies._plan import Job, Plan
from pyhybrid.studies._records import Run

_TICK_SECONDS = 0.1  # between looks at the progress bar
_EXECUTOR_WINDOW = 1024  # jobs that a user's executor holds at a time
_MAP_WINDOW = 256  # jobs in one call of a user's map

Tick: TypeAlias = Callable[[], None]
_Outcome: TypeAlias = Run | Raised

_pickled_plan: bytes  # set only in a worker


def in_this_thread(plan: Plan, finished: list[Run], tick: Tick) -> None:
    never = threading.Event()
    for job in plan.jobs():
        finished.append(plan.run(job, never))
        tick()


def on_threads(count: int, plan: Plan, finished: list[Run], tick: Tick) -> None:
    """Each thread takes its next job itself: a future for each would cost short runs too much."""
    jobs, lock, cancelled = plan.jobs(), threading.Lock(), threading.Event()

    def work() -> None:
        while True:
            with lock:
                job = next(jobs, None)
            if job is None:
                return
            run = plan.run(job, cancelled)
            if cancelled.is_set():
                return
            finished.append(run)

    with ThreadPoolExecutor(count) as executor:
        try:
            # No job begins until all threads have: Ctrl-C during a start leaves a thread unjoined.
            with lock:
                busy = {executor.submit(work) for _ in range(count)}
            while busy:
                done, busy = wait(busy, _TICK_SECONDS, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                tick()
        finally:
            cancelled.set()


def _attempt(plan: Plan, job: Job, cancelled: threading.Event | None = None) -> _Outcome:
    try:
        return plan.run(job, cancelled or threading.Event())
    except Exception as error:
        return Raised(error)


def _keep(outcome: _Outcome, finished: list[Run]) -> None:
    if isinstance(outcome, Raised):
        raise outcome.error
    finished.append(outcome)


def _drain(
    submit: Callable[[Job], Future[_Outcome]],
    window: int,
    jobs: Iterator[Job],
    finished: list[Run],
    tick: Tick,
) -> None:
    pending: set[Future[_Outcome]] = set()
    try:
        while True:
            for job in islice(jobs, window - len(pending)):
                pending.add(submit(job))
            if not pending:
                return
            for future in wait(pending, _TICK_SECONDS, FIRST_COMPLETED).done:
                pending.remove(future)
                _keep(future.result(), finished)
            tick()
    finally:
        for future in pending:
            has_outcome = future.done() and not future.cancelled() and future.exception() is None
            if has_outcome and isinstance(run := future.result(), Run):
                finished.append(run)


def _pickle(plan: Plan) -> bytes:
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(plan))
    except Exception as error:
        raise TypeError(
            f"workers needs methods and problems that can be pickled: {error}. "
            "A ThreadPoolExecutor as workers takes any"
        ) from error


def _start_worker(pickled: bytes, parent: int) -> None:
    global _pickled_plan
    _pickled_plan = pickled
    guard_worker(parent)


@lru_cache(maxsize=1)
def _plan_of_worker() -> Plan:
    """Unpickles in the first job, so that a failure to do so comes back as that job's error."""
    plan: Plan = pickle.loads(_pickled_plan)
    return plan


def _run_in_worker(job: Job) -> _Outcome:
    return _attempt(_plan_of_worker(), job)


def on_processes(count: int, plan: Plan, finished: list[Run], tick: Tick) -> None:
    from loky import ProcessPoolExecutor

    start = _pickle(plan), os.getpid()
    executor = ProcessPoolExecutor(count, initializer=_start_worker, initargs=start)
    try:
        _drain(partial(executor.submit, _run_in_worker), 2 * count, plan.jobs(), finished, tick)
    finally:
        executor.shutdown(kill_workers=len(finished) < plan.job_count)


def _run_pickled(pickled: bytes, job: Job) -> _Outcome:
    return _attempt(pickle.loads(pickled), job)


def on_map(map_: Callable[..., Iterable[Any]], plan: Plan, finished: list[Run], tick: Tick) -> None:
    jobs, work = plan.jobs(), partial(_run_pickled, _pickle(plan))
    while window := list(islice(jobs, _MAP_WINDOW)):
        outcomes = map_(work, window)
        if isinstance(outcomes, list):  # the runs after a failure have finished too
            outcomes = sorted(outcomes, key=lambda outcome: isinstance(outcome, Raised))
        for outcome in outcomes:
            _keep(outcome, finished)
            tick()


def on_executor(executor: Any, plan: Plan, finished: list[Run], tick: Tick) -> None:
    """The executor stays open, and is left without the jobs that it has not begun."""
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor(pure=False)
    cancelled, unfinished = threading.Event(), set[Future[_Outcome]]()
    work: Callable[[Job], _Outcome] = partial(_attempt, plan, cancelled=cancelled)
    if not isinstance(executor, ThreadPoolExecutor):
        work = partial(_run_pickled, _pickle(plan))

    def submit(job: Job) -> Future[_Outcome]:
        future: Future[_Outcome] = executor.submit(work, job)
        unfinished.add(future)
        future.add_done_callback(unfinished.discard)
        return future

    try:
        _drain(submit, _EXECUTOR_WINDOW, plan.jobs(), finished, tick)
    finally:
        for future in unfinished.copy():
            future.cancel()
        cancelled.set()
