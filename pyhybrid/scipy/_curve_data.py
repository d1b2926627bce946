"""Reads the arguments of `curve_fit` as SciPy does, and turns them into weighted residuals."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.linalg
from scipy.optimize import Bounds

from pyhybrid._inputs.checks import Floats, show


def _parameter_count(model: Callable[..., Any]) -> int:
    parameters = inspect.signature(model).parameters.values()
    count = sum(it.kind in (it.POSITIONAL_ONLY, it.POSITIONAL_OR_KEYWORD) for it in parameters) - 1
    if count < 1:
        raise ValueError("Unable to determine number of fit parameters from f's signature: give p0")
    return count


def read_start(model: Callable[..., Any], p0: Any, bounds: Any) -> tuple[Floats, Floats, Floats]:
    """Return the guess, and the lower and upper bounds."""
    count = _parameter_count(model) if p0 is None else np.size(p0)
    try:
        sides = (bounds.lb, bounds.ub) if isinstance(bounds, Bounds) else bounds
        low, high = (np.broadcast_to(np.asarray(side, float), count) for side in sides)
    except (TypeError, ValueError):
        raise ValueError(
            f"bounds must be (lower, upper), each one number or {count}, but is {show(bounds)}"
        ) from None
    if p0 is not None:
        return np.ravel(p0), low, high
    has_low, has_high = np.isfinite(low), np.isfinite(high)
    with np.errstate(invalid="ignore"):
        guesses = [(low + high) / 2, low + 1, high - 1]
    return np.select([has_low & has_high, has_low, has_high], guesses, 1.0), low, high


def read_data(
    x: Any, y: Any, sigma: Any, check_finite: bool | None, nan_policy: str | None
) -> tuple[Any, Floats, Floats | None]:
    """An `x` that is no array, list or tuple goes to the model as it is."""
    is_checked = nan_policy is None if check_finite is None else check_finite
    as_array: Any = np.asarray_chkfinite if is_checked else np.asarray
    x = as_array(x, float) if isinstance(x, list | tuple | np.ndarray) else x
    y, sigma = as_array(y, float), None if sigma is None else np.asarray(sigma)
    if nan_policy is not None and not is_checked:
        if nan_policy == "propagate":
            raise ValueError("`nan_policy='propagate'` is not supported by this function.")
        if nan_policy not in ("raise", "omit"):
            raise ValueError(
                f"nan_policy must be one of {{None, 'raise', 'omit'}}, but is {show(nan_policy)}"
            )
        numbers = np.asarray(x)
        is_missing = np.isnan(y)
        if numbers.dtype.kind == "f" and np.isnan(numbers).any():
            is_missing = is_missing | np.isnan(numbers).reshape(-1, numbers.shape[-1]).any(axis=0)
        if is_missing.any():
            if nan_policy == "raise":
                raise ValueError("The input contains nan values; nan_policy='omit' drops them")
            kept = np.flatnonzero(~is_missing)
            x, y = numbers[..., kept], y[kept]
            if sigma is not None and sigma.size > 1:
                sigma = sigma[np.ix_(*[kept] * sigma.ndim)]
    if not y.size:
        raise ValueError("`ydata` must not be empty!")
    return x, y, sigma


def whitener(sigma: Floats | None, count: int) -> Callable[[Any], Any]:
    """Return what gives residuals, or the rows of their Jacobian, independent errors of size 1."""
    if sigma is None:
        return np.asarray
    if sigma.size == 1 or sigma.shape == (count,):
        weights = 1.0 / sigma.ravel()
        return lambda rows: (weights * np.asarray(rows).T).T
    if sigma.shape != (count, count):
        raise ValueError(
            f"`sigma` has incorrect shape: {sigma.shape}, not ({count},) or ({count}, {count})"
        )
    try:
        factor = scipy.linalg.cholesky(sigma, lower=True)
    except np.linalg.LinAlgError as error:
        raise ValueError("`sigma` must be positive definite.") from error
    return lambda rows: scipy.linalg.solve_triangular(factor, rows, lower=True, check_finite=False)


class Remembered:
    """A function of the parameters that counts its calls, and repeats none straight away."""

    def __init__(self, function: Callable[[Floats], Any]) -> None:
        self._function, self.calls = function, 0
        self._last: tuple[bytes | None, Any] = None, None

    def __call__(self, parameters: Floats) -> Any:
        key = parameters.tobytes()
        if key != self._last[0]:
            self.calls += 1
            self._last = key, np.array(self._function(parameters), ndmin=1)
        return self._last[1].copy()
