"""Keeps a run in a file as it goes, and takes it up from there."""

import math
import os
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np

from pyhybrid._native.handle import Handle
from pyhybrid._objective.problem import Problem
from pyhybrid._storage import saved

if TYPE_CHECKING:
    from pyhybrid._run.loop import Run

_INTERVAL = 2.0  # seconds
_WORK_PER_SAVE = 20  # a large state is saved less often, so that saving takes 5% of the time
_ROUNDING = 1e-9  # by which another machine's value may differ
_ORDINARY_VALUE = 1e100  # a population gives larger values only roughly


def _score(problem: Problem, x: np.ndarray) -> tuple[float, float]:
    """The value and the largest violation at `x`, or NaNs if it cannot be evaluated."""
    values, rows, _, _, error = problem.scorer().evaluate(x[np.newaxis], 0, math.inf)
    if isinstance(error, Exception):
        return math.nan, math.nan
    if error is not None:
        raise error
    inequalities = problem.constraints.inequalities if problem.constraints else 0
    violations = [0, *rows[0, :inequalities], *abs(rows[0, inequalities:])]
    return float(values[0, 0]), float(np.max(violations))


def _witness(handle: Handle) -> tuple[np.ndarray, float, float | None]:
    """A stored point, its value and its violation if that is known.

    It is the best point, unless its value is 0, as the least value of so many objectives is.
    """
    x, value, violation, _ = handle.best()
    if value == 0:
        points, values, _ = handle.population()
        sizes = np.where(abs(values) < _ORDINARY_VALUE, abs(values), 0)
        if sizes.any():
            return points[sizes.argmax()], float(values[sizes.argmax()]), None
    return x, value, violation


def _changed_objective(handle: Handle, problem: Problem) -> str | None:
    """Score a stored point again, and say how the outcome differs, noise aside."""
    x, value, violation = _witness(handle)
    if math.isnan(value):
        return None
    now = _score(problem, x)
    if not math.isclose(now[0], value, rel_tol=_ROUNDING):
        change = f"objective: one of its points had the value {value!r}, and now has {now[0]!r}"
    elif violation is not None and not math.isclose(
        now[1], violation, rel_tol=_ROUNDING, abs_tol=_ROUNDING
    ):
        change = f"constraints: its best point violated them by {violation!r}, now by {now[1]!r}"
    else:
        return None
    return change if np.array_equal(_score(problem, x), now) else None


class Checkpoint:
    """The file of one call of `minimize`."""

    def __init__(self, path: object) -> None:
        self._path = saved.read_path("checkpoint", path)
        self._stored = saved.read_file(self._path) if os.path.exists(self._path) else None
        self._due = 0.0

    def _refusal(self, cause: str) -> ValueError:
        return ValueError(
            f"checkpoint {self._path} is from a run that differs in its {cause}. "
            "Give another path, or delete the file to start afresh"
        )

    def resume(self, run: "Run") -> None:
        """Take up the stored run if there is one, or refuse it if it is not that of this call."""
        from pyhybrid._storage.fingerprint import fingerprint

        fresh, problem, any_seed = run.handle, run.problem, run.settings.seed is None
        if self._stored:
            run.take_sizes_of(self._stored)
        parts = [(it.fun, it.lower, it.upper, it.args) for it in run.search.parts]
        digest = fingerprint(problem.fun, problem.args, parts)
        handle = self._stored or fresh
        setting = handle.differing_setting(fresh)
        if setting in ("dimension", "method", "seed") and not (any_seed and setting == "seed"):
            name = "dim" if setting == "dimension" else setting
            raise self._refusal(f"{setting}: {getattr(handle, name)}, not {getattr(fresh, name)}")
        if setting not in (None, "seed"):
            raise self._refusal(str(setting))
        problem.seed = handle.seed
        if handle.notes.get("objective") != digest:
            change = _changed_objective(handle, problem)
            if change:
                raise self._refusal(change)
        handle.notes["objective"] = digest
        fresh.swap(handle)

    @contextmanager
    def keeping(self, run: "Run") -> Iterator[None]:
        """Save now, as the run goes, and when it ends."""
        self.save(run.handle)  # a path that cannot be written fails now
        run.watchers.append(lambda: self.save_if_due(run.handle))
        try:
            yield
        except BaseException:
            self.save_after_error(run.handle)
            raise
        self.save(run.handle)

    def save(self, handle: Handle) -> None:
        started = time.monotonic()
        saved.write_file(self._path, handle)
        now = time.monotonic()
        self._due = now + max(_INTERVAL, _WORK_PER_SAVE * (now - started))

    def save_if_due(self, handle: Handle) -> None:
        if time.monotonic() >= self._due:
            self.save(handle)

    def save_after_error(self, handle: Handle) -> None:
        """Save, but never hide the exception that is on its way out."""
        try:
            self.save(handle)
        except (OSError, ValueError, MemoryError) as error:
            warnings.warn(f"the checkpoint is out of date: {error}", RuntimeWarning, stacklevel=2)
