"""SciPy's `curve_fit`, with a global search after its descent."""

import math
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import scipy.optimize

from pyhybrid._fit import known_curvature
from pyhybrid._inputs.checks import Floats, unknown_name
from pyhybrid._inputs.keywords import read_keywords
from pyhybrid._least_squares import least_squares
from pyhybrid._run.covariance import Curvature, invert
from pyhybrid._run.fitting import LeastSquares, quiet_overflows
from pyhybrid._run.loop import Run
from pyhybrid.scipy._conventions import read_seed
from pyhybrid.scipy._curve_data import Remembered, read_data, read_start, whitener

if TYPE_CHECKING:
    from pyhybrid._run.search import Search

_METHODS = ("lm", "trf", "dogbox")
# Two fits are as good as each other if they differ by no more than these shares
_SAME_SUM = 1e-6  # of the sum of squares,
_SAME_SPREAD = 1e-8  # of the data's spread,
_SAME_DATA = 1e-14  # or of the data.


class _Descent(NamedTuple):
    """Where one of SciPy's local solvers ended. `inverse` is that of J'J, if it has one."""

    x: Floats
    value: float
    inverse: Floats | None
    info: dict[str, Any]
    message: str
    status: int
    failure: Exception | None


def _inverse(matrix: Floats, errors: Floats) -> Floats | None:
    with np.errstate(all="ignore"):
        inverse, is_loose = invert(matrix, errors)
    return None if is_loose.any() else inverse


def _descend(
    residuals: Remembered, start: Floats, method: str, jac: Any, bounds: Any, options: Any
) -> _Descent:
    if method == "lm":
        x, inverse, info, message, status = scipy.optimize.leastsq(
            residuals, start, Dfun=jac, full_output=True, **options
        )
        with np.errstate(over="ignore"):
            value = float(np.sum(info["fvec"] ** 2))
    else:
        try:
            found = scipy.optimize.least_squares(
                residuals, start, jac or "2-point", bounds, method, **options
            )
        except ValueError as error:
            if "not finite in the initial point" not in str(error):
                raise
            return _Descent(start, math.inf, None, {}, "", 0, error)
        x, value, message, status = found.x, 2 * found.cost, found.message, found.status
        jacobian = found.jac @ np.eye(len(x))  # it may be sparse
        inverse = _inverse(jacobian.T @ jacobian, np.zeros(len(x)))
        info = {"fvec": found.fun}
    failure = None if 1 <= status <= 4 else RuntimeError(f"Optimal parameters not found: {message}")
    return _Descent(
        x, value if value < math.inf else math.inf, inverse, info, message, status, failure
    )


def _with_signs_of(
    start: Floats, fit: _Descent, descend: Callable[[Floats], _Descent], negligible: float
) -> _Descent:
    """Of twin fits, such as a sine's with either sign of its frequency, the one like the guess."""
    is_flipped = fit.x * start < 0
    for others in (fit.x, start) if is_flipped.any() else ():
        try:
            twin = descend(np.where(is_flipped, -fit.x, others))
        except Exception:  # the model has to bear only the points that SciPy would have tried
            continue
        is_as_good = not twin.failure and twin.value <= fit.value * (1 + _SAME_SUM) + negligible
        if is_as_good and np.sum(twin.x * start < 0) < is_flipped.sum():
            return twin
    return fit


class _Found(NamedTuple):
    x: Floats
    value: float
    curvature: Curvature | None
    has_ended: bool  # by its own rule


class _BetterFit(LeastSquares):
    def result(self, search: "Search", ended_by: BaseException | None = None) -> Any:
        handle = search.handle
        x, value, _, _ = handle.best()
        has_ended = handle.stop_reason in ("converged", "patience")
        return _Found(x, value, known_curvature(handle), has_ended)

    def conclude(self, run: Run) -> Any:
        return self.result(run.search)


class _Spent(BaseException):
    """Ends a search at `maxfev`. A budget would not do, as a search spends all of one."""


def _search(
    residuals: Remembered, start: Floats, box: Floats, goal: _BetterFit, most: float, seed: int
) -> _Found:
    def limited(parameters: Floats) -> Any:
        if residuals.calls >= most:
            raise _Spent
        return residuals(parameters)

    # The model has to bear only the points that SciPy would have tried.
    settings = read_keywords(least_squares, {"x0": start, "seed": seed, "on_error": "skip"})
    try:
        with quiet_overflows():
            found: _Found = Run(limited, box, settings, goal).complete()
    except _Spent as spent:
        found = vars(spent)["pyhybrid_result"]
    return found


def _negligible(y: Floats, whiten: Callable[[Any], Any]) -> float:
    """The sum of squares of a fit that is as good as exact."""
    with np.errstate(all="ignore"):
        sizes = _SAME_SPREAD * whiten(y - y.mean()), _SAME_DATA * whiten(y)
        return float(np.nan_to_num(np.sum(np.square(sizes)), posinf=0))


