"""Reads the arguments of `compare`, and carries the study out."""

import math
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from pyhybrid._inputs import checks
from pyhybrid._inputs.keywords import Seed
from pyhybrid._native.handle import INSTRUMENTS
from pyhybrid._native.registry import VERSION
from pyhybrid._workers import read_worker_count
from pyhybrid.functions import Function
from pyhybrid.studies._entrants import read_entrants
from pyhybrid.studies._plan import Plan, add_note
from pyhybrid.studies._problems import check_transformable, describe, read_problems
from pyhybrid.studies._records import Run, Settings
from pyhybrid.studies._study import Study

MAX_RUNS = 1_000_000
_QUIET_SECONDS = 1  # before a progress bar appears unasked
_WHERE_THE_RUNS_ARE = (
    "The runs that finished are in this exception's pyhybrid_study; at a prompt, that is "
    "sys.last_value.pyhybrid_study."
)


def _read_tolerance(tolerance: object) -> float | None:
    number = None if tolerance is None else checks.real_number("tolerance", tolerance)
    if number is not None and not 0 <= number < math.inf:
        raise ValueError(f"tolerance must be finite and at least 0, or None, but is {number}")
    return number


def _read_instruments(instruments: Any) -> tuple[str, ...]:
    if instruments is None:
        return ()
    is_list = isinstance(instruments, Iterable) and not isinstance(instruments, str)
    names = list(instruments) if is_list else [instruments]
    for name in names:
        if not isinstance(name, str) or name not in INSTRUMENTS:
            raise checks.unknown_name("instrument", name, INSTRUMENTS)
    return tuple(dict.fromkeys(names))


def _read_workers(workers: object, plan: Plan, is_native: bool) -> Callable[..., None]:
    from pyhybrid.studies import _schedule

    if hasattr(workers, "submit") and not isinstance(workers, type):
        return partial(_schedule.on_executor, workers)
    if callable(workers) and (workers is map or not isinstance(workers, type)):
        return partial(_schedule.on_map, workers)
    if workers is None:
        # Compiled code of the user's own may not be safe on threads.
        is_builtin = all(type(problem.fun) is Function for problem in plan.problems.values())
        workers = -1 if is_native and is_builtin else 1
    count = min(read_worker_count(workers), plan.job_count)
    if count == 1:
        return _schedule.in_this_thread
    return partial(_schedule.on_threads if is_native else _schedule.on_processes, count)


@contextmanager
def _progress(is_wanted: bool | None, total: int, runs: list[Run]) -> Iterator[Callable[[], None]]:
    """Yields a function that brings the bar up to date."""
    is_watched = "ipykernel" in sys.modules or (sys.stderr and sys.stderr.isatty())
    if not (is_watched if is_wanted is None else is_wanted):
        yield lambda: None
        return
    from pyhybrid._run.progress import Bar

    delay = 0 if is_wanted else _QUIET_SECONDS
    with Bar(total=total, unit="run", miniters=0, delay=delay, leave=bool(is_wanted)) as bar:
        yield lambda: bar.update(len(runs) - bar.n)


def compare(
    methods: object,
    problems: object,
    *,
    runs: int = 20,
    seed: Seed = None,
    workers: object = None,
    max_evals: float | None = None,
    max_iter: int | None = None,
    tolerance: float | None = 1e-4,
    target: float | None = None,
    dim: int | None = None,
    shift: bool = False,
    rotate: bool = False,
    instruments: str | Iterable[str] = (),
    on_error: str = "raise",
    progress: bool | None = None,
) -> Study:
    """Run each method on each problem many times, and say which differences are real.

    Args:
        methods: One, a list, or a dict whose keys name them. Each is a name, a (name, options)
            pair, or a callable ``method(fun, bounds, max_evals, seed)``. The `fun` that a callable
            gets keeps the score, and stops it at the budget or the target.
        problems: One, a list, or a dict whose keys name them. Each is a built-in function or its
            name, a (fun, bounds) pair, or a `Problem`.
        runs: The runs of each method on each problem.
        seed: Decides the study. No figure but CPU time depends on `workers`.
        workers: A count (-1 for all cores), a `concurrent.futures.Executor`, a Dask client, or a
            function like `map`. By default built-in functions use all cores, and your own code the
            calling thread.
        max_evals: The most evaluations of a run. With no `max_iter` the default is 10,000 x dim.
        max_iter: The most generations of a run.
        tolerance: A run succeeds, and stops, this close to the problem's least value. With None it
            spends its whole budget, unless there is a target.
        target: The value at which a run succeeds instead, where its `Problem` has no such target.
        dim: The dimension of the built-in functions that are given by name and have a choice.
        shift: Whether each run moves a built-in function's optimum to a place of its own.
        rotate: Whether each run turns a built-in function by a rotation of its own.
        instruments: What to read after each generation, by the names of `Optimizer.measure`.
        on_error: "raise", or "skip" to end only the run that raised, and note it in the study.
        progress: Whether to show a progress bar. By default long work shows one on a terminal or
            in a notebook.

    Returns:
        The `Study`. An exception, `KeyboardInterrupt` too, carries the runs that had finished as
        ``error.pyhybrid_study``.

    >>> study = compare(["de", "ga"], "sphere", dim=5, runs=10, max_evals=20_000, seed=1)
    >>> study.summary("de").successes, study.beats("de", "ga")
    (10, True)
    """
    entrants, named = read_entrants(methods), read_problems(problems, dim, target)
    if max_evals is not None:
        max_evals = checks.whole_number("max_evals", max_evals, 1)
    settings = Settings(
        checks.whole_number("runs", runs, 1, MAX_RUNS),
        checks.seed_number(seed),
        None if max_iter is None else checks.whole_number("max_iter", max_iter, 0),
        checks.flag("shift", shift),
        checks.flag("rotate", rotate),
        VERSION,
    )
    tolerance, infos = _read_tolerance(tolerance), {}
    for name, problem in named.items():
        if shift or rotate:
            check_transformable(name, problem)
        infos[name] = describe(name, problem, tolerance, max_evals, max_iter is not None)
    if not isinstance(on_error, str) or on_error not in ("raise", "skip"):
        raise checks.unknown_name("value of on_error", on_error, ["raise", "skip"])
    if progress is not None:
        progress = checks.flag("progress", progress)
    first_seed = int(np.random.SeedSequence(settings.seed).generate_state(1)[0])
    readings = _read_instruments(instruments)
    plan = Plan(entrants, named, infos, settings, first_seed, readings, on_error == "skip")
    execute = _read_workers(workers, plan, is_native=plan.check())

    finished: list[Run] = []
    study_of = partial(Study, settings, tuple(entrants), tuple(infos.values()))
    try:
        with _progress(progress, plan.job_count, finished) as tick:
            execute(plan, finished, tick)
    except BaseException as error:
        vars(error)["pyhybrid_study"] = study_of(finished)
        if finished:
            add_note(error, _WHERE_THE_RUNS_ARE)
        raise
    return study_of(finished)
