"""The kinds of variable that `bounds` may hold."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from pyhybrid._inputs.checks import flag, real_number, show, whole_number

_MAX_WHOLE = 2**53  # up to here a double holds every integer


def _limits(kind: str, low: object, high: object) -> tuple[float, float]:
    least = -math.inf if low is None else real_number(f"low of {kind}", low)
    greatest = math.inf if high is None else real_number(f"high of {kind}", high)
    if not (least <= greatest and least < math.inf and greatest > -math.inf):
        raise ValueError(f"{kind} must have low <= high, but has ({show(low)}, {show(high)})")
    return least, greatest


def _check_scale(variable: "Real | Integer", has_step: bool) -> None:
    if variable.log and has_step:
        raise ValueError(f"{variable!r} can have a log scale or a step, but not both")
    if variable.log and not (variable.low > 0 and variable.high < math.inf):
        raise ValueError(f"{variable!r} has a log scale, so its limits must be finite and above 0")
    if has_step and variable.low == -math.inf:
        raise ValueError(f"{variable!r} counts its steps from low, which must be finite")


def _set(variable: object, **values: object) -> None:
    vars(variable).update(values)


@dataclass(frozen=True, init=False, repr=False)
class Real:
    """A real variable from `low` to `high`. None leaves a side open.

    Args:
        log: Search on a log scale, so that each decade gets the same attention.
        step: Take only the values low, low + step, low + 2 step, and so on.

    >>> Real(1e-5, 1, log=True)
    Real(1e-05, 1.0, log=True)
    """

    low: float
    high: float
    log: bool
    step: float | None

    def __init__(
        self, low: float | None, high: float | None, log: bool = False, step: float | None = None
    ) -> None:
        low, high = _limits("Real", low, high)
        step = None if step is None else real_number("step of Real", step)
        _set(self, low=low, high=high, log=flag("log of Real", log), step=step)
        _check_scale(self, step is not None)
        if step is not None:
            if not 0 < step < math.inf:
                raise ValueError(f"step of Real must be finite and above 0, but is {step!r}")
            if step < 1e-14 * max(abs(low), abs(high) if high < math.inf else 0):
                raise ValueError(f"{self!r} has a step that is lost in rounding; leave it out")

    def __repr__(self) -> str:
        scale = ", log=True" * self.log + (f", step={self.step!r}" if self.step else "")
        return f"Real({self.low!r}, {self.high!r}{scale})"


@dataclass(frozen=True, init=False, repr=False)
class Integer:
    """A whole number from `low` to `high`, both included. None leaves a side open.

    Args:
        log: Search on a log scale, so that 1 to 10 gets as much attention as 100 to 1,000.
        step: Take only the values low, low + step, low + 2 step, and so on.

    >>> Integer(16, 256, step=16)
    Integer(16, 256, step=16)
    """

    low: float
    high: float
    log: bool
    step: int

    def __init__(
        self, low: float | None, high: float | None, log: bool = False, step: int | None = 1
    ) -> None:
        low, high = (
            it
            if math.isinf(it)
            else whole_number(f"{side} of Integer", it, -_MAX_WHOLE, _MAX_WHOLE)
            for side, it in zip(("low", "high"), _limits("Integer", low, high), strict=True)
        )
        step = 1 if step is None else whole_number("step of Integer", step, 1, _MAX_WHOLE)
        _set(self, low=low, high=high, log=flag("log of Integer", log), step=step)
        _check_scale(self, step > 1)

    def __repr__(self) -> str:
        scale = ", log=True" * self.log + f", step={self.step}" * (self.step > 1)
        return f"Integer({self.low!r}, {self.high!r}{scale})"


@dataclass(frozen=True, init=False, repr=False)
class Choice:
    """One of `options`, which may be any objects. Their order means nothing to the search.

    >>> Choice(["gru", "lstm"])
    Choice(['gru', 'lstm'])
    """

    options: tuple[Any, ...]

    def __init__(self, options: Iterable[Any], *more: object) -> None:
        if more:
            raise TypeError(f"Choice takes one list: Choice({show([options, *more])})")
        if isinstance(options, set | frozenset):
            raise TypeError(
                f"Choice needs a list, as the order of the set {show(options)} can change from "
                "one process to the next. Write Choice(sorted(...))"
            )
        if isinstance(options, str | bytes) or not isinstance(options, Iterable):
            raise TypeError(f"Choice needs a list of options, but got {show(options)}")
        is_vector = getattr(options, "ndim", None) == 1 and hasattr(options, "tolist")
        _set(self, options=tuple(options.tolist() if is_vector else options))  # type: ignore[attr-defined]
        if not self.options:
            raise ValueError("Choice needs at least one option")
        seen = set()
        for option in self.options:
            key = (type(option), option) if isinstance(option, str | int | float) else id(option)
            if key in seen:
                raise ValueError(f"Choice has the option {show(option)} twice")
            seen.add(key)

    def __repr__(self) -> str:
        return f"Choice({list(self.options)!r})"
