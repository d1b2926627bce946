"""Carries a search to its end, and attends to the callback, the bar and the files on the way."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pyhybrid._inputs.checks import Floats
from pyhybrid._inputs.keywords import Settings
from pyhybrid._native.handle import Handle
from pyhybrid._native.scorer import ONE_GENERATION
from pyhybrid._objective.constraints import Constraint
from pyhybrid._objective.problem import SLICE_SECONDS, read_problem
from pyhybrid._objective.sizes import Sizes
from pyhybrid._run.goal import Goal
from pyhybrid._run.search import Search
from pyhybrid._workers import Workers, calling_thread, may_be_threads, read_workers
from pyhybrid.functions import Function

if TYPE_CHECKING:
    from pyhybrid._storage.checkpoint import Checkpoint
    from pyhybrid._workers.task import Scores


class Evaluation(NamedTuple):
    """One evaluation that has ended.

    Attributes:
        x: The point.
        outputs: The value, the residuals or the objectives. Empty for a failure while their number
            is not known, and NaN for any other.
        constraints: The inequalities g <= 0, then the equalities h = 0; for a failure, likewise.
        status: "ok", "failed" or "timeout".
        error: The failure in one line, or None.
        seconds: How long it took.
    """

    x: Floats
    outputs: Floats
    constraints: Floats
    status: str
    error: str | None
    seconds: float


def _checkpoint(path: object) -> "Checkpoint":
    from pyhybrid._storage.checkpoint import Checkpoint

    return Checkpoint(path)


class Run:
    """One call of an entry point that evaluates a function.

    Attributes:
        observers: Each is called with every `Evaluation` as it ends, before the next save.
        watchers: Each is called at every pause.
    """

    def __init__(self, fun: object, bounds: object, settings: Settings, goal: Goal) -> None:
        self.settings = settings
        self.search = Search(bounds, settings, goal, fun.dim if isinstance(fun, Function) else 1)
        self.handle = self.search.handle
        self.problem = read_problem(
            self.handle,
            fun,
            settings.args,
            settings.vectorized,
            settings.on_error,
            parts=self.search.parts,
            returned=(settings.inequalities, settings.equalities),
            noun=goal.noun,
            variables=self.search.variables,
            is_integer=self.search.space.is_integer,
            timeout=settings.timeout,
        )
        if self.search.sizes is not None and self.problem.sizes is None:
            self.problem.set_sizes(self.search.sizes)
        self._workers = read_workers(settings.workers, self)
        self._is_alone = self._workers is None
        self.checkpoint = None if settings.checkpoint is None else _checkpoint(settings.checkpoint)
        self.observers: list[Callable[[Evaluation], None]] = []
        self.watchers: list[Callable[[], None]] = []
        self._reported = 0

    def set_sizes(self, sizes: Sizes) -> None:
        """Give the handle and the problem the sizes that an evaluation or a file has shown."""
        self.search.set_sizes(sizes)
        self.problem.set_sizes(sizes)

    def take_sizes_of(self, stored: Handle) -> None:
        """Take the sizes of a stored run, if it knows them and they could be this one's."""
        counts = tuple(stored.notes.get("constraint_sizes", ()))
        is_alike = stored.output_kind == self.handle.output_kind
        if self.search.sizes is None and is_alike and "sizes_are_guessed" not in stored.notes:
            parts = self.search.parts
            if len(counts) == len(parts) and all(map(Constraint.can_have, parts, counts)):
                self.set_sizes(Sizes(self.search.goal.outputs or stored.outputs, counts))

    @property
    def workers(self) -> Workers:
        if self._workers is None:
            self._workers = calling_thread(self)
        return self._workers

    def evaluate(self, points: Floats) -> "Scores":
        """Evaluate rows of points as the run does, but outside its count and unseen by it."""
        from pyhybrid._workers.task import Scores

        gate = self.search.gate
        refused = [] if gate is None else [gate.refusal(x) is not None for x in points]
        if not any(refused):
            return Scores.joined(self.workers.evaluate(points))
        pieces = []
        for is_refused, rows in groupby(range(len(points)), refused.__getitem__):
            if is_refused:
                pieces += [Scores.of_failure("rejected by keep_feasible", 0) for _ in rows]
            else:
                pieces += self.workers.evaluate(points[[*rows]])
        return Scores.joined(pieces)

    def tell(
        self,
        points: Floats,
        values: Floats,
        constraints: Floats,
        errors: Mapping[int, str],
        seconds: Floats | None = None,
        sizes: Sizes | None = None,
    ) -> None:
        """Take the outcome of some points, one in each row.

        Args:
            errors: The text of each failure that is skipped, by its row.
            seconds: How long each took. Only observers need that.
            sizes: What the evaluations showed, if their problem had no sizes. Failures show none,
                and their values are then not read.
        """
        handle, count = self.handle, len(points)
        if sizes is not None and self.search.sizes is None:
            self.set_sizes(sizes)
        elif sizes is not None and sizes != self.search.sizes:
            raise self._changed_size(sizes)
        if len(errors) == count:
            values = np.full((count, handle.outputs), np.nan)
            constraints = np.full((count, handle.constraint_count), np.nan)
        # Observers come first, so that Ctrl-C cannot leave a counted evaluation out of the log.
        for row in range(count if self.observers else 0):
            error, end = errors.get(row), None if self.search.sizes else 0
            evaluation = Evaluation(
                points[row],
                np.atleast_1d(values[row])[:end],
                constraints[row][:end],
                "ok" if error is None else "timeout" if error.startswith("Timeout") else "failed",
                error,
                np.nan if seconds is None else float(seconds[row]),
            )
            for observe in self.observers:
                observe(evaluation)
        handle.tell(points, values, constraints)
        if errors:
            handle.count_failures(len(errors), errors[min(errors)])

    def _changed_size(self, sizes: Sizes) -> ValueError:
        known = self.search.sizes
        assert known is not None
        names = ["the function", *(part.name for part in self.search.parts)]
        now, before = ((it.outputs, *it.constraints) for it in (sizes, known))
        name, new, old = next(it for it in zip(names, now, before, strict=True) if it[1] != it[2])
        return ValueError(f"{name} returned {new} values, but {old} before")

    def pause(self) -> None:
        """Attend to the bar, the checkpoint and the callback. Call it whenever values have come."""
        for watch in self.watchers:
            watch()
        callback = self.settings.callback
        if callback is not None and self.handle.nit > self._reported:
            self._reported = self.handle.nit
            try:
                stop = callback(self.search.goal.result(self.search))
            except StopIteration:
                stop = True
            if stop:
                self.handle.request_stop()

    @property
    def fits_c_loop(self) -> bool:
        """Whether the C library can call the function itself, which is much quicker."""
        search = self.search
        return self._is_alone and not (self.observers or search.sizes is None or search.gate)

    def _evaluate(self) -> None:
        handle = self.handle
        while not (handle.stop_reason or self.fits_c_loop):
            self.workers.score_batch()
        if handle.stop_reason:
            return
        scorer = self.problem.scorer()
        flags = 0 if self.settings.callback is None else ONE_GENERATION
        while not handle.stop_reason:
            scorer.advance(handle, SLICE_SECONDS, flags)
            self.pause()

    def _close_workers(self) -> None:
        # They refer to the run, whose memory would otherwise wait for the garbage collector.
        workers, self._workers = self._workers, None
        if workers is not None:
            workers.close()

    def _prepare(self, stack: ExitStack) -> None:
        """Start the search, and open all that goes with it. `stack` closes that in reverse."""
        if self.problem.starts_processes or not (self._is_alone or may_be_threads(self)):
            from pyhybrid._workers import termination

            stack.enter_context(termination.deferred())
        stack.callback(self._close_workers)
        log = None
        if self.settings.log is not None:
            from pyhybrid._storage.log import Log

            log = Log(self)
        if self.checkpoint:
            stack.enter_context(self.checkpoint.opened(self))
        if log:
            stack.enter_context(log.opened())
        self.search.start()
        self._reported = self.handle.nit
        if self.checkpoint:
            stack.enter_context(self.checkpoint.keeping(self))
        if log:
            stack.enter_context(log.keeping())
        if self.settings.progress:
            from pyhybrid._run.progress import Progress

            self.watchers.append(stack.enter_context(closing(Progress(self.search))).update)

    def complete(self) -> Any:
        """Return the goal's result. An exception carries the result so far."""
        goal = self.search.goal
        try:
            with ExitStack() as stack:
                self._prepare(stack)
                self._evaluate()
                return goal.conclude(self)
        except BaseException as error:
            # Through `vars`, as the error may be a frozen dataclass.
            vars(error)["pyhybrid_result"] = goal.result(self.search, error)
            raise


def run_search(fun: object, bounds: object, settings: Settings, goal: Goal) -> Any:
    """Evaluate `fun` until a stop is reached, and return the goal's result."""
    return Run(fun, bounds, settings, goal).complete()
