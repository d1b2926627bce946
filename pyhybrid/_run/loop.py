"""Carries a run to its end, and attends to the callback, the bar and the checkpoint on the way."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from typing import TypeAlias

from pyhybrid._native.handle import Handle
from pyhybrid._native.scorer import ONE_GENERATION
from pyhybrid._objective.problem import SLICE_SECONDS, Problem
from pyhybrid._result import Result, result_of
from pyhybrid._storage.checkpoint import Checkpoint
from pyhybrid._workers import Workers

Callback: TypeAlias = Callable[[Result], object]


class Run:
    """One call of `minimize`, once its arguments have been read."""

    def __init__(
        self, handle: Handle, callback: Callback | None, checkpoint: Checkpoint | None
    ) -> None:
        self._handle = handle
        self._callback = callback
        self._checkpoint = checkpoint
        self._show_progress: Callable[[], None] | None = None
        self._reported = handle.nit

    def _call_back(self, callback: Callback) -> None:
        self._reported = self._handle.nit
        try:
            stop = callback(result_of(self._handle))
        except StopIteration:
            stop = True
        if stop:
            self._handle.request_stop()

    def _pause(self) -> None:
        if self._show_progress:
            self._show_progress()
        if self._checkpoint:
            self._checkpoint.save_if_due(self._handle)
        if self._callback is not None and self._handle.nit > self._reported:
            self._call_back(self._callback)

    def _evaluate(self, problem: Problem, workers: Workers | None) -> None:
        if workers:
            workers(self._handle, problem, self._pause)
            return
        scorer = problem.scorer()
        flags = 0 if self._callback is None else ONE_GENERATION
        while not self._handle.stop_reason:
            scorer.advance(self._handle, SLICE_SECONDS, flags)
            self._pause()

    def complete(self, problem: Problem, workers: Workers | None, progress: bool) -> None:
        checkpoint = self._checkpoint
        if checkpoint:
            checkpoint.save(self._handle)  # a path that cannot be written fails now
        try:
            with ExitStack() as stack:
                if progress:
                    from pyhybrid._run.progress import Progress

                    bar = stack.enter_context(closing(Progress(self._handle)))
                    self._show_progress = bar.update
                self._evaluate(problem, workers)
        except BaseException:
            if checkpoint:
                checkpoint.save_after_error(self._handle)
            raise
        if checkpoint:
            checkpoint.save(self._handle)
