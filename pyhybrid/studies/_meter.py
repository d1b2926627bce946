"""The objective that a callable method gets. It keeps the score, and ends the run."""

import math
import threading
from typing import Any, NoReturn

import numpy as np

from pyhybrid._inputs.checks import Floats, real_array
from pyhybrid._inputs.space import Space
from pyhybrid._native.scorer import Scorer
from pyhybrid._result import History
from pyhybrid.studies._entrants import CallableMethod


class _RunOver(BaseException):
    """Unwinds a callable method. It is no `Exception`, so ``except Exception`` lets it pass."""


class Meter:
    """Counts evaluations and follows the best value, as the C driver does for our methods."""

    def __init__(
        self,
        scorer: Scorer,
        space: Space,
        max_evals: int,
        target: float | None,
        cancelled: threading.Event,
    ) -> None:
        self._scorer, self._space, self._cancelled = scorer, space, cancelled
        self._low, self._high = space.box.T.copy()
        self._max_evals = max_evals
        self._target = math.nan if target is None else target
        self._lock = threading.Lock()  # the method may evaluate on threads
        self._improvements: list[tuple[int, float]] = []
        self._entry_end = 0
        self.nfev = 0
        self.target_nfev: int | None = None
        self.best_x = np.full(len(space.box), np.nan)
        self.best_value = math.inf
        self._error: BaseException | None = None  # the objective's, which the method may swallow

    @property
    def _is_over(self) -> bool:
        has_ended = self.nfev >= self._max_evals or self.target_nfev is not None
        return has_ended or self._error is not None or self._cancelled.is_set()

    @property
    def history(self) -> History:
        nfev = np.array([count for count, _ in self._improvements], dtype=np.int64)
        values = np.array([value for _, value in self._improvements], dtype=np.float64)
        return History(nfev, np.zeros_like(nfev), values)

    def _improve(self, x: Floats, value: float) -> None:
        self.best_x, self.best_value = x, value
        if self.nfev > self._entry_end:
            self._entry_end = self.nfev + self.nfev // 100
        else:
            self._improvements.pop()
        self._improvements.append((self.nfev, value))
        if value <= self._target:
            self.target_nfev = self.nfev

    def _value_at(self, x: Floats) -> float:
        if math.isnan(x.min()):
            return math.nan
        values, *_, self._error = self._scorer.evaluate(x[np.newaxis], self.nfev, math.inf)
        if self._error is not None:
            raise _RunOver
        return float(values[0, 0])

    def _read_point(self, x: Any) -> Floats:
        """Time spent here counts as the method's, so the usual point takes a short way."""
        if type(x) is not np.ndarray or x.dtype != np.float64 or x.ndim == 0:
            x = np.atleast_1d(real_array("the point that a method gives to fun", x))
        if x.shape != self.best_x.shape:
            raise ValueError(
                f"a method must give fun one point of shape {self.best_x.shape}, but gave {x.shape}"
            )
        if self._space.is_integer is not None:
            return self._space.nearest(x)
        inside: Floats = np.minimum(np.maximum(x, self._low), self._high)
        return inside

    def __call__(self, point: object) -> float:
        x = self._read_point(point)
        with self._lock:
            if self._is_over:
                raise _RunOver
            value = self._value_at(x)
            self.nfev += 1
            if value < self.best_value:
                self._improve(x, value)
        return value

    def lend_to(self, method: CallableMethod, seed: int) -> BaseException | None:
        """Let `method` run until it returns or is cut off. Return what went wrong, if anything."""
        try:
            method(self, self._space.box.copy(), self._max_evals, seed)
        except _RunOver:
            pass
        except Exception as error:
            if not self._is_over:  # else it is a library's own wrapping of _RunOver
                return error
        if self.nfev == 0 and not self._is_over:
            return ValueError("the method returned without calling fun")
        return self._error

    def __deepcopy__(self, memo: object) -> "Meter":
        return self  # pygmo copies its problems, and a copy would count on its own

    def __copy__(self) -> "Meter":
        return self

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "a method cannot send fun to another process, where its calls would not be counted; "
            "give compare the workers instead"
        )
