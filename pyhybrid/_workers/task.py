"""What a worker does with some points, and what it sends back."""

import pickle
import time
import traceback
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pyhybrid._inputs.checks import Floats
from pyhybrid._objective.problem import SLICE_SECONDS, Problem
from pyhybrid._objective.returned import failure_text
from pyhybrid._objective.sizes import Sizes
from pyhybrid._storage.portable import Portable

if TYPE_CHECKING:
    from pyhybrid._run.loop import Run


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
    """The outcome for the first of a task's points: all, unless time ran out or one raised.

    Attributes:
        values: A row of outputs for each point.
        constraints: A row of inequalities and equalities for each point.
        errors: The text of each failure that was skipped, by its row, which holds NaN.
        sizes: Those of the rows, or None if they hold only failures and have no true width.
        raised: What ended the task.
        seconds: The time that all took together.
    """

    values: Floats
    constraints: Floats
    errors: dict[int, str]
    sizes: Sizes | None
    raised: Raised | None
    seconds: float

    @classmethod
    def of_failure(cls, text: str, seconds: float) -> "Scores":
        return cls(np.full((1, 1), np.nan), np.empty((1, 0)), {0: text}, None, None, seconds)

    @classmethod
    def of_error(cls, raised: Raised) -> "Scores":
        return cls(np.empty((0, 1)), np.empty((0, 0)), {}, None, raised, 0.0)

    @classmethod
    def joined(cls, pieces: Sequence["Scores"]) -> "Scores":
        """The scores of pieces that follow one another."""
        model = next((it for it in pieces if it.sizes is not None), pieces[0])
        count = sum(len(it.values) for it in pieces)
        values, constraints = (np.full((count, it.shape[1]), np.nan) for it in model[:2])
        errors: dict[int, str] = {}
        row = 0
        for piece in pieces:
            end = row + len(piece.values)
            if piece.sizes is not None:
                if piece.sizes != model.sizes:
                    raise ValueError("the objective or a constraint changed its number of values")
                values[row:end], constraints[row:end] = piece.values, piece.constraints
            errors |= {row + at: text for at, text in piece.errors.items()}
            row = end
        seconds = sum(it.seconds for it in pieces)
        return cls(values, constraints, errors, model.sizes, pieces[-1].raised, seconds)

    def tell(self, run: "Run", points: Floats) -> None:
        if count := len(self.values):
            rows = _aligned(self.values), _aligned(self.constraints)
            seconds = np.full(count, self.seconds / count) if run.observers else None
            run.tell(points[:count], *rows, self.errors, seconds, self.sizes)


def score_here(problem: Problem, points: Floats, first: int, seconds: float) -> Scores:
    started = time.perf_counter()
    found = problem.scorer().evaluate(_aligned(points), first, seconds)
    raised = None if found[4] is None else Raised(found[4])
    return Scores(*found[:4], raised, time.perf_counter() - started)


def score(problem: Problem, points: Floats, first: int, seconds: float = SLICE_SECONDS) -> Scores:
    if problem.needs_own_process:
        from pyhybrid._workers.crew import guests

        return guests.score(problem, points, first, seconds)
    return score_here(problem, points, first, seconds)


def score_carried(
    problem: Portable[Problem], points: Floats, first: int, seconds: float = SLICE_SECONDS
) -> Scores:
    """The same for a user's own pool, where the problem goes along with each task."""
    return score(problem.content, points, first, seconds)
