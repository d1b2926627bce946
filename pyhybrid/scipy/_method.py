"""A method for `scipy.optimize.minimize`."""

import inspect
import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult, OptimizeWarning

from pyhybrid import Result, method_info, methods, minimize
from pyhybrid._inputs.checks import Floats, real_array, real_number, unknown_name
from pyhybrid._inputs.space import Space, explain_bounds, read_bounds, read_integrality
from pyhybrid.scipy._conventions import adapt_callback, read_seed

_OUR_NAMES = {"maxfev": "max_evals", "maxfun": "max_evals", "maxiter": "max_iter"}
_SETTINGS = list(inspect.signature(minimize).parameters)
_TOL_PATIENCE_PER_DIM = 500
_STOPPED_BY_CALLBACK = 99  # SciPy's own code


def _read_problem(bounds: Any, x0: ArrayLike, integrality: object) -> tuple[Floats, Floats]:
    """Return the box, and the point of it that is nearest to x0."""
    start = real_array("x0", x0).ravel()
    box = read_bounds(bounds, len(start))
    explain_bounds(box)
    if len(box) not in (1, len(start)):
        raise ValueError(f"bounds has {len(box)} variables, but x0 has {len(start)}")
    box = np.broadcast_to(box, (len(start), 2))
    is_integer = None if integrality is None else read_integrality(integrality, len(box))
    return box, Space(box, is_integer, None).nearest(start)


def _read_settings(options: dict[str, Any]) -> dict[str, Any]:
    """Sort SciPy's flat `options` into arguments of `minimize` and options of its method."""
    own = method_info(options.get("method") or methods()[0]).options
    settings = {"options": dict(options.pop("options", None) or {})}
    for key, value in options.items():
        if value is None:
            continue
        if key in own:
            settings["options"][key] = value
        elif _OUR_NAMES.get(key, key) in _SETTINGS:
            settings[_OUR_NAMES.get(key, key)] = value
        else:  # a warning, as SciPy reserves the right to pass more
            error = unknown_name("option", key, [*_SETTINGS[2:], *_OUR_NAMES, *own])
            warnings.warn(str(error), OptimizeWarning, stacklevel=4)
    return settings


def _as_scipy(result: Result) -> OptimizeResult:
    is_stopped = result.status == "callback"
    status = _STOPPED_BY_CALLBACK if is_stopped else int(not result.success)
    fields = vars(result) | {"status": status, "success": result.success and not is_stopped}
    if not result.members:  # SciPy cannot print an empty dict
        del fields["members"], fields["best_member"]
    for name in ("params", "fun_stderr", "violations"):
        if fields[name] in (None, {}):
            del fields[name]
    return OptimizeResult(fields)


class _Watcher:
    """Calls the user's callback after each generation, and applies `tol`."""

    def __init__(self, callback: object, tol: float | None, patience: float) -> None:
        self._callback = None if callback is None else adapt_callback(callback)
        self._tol = None if tol is None else real_number("tol", tol)
        self._patience = patience
        self._landmark, self._landmark_at = math.inf, 0
        self.has_converged = False

    def __call__(self, state: Result) -> bool:
        if self._callback:
            self._callback(_as_scipy(state))  # as in SciPy, only StopIteration stops the run
        if self._tol is None or not state.success:
            return False
        if self._landmark - state.fun > self._tol * max(1, abs(state.fun)):
            self._landmark, self._landmark_at = state.fun, state.nfev
        self.has_converged = state.nfev - self._landmark_at >= self._patience
        return self.has_converged


def method(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: tuple[object, ...] = (),
    *,
    jac: object = None,
    hess: object = None,
    hessp: object = None,
    bounds: object = None,
    constraints: object = (),
    callback: Callable[..., object] | None = None,
    tol: float | None = None,
    disp: bool = False,
    **options: Any,
) -> OptimizeResult:
    """Search the whole box, as ``scipy.optimize.minimize(..., method=pyhybrid.scipy.method)``.

    `bounds` may be open or absent. `x0` is clipped and evaluated first. Derivatives are not used.
    With `tol`, the run ends once the best value has gained no more than ``tol * max(1, |fun|)``
    in `patience` evaluations, by default 500 x dim.

    SciPy's `options` may hold any keyword of `pyhybrid.minimize`, any option of the method, and
    SciPy's `maxfev`, `maxiter`, `rng` and `disp`.

    >>> import scipy.optimize
    >>> result = scipy.optimize.minimize(
    ...     scipy.optimize.rosen, [0, 0], method=method, bounds=[(-5, 5)] * 2, options={"seed": 1}
    ... )
    >>> result.x.round(3)
    array([1., 1.])
    """
    box, start = _read_problem(bounds, x0, options.get("integrality"))
    seeds = options.pop("rng", None), options.pop("seed", None)
    settings = _read_settings(options)
    if any(seed is not None for seed in seeds):  # else a checkpoint's own seed applies
        settings["seed"] = read_seed(*seeds)
    watcher = _Watcher(callback, tol, settings.get("patience") or _TOL_PATIENCE_PER_DIM * len(box))
    if callback is not None or tol is not None:
        settings["callback"] = watcher
    result = _as_scipy(minimize(fun, box, args=args, x0=start, constraints=constraints, **settings))
    if watcher.has_converged:
        result.update(status=0, success=True, message="The best value stopped improving (tol).")
    if disp:
        print(f"{result.message} Best value {result.fun:g}, after {result.nfev} evaluations.")
    return result
