"""What a worker does with some points, and what it sends back."""

import pickle
import time
import traceback
from collections.abc import Callable
from typing import Any, NamedTuple

from pyhybrid._inputs.checks import Floats
from pyhybrid._native.handle import Handle
from pyhybrid._objective.problem import SLICE_SECONDS, Problem
from pyhybrid._objective.returned import failure_text
from pyhybrid._storage.portable import Portable


class WorkerTraceback(Exception):
    """Where in a worker an exception was raised."""


def _rebuild(kind: type[BaseException], args: tuple[object, ...], state: Any) -> BaseException:
    error = kind.__new__(kind)
    error.args = args
    vars(error).update(state)
    return error


class _Fields(NamedTuple):
    """Pickles an exception without calling its `__init__`, which may not take its own `args`."""

    error: BaseException

    def __reduce__(self) -> tuple[Callable[..., object], tuple[object, ...]]:
        return _rebuild, (type(self.error), self.error.args, vars(self.error))


def _pickled(error: BaseException) -> bytes:
    import cloudpickle

    for form in (error, _Fields(error)):
        try:
            data: bytes = cloudpickle.dumps(form)
            if form is not error or str(pickle.loads(data)) == str(error):
                return data
        except Exception:
            continue
    return b""


def _unpack(data: bytes, summary: str, trace: str) -> "Raised":
    try:
        error = pickle.loads(data)
    except Exception:
        error = RuntimeError(f"a worker raised an exception that cannot be sent back: {summary}")
    error.__cause__ = WorkerTraceback(f"\n{trace}")
    return Raised(error)


class Raised(NamedTuple):
    """An exception that survives the trip between processes. A bare one can hang a pool."""

    error: BaseException

    def __reduce__(self) -> tuple[Callable[..., object], tuple[object, ...]]:
        trace = "".join(traceback.format_exception(self.error))
        return _unpack, (_pickled(self.error), failure_text(self.error), trace)


def _aligned(array: Floats) -> Floats:
    """An array that came over a network can lie anywhere in its message."""
    return array if array.flags.aligned else array.copy()


class Scores(NamedTuple):
    """The outcome for the first of a task's points: all, unless time ran out or one raised."""

    values: Floats
    constraints: Floats
    failures: int
    first_failure: str | None
    raised: Raised | None
    seconds: float

    def tell(self, handle: Handle, points: Floats) -> None:
        handle.tell(points[: len(self.values)], _aligned(self.values), _aligned(self.constraints))
        handle.count_failures(self.failures, self.first_failure)


def score(problem: Problem, points: Floats, first: int, seconds: float = SLICE_SECONDS) -> Scores:
    started = time.perf_counter()
    scorer = problem.scorer()
    values, rows, failures, text, error = scorer.evaluate(_aligned(points), first, seconds)
    raised = None if error is None else Raised(error)
    return Scores(values, rows, failures, text, raised, time.perf_counter() - started)


def score_carried(
    problem: Portable[Problem], points: Floats, first: int, seconds: float = SLICE_SECONDS
) -> Scores:
    """The same for a user's own pool, where the problem goes along with each task."""
    return score(problem.content, points, first, seconds)