def _covariance(fit: _Descent, is_absolute: bool) -> Floats:
    count = len(fit.x)
    dof = len(fit.info["fvec"]) - count
    if fit.inverse is not None and not np.isnan(fit.inverse).any() and (is_absolute or dof > 0):
        return fit.inverse if is_absolute else fit.inverse * (fit.value / dof)
    warnings.warn(
        "Covariance of the parameters could not be estimated",
        scipy.optimize.OptimizeWarning,
        stacklevel=3,
    )
    return np.full((count, count), np.inf)


def curve_fit(
    f: Callable[..., Any],
    xdata: Any,
    ydata: Any,
    p0: Any = None,
    sigma: Any = None,
    absolute_sigma: bool = False,
    check_finite: bool | None = None,
    bounds: Any = (-np.inf, np.inf),
    method: str | None = None,
    jac: Any = None,
    *,
    full_output: bool = False,
    nan_policy: str | None = None,
    **kwargs: Any,
) -> tuple[Any, ...]:
    """Fit ``f(xdata, *parameters)`` to `ydata`, with the interface of `scipy.optimize.curve_fit`.

    It first descends from `p0` with SciPy's solver, and then searches as `pyhybrid.least_squares`
    does. SciPy's answer stands unless the search finds a better fit, so the result is never worse.

    `maxfev` or `max_nfev` ends the search early. The further keyword `rng`, or `seed`, seeds it; by
    default each call gives the same result. Other keywords go to SciPy's solver.

    Returns:
        ``(popt, pcov)``, and with `full_output` also ``infodict, mesg, ier``.

    >>> t = np.linspace(0, 10, 200)
    >>> curve_fit(lambda t, a, w: a * np.sin(w * t), t, 2 * np.sin(3.7 * t), p0=[1, 1])[0].round(6)
    array([2. , 3.7])
    """
    start, low, high = read_start(f, p0, bounds)
    is_bounded = bool(np.isfinite([low, high]).any())
    method = ("trf" if is_bounded else "lm") if method is None else method
    if method not in _METHODS:
        raise unknown_name("method", method, _METHODS)
    if method == "lm" and is_bounded:
        raise ValueError("Method 'lm' only works for unconstrained problems: use 'trf' or 'dogbox'")
    if "args" in kwargs:
        raise ValueError("'args' is not a supported keyword argument: bind them with a lambda")
    x, y, sigma = read_data(xdata, ydata, sigma, check_finite, nan_policy)
    whiten = whitener(sigma, y.size)
    if method == "lm" and 1 < y.size < len(start):
        raise TypeError(
            f"The number of func parameters={len(start)} is more than the {y.size} data points"
        )
    given = kwargs.pop("rng", None), kwargs.pop("seed", None)
    seed = 0 if all(it is None for it in given) else read_seed(*given)
    if method == "lm":
        most = kwargs.get("maxfev") or math.inf
    else:  # these solvers leave the differences out of their count
        kwargs.setdefault("max_nfev", kwargs.pop("maxfev", None))
        most = (kwargs["max_nfev"] or math.inf) * (len(start) + 1)
    residuals = Remembered(lambda p: whiten(f(x, *p) - y))
    slopes = Remembered(lambda p: whiten(jac(x, *p))) if callable(jac) else jac

    def descend(point: Floats) -> _Descent:
        return _descend(residuals, point, method, slopes, (low, high), kwargs)

    fit, negligible = descend(start), _negligible(y, whiten)
    to_beat = math.inf if fit.failure else fit.value * (1 - _SAME_SUM) - negligible
    loss = kwargs.get("loss", "linear")
    if to_beat > 0 and not callable(loss):
        goal = _BetterFit(loss, kwargs.get("f_scale", 1.0))
        found = _search(residuals, start, np.column_stack([low, high]), goal, most, seed)
        if found.value < to_beat:
            with quiet_overflows():
                polished = descend(found.x)
                if found.curvature:  # its differences allow for an inexact model
                    polished = polished._replace(inverse=_inverse(*found.curvature[1:]))
                polished = _with_signs_of(start, polished, descend, negligible)
            if polished.failure and found.has_ended and polished.value < math.inf:
                message = "More searching is unlikely to help."
                polished = polished._replace(failure=None, status=1, message=message)
            if not polished.failure and (fit.failure or polished.value < fit.value):
                fit = polished
    if fit.failure:
        raise fit.failure
    result = fit.x, _covariance(fit, absolute_sigma)
    details = fit.info | {"nfev": residuals.calls}, fit.message, fit.status
    return (*result, *details) if full_output else result
