"""Keeps a run in a file as it goes, and takes it up from there."""

import os
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from pyhybrid._inputs.variables import differing_variable
from pyhybrid._native.handle import Handle
from pyhybrid._storage import saved
from pyhybrid._storage.files import read_path, write_bytes
from pyhybrid._storage.lock import locked
from pyhybrid._storage.recheck import find_change, keep_witness

if TYPE_CHECKING:
    from pyhybrid._run.loop import Run

_INTERVAL = 2.0  # seconds
_WORK_PER_SAVE = 20  # a large state is saved less often, so that saving takes 5% of the time
_ATTRIBUTES = {"dimension": "dim", "method": "method", "seed": "seed", "noisy": "is_noisy"}
_WORDS = {"outputs": "kind or number of outputs", "noisy": "setting of noisy"}


def _differing_setting(stored: Handle, fresh: Handle, any_seed: bool) -> str | None:
    variables = [it.notes.get("variables", []) for it in (stored, fresh)]
    if all(variables) and (variable := differing_variable(*variables)):
        return variable
    setting = stored.differing_setting(fresh)
    if setting is None or (setting == "seed" and any_seed):
        return None
    words = _WORDS.get(setting, setting)
    if name := _ATTRIBUTES.get(setting):
        return f"{words}: {getattr(stored, name)}, not {getattr(fresh, name)}"
    return words


class Checkpoint:
    """The file of one run.

    Attributes:
        path: Absolute, with links followed.
    """

    def __init__(self, path: object) -> None:
        self.path = read_path("checkpoint", path)
        self._due = 0.0
        self._is_stale = False

    def _resume(self, run: "Run") -> None:
        """Take up the stored run, or refuse it if it is not the run of this call."""
        stored = saved.read_file(self.path)
        run.take_sizes_of(stored)
        cause = _differing_setting(stored, run.handle, run.settings.seed is None)
        run.problem.seed = stored.seed
        cause = cause or find_change(run, stored)
        if cause:
            raise ValueError(
                f"checkpoint {self.path} is from a run that differs in its {cause}. "
                "Give another path, or delete the file to start afresh"
            )
        if "variables" in run.handle.notes:
            stored.notes["variables"] = run.handle.notes["variables"]
        run.handle.swap(stored)
        run.handle.resumed_from = run.handle.nfev

    @contextmanager
    def opened(self, run: "Run") -> Iterator[None]:
        """Hold the file against other runs, and resume from it if it is there."""
        with locked(self.path, "checkpoint"):
            if os.path.exists(self.path):
                self._resume(run)
            yield

    @contextmanager
    def keeping(self, run: "Run") -> Iterator[None]:
        """Save a run that has started: now, as it goes, and when it ends in any way."""
        self._write(run.handle)  # a path that cannot be written fails now
        keep_witness(run)
        run.watchers.append(lambda: self.save_if_due(run.handle))
        try:
            yield
        finally:
            self.save(run.handle, is_last=True)

    def _write(self, handle: Handle) -> None:
        started = time.monotonic()
        try:
            write_bytes(self.path, saved.to_bytes(handle), "the run", is_locked=True)
        finally:
            now = time.monotonic()
            self._due = now + max(_INTERVAL, _WORK_PER_SAVE * (now - started))

    def save(self, handle: Handle, is_last: bool = False) -> None:
        """Save, or warn. A full disk must cost neither the run nor an exception on its way out."""
        try:
            self._write(handle)
        except (OSError, ValueError, MemoryError) as error:
            if is_last or not self._is_stale:
                then = "" if is_last else " The run goes on, and will try again."
                warnings.warn(
                    f"the checkpoint is out of date: {error}. It keeps its last good state.{then}",
                    RuntimeWarning,
                    stacklevel=2,
                )
            self._is_stale = True
        else:
            self._is_stale = False

    def save_if_due(self, handle: Handle) -> None:
        if time.monotonic() >= self._due:
            self.save(handle)
