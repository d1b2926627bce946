"""A study's arguments once they are read, and how one run follows from them."""

import math
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from pyhybrid._inputs import settings as _settings
from pyhybrid._inputs.space import Space
from pyhybrid._native.handle import Handle
from pyhybrid._objective import problem as _problem
from pyhybrid._objective.constraints import probe_constraints, read_constraints
from pyhybrid._objective.returned import failure_text
from pyhybrid._objective.sizes import Sizes
from pyhybrid._result import History
from pyhybrid.studies._entrants import CallableMethod, Entrant, OwnMethod
from pyhybrid.studies._meter import Meter
from pyhybrid.studies._problems import Problem, transformed
from pyhybrid.studies._records import ProblemInfo, Run, Settings
from pyhybrid.studies._trace import Trace

_SEED_COUNT = 2**31 - 1  # every library takes a seed from 1 to this; pycma reads 0 as none
_CONSTRAINT_TOLERANCE = 1e-6


def add_note(error: BaseException, note: str) -> None:
    """Python 3.10 has no `add_note`, and a frozen dataclass refuses it."""
    vars(error).setdefault("__notes__", []).append(note)


class Job(NamedTuple):
    method: str
    problem: str
    number: int


class _Setup(NamedTuple):
    handle: Handle
    space: Space
    objective: _problem.Problem


@dataclass(frozen=True)
class Plan:
    """All that a worker needs. A run depends on its job alone, and not on who runs it or when."""

    entrants: dict[str, Entrant]
    problems: dict[str, Problem]
    infos: dict[str, ProblemInfo]
    settings: Settings
    first_seed: int
    instruments: tuple[str, ...]
    skips_errors: bool

    @property
    def job_count(self) -> int:
        return self.settings.runs * len(self.problems) * len(self.entrants)

    def jobs(self) -> Iterator[Job]:
        """In rounds, so that a study that is cut short has treated all methods alike."""
        for number in range(self.settings.runs):
            for problem, method in product(self.problems, self.entrants):
                yield Job(method, problem, number)

    def _set_up(self, job: Job) -> _Setup:
        entrant, problem = self.entrants[job.method], self.problems[job.problem]
        seed = 1 + (self.first_seed + job.number) % _SEED_COUNT
        fun, settings = problem.fun, self.settings
        if settings.shift or settings.rotate:
            variant = seed + 2**32  # unlike any run's own seed
            shift, rotate = (variant if on else None for on in (settings.shift, settings.rotate))
            fun = transformed(fun, shift, rotate)
        # A callable method's handle never runs, but it checks the problem.
        own = entrant if isinstance(entrant, OwnMethod) else OwnMethod("de", {})
        handle, space = _settings.new_handle(
            problem.bounds, own.name, own.options, None, seed, problem.integrality, False
        )
        parts = read_constraints(problem.constraints, handle.dim)
        objective = _problem.read_problem(
            handle, fun, problem.args, problem.vectorized, "raise", parts=parts
        )
        if probe_constraints(objective.parts, space):
            objective.set_sizes(Sizes(1, tuple(part.size for part in objective.parts)))
            _settings.set_constraints(handle, objective.constraints, _CONSTRAINT_TOLERANCE)
        info = self.infos[job.problem]
        stops = {"max_evals": info.max_evals, "max_iter": settings.max_iter, "target": info.target}
        _settings.set_stops(handle, stops)
        return _Setup(handle, space, objective)

    def _check_pair(self, method: str, problem: str) -> bool:
        handle, _, objective = self._set_up(Job(method, problem, 0))
        if isinstance(self.entrants[method], OwnMethod):
            handle.start()
            return bool(objective.builtin or objective.compiled) and not objective.constraints
        if objective.constraints:
            raise ValueError("a callable method cannot be given a problem's constraints")
        if self.infos[problem].max_evals is None:
            raise ValueError("a callable method needs max_evals, as it has no generations to count")
        return False

    def check(self) -> bool:
        """Raise if a run could not start. Return whether all runs can do without the GIL."""
        is_native = True
        for method, problem in product(self.entrants, self.problems):
            try:
                is_native &= self._check_pair(method, problem)
            except (TypeError, ValueError) as error:
                if type(error) not in (TypeError, ValueError):
                    raise
                raise type(error)(f"{method!r} on {problem!r}: {error}") from error
        return is_native

    def _run_own(self, setup: _Setup, cancelled: threading.Event) -> dict[str, Any]:
        handle, _, objective = setup
        scorer, trace, failure = objective.scorer(), None, None
        if self.instruments:
            builtin = None if objective.constraints else objective.builtin
            trace = Trace(scorer, builtin._native if builtin else None, self.instruments)
        advance = (trace or scorer).advance
        try:
            while not (handle.stop_reason or cancelled.is_set()):
                advance(handle, _problem.SLICE_SECONDS, 0)
        except Exception as error:
            failure = self._skip(error)
        return _outcome_of(handle) | {
            "error": failure,
            "readings": trace.readings() if trace else {},
        }

    def _skip(self, error: BaseException) -> str:
        if not (self.skips_errors and isinstance(error, Exception)):
            raise error
        return failure_text(error)

    def _run_callable(
        self, method: CallableMethod, info: ProblemInfo, setup: _Setup, cancelled: threading.Event
    ) -> dict[str, Any]:
        handle, space, objective = setup
        assert info.max_evals is not None
        meter = Meter(objective.scorer(), space, info.max_evals, info.target, cancelled)
        error = meter.lend_to(method, handle.seed)
        return {
            "fun": meter.best_value,
            "nfev": meter.nfev,
            "nit": None,
            "target_nfev": meter.target_nfev,
            "target_nit": None,
            "x": meter.best_x,
            "history": meter.history,
            "error": None if error is None else self._skip(error),
            "readings": {},
        }

    def run(self, job: Job, cancelled: threading.Event) -> Run:
        """Make one run. If `cancelled` is set on the way, the result is to be thrown away."""
        entrant, setup = self.entrants[job.method], self._set_up(job)
        started = time.thread_time()
        try:
            if isinstance(entrant, OwnMethod):
                outcome = self._run_own(setup, cancelled)
            else:
                outcome = self._run_callable(entrant, self.infos[job.problem], setup, cancelled)
        except Exception as error:
            note = f"in run {job.number} of {job.method!r} on {job.problem!r}"
            add_note(error, f"{note}, seed {setup.handle.seed}")
            raise
        return Run(*job, setup.handle.seed, cpu_seconds=time.thread_time() - started, **outcome)


def _outcome_of(handle: Handle) -> dict[str, Any]:
    x, value, _, is_feasible = handle.best()
    history, target_nfev = History(*handle.history()), handle.target_evaluation or None
    return {
        "fun": value if is_feasible and not math.isnan(value) else math.inf,
        "nfev": handle.nfev,
        "nit": handle.nit,
        "target_nfev": target_nfev,
        # A run ends with the batch that met the target, so its last improvement lies in that batch.
        "target_nit": int(history.nit[-1]) if target_nfev else None,
        "x": x,
        "history": history,
    }
