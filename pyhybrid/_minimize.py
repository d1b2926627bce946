"""The one-call interface."""

from collections.abc import Callable, Mapping
from datetime import timedelta
from typing import Any, NamedTuple, ParamSpec

from numpy.typing import ArrayLike

from pyhybrid._inputs import settings as _settings
from pyhybrid._inputs.checks import flag, show
from pyhybrid._inputs.space import BoundsLike
from pyhybrid._methods import DEFAULT_METHOD
from pyhybrid._objective.constraints import probe_constraints, read_constraints, read_tolerance
from pyhybrid._objective.problem import read_problem
from pyhybrid._result import Result, result_of
from pyhybrid._run.loop import Callback, Run
from pyhybrid._storage.checkpoint import Checkpoint
from pyhybrid._storage.saved import PathLike
from pyhybrid._workers import read_workers
from pyhybrid.functions import Function

_Parameters = ParamSpec("_Parameters")


class _ToMaximize(NamedTuple):
    fun: object


def minimize(
    fun: Any,
    bounds: BoundsLike,
    *,
    method: str | None = DEFAULT_METHOD,
    args: object = (),
    x0: ArrayLike | None = None,
    seed: _settings.Seed = None,
    options: Mapping[str, object] | None = None,
    max_evals: float | None = None,
    max_iter: int | None = None,
    max_time: float | timedelta | None = None,
    target: float | None = None,
    patience: float | None = None,
    integrality: ArrayLike | None = None,
    constraints: object = (),
    constraint_tol: float = 1e-6,
    on_error: str = "raise",
    vectorized: bool = False,
    workers: object = 1,
    callback: Callback | None = None,
    progress: bool = False,
    checkpoint: "PathLike | None" = None,
) -> Result:
    """Find the least value of `fun` within `bounds`.

    With none of `max_evals`, `max_iter` and `max_time`, a run gets 10,000 x dim evaluations and
    a `patience` of 2,000 x dim.

    Args:
        fun: ``fun(x, *args)``, which returns a real number; NaN and +inf rank worst. It may keep or
            change `x`. A function from `pyhybrid.functions`, or one compiled with numba, ctypes or
            cffi, is called straight from C.
        bounds: A finite (low, high) for each variable, or an object with `lb` and `ub`.
        method: One of `methods`.
        args: A tuple of further arguments for `fun`.
        x0: A point, or one in each row, to evaluate first.
        seed: An integer that decides the run, or a NumPy generator or `SeedSequence` to draw it
            from.
        options: The method's own settings, which `method_info` lists.
        max_evals: The most evaluations.
        max_iter: The most generations after the first population.
        max_time: The most seconds, or a `timedelta`. An evaluation that has begun is finished.
        target: Stop at a value at least this good.
        patience: Stop after this many evaluations with no improvement beyond rounding.
        integrality: True for each variable that must be a whole number.
        constraints: One or a list of: a function ``g(x) <= 0`` that returns a number or an array,
            a `NonlinearConstraint`, a `LinearConstraint`, or one of SciPy's dicts.
        constraint_tol: By how much an equality may be missed. Inequalities are exact.
        on_error: "raise", or "skip" to rank a point whose evaluation raises as worst.
        vectorized: If true, `fun` gets a point in each row, and returns a value for each.
        workers: A number of processes (-1 for all cores), a `concurrent.futures.Executor`, a Dask
            client, or a function like `map`.
        callback: Gets the `Result` so far after each generation. To stop the run, it returns true
            or raises `StopIteration`.
        progress: Whether to show a progress bar.
        checkpoint: A file in which the run is kept as it goes. The same call resumes from it.

    Returns:
        The `Result`. An exception that ends the run, `KeyboardInterrupt` too, comes out unchanged
        and carries the result so far as ``error.pyhybrid_result``.

    >>> result = minimize(lambda x: (x[0] - 1) ** 2 + abs(x[1] - 2), [(-5, 5)] * 2, seed=1)
    >>> result.x.round(3), result.success
    (array([1., 2.]), True)
    """
    maximizing = type(fun) is _ToMaximize
    if maximizing:
        fun = fun.fun
    known_dim = fun.dim if isinstance(fun, Function) else 1
    handle, space = _settings.new_handle(
        bounds, method, options, x0, seed, integrality, maximizing, known_dim
    )
    problem = read_problem(handle, fun, args, vectorized, on_error)
    stops = _settings.read_stops(
        max_evals=max_evals, max_iter=max_iter, max_time=max_time, target=target, patience=patience
    )
    parts, tolerance = read_constraints(constraints, handle.dim), read_tolerance(constraint_tol)
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be a function, but is {show(callback)}")
    progress = flag("progress", progress)
    pool = read_workers(workers, problem, has_constraints=bool(parts))
    file = None if checkpoint is None else Checkpoint(checkpoint)
    try:
        if parts:
            problem.constraints = probe_constraints(parts, space, vectorized, problem.skips_errors)
            _settings.set_constraints(handle, problem.constraints, tolerance)
        if file:
            handle = file.resume(handle, problem, any_seed=seed is None)
        _settings.set_stops(handle, stops)
        handle.start()
        Run(handle, callback, file).complete(problem, pool, progress)
    except BaseException as error:
        vars(error)["pyhybrid_result"] = result_of(handle, error)  # a frozen dataclass too
        raise
    return result_of(handle)


def _with_parameters_of(
    model: Callable[_Parameters, Result],
) -> Callable[[Any], Callable[_Parameters, Result]]:
    def decorate(function: Any) -> Any:
        function.__wrapped__ = model  # for `help` and `inspect.signature`
        return function

    return decorate


@_with_parameters_of(minimize)
def maximize(fun: Any, bounds: BoundsLike, **settings: Any) -> Result:
    """Find the greatest value of `fun` within `bounds`. The arguments are those of `minimize`.

    The target, the result and its history hold the objective's own values. NaN and -inf rank worst.

    >>> round(maximize(lambda x: 3 - (x[0] - 1) ** 2, [(-5, 5)], seed=1).fun, 6)
    3.0
    """
    return minimize(_ToMaximize(fun), bounds, **settings)
