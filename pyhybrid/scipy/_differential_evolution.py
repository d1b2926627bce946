"""SciPy's `differential_evolution`, with the default method behind it."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from pyhybrid._inputs import checks
from pyhybrid._inputs import space as _space
from pyhybrid._inputs.checks import Floats
from pyhybrid._inputs.space import Space
from pyhybrid.scipy._conventions import adapt_callback, read_seed
from pyhybrid.scipy._convergence import Convergence
from pyhybrid.scipy._objective import Objective, count_workers, open_workers
from pyhybrid.scipy._search import Search

# Programs look for these words in SciPy's results.
_CONVERGED = "Optimization terminated successfully."
_OUT_OF_ITERATIONS = "Maximum number of iterations has been exceeded."
_STOPPED = "callback function requested stop early"

_DESIGNS = ["latinhypercube", "sobol", "halton", "random"]
_STRATEGIES = [
    base + crossover
    for base in ("best1", "best2", "rand1", "rand2", "randtobest1", "currenttobest1")
    for crossover in ("bin", "exp")
]
_USUAL_MAXITER = 1000
_USUAL_BATCH = 8  # the number of workers that `auto` keeps busy by itself
_MOST_BATCH = 100_000
_MOST_NUMBERS = 2**27  # in the first population


class _BoundsError(ValueError, TypeError):
    """SciPy raises a `ValueError` for ragged bounds, and the rest of pyhybrid a `TypeError`."""


def _draw(design: str, size: int, dim: int, rng: np.random.Generator) -> Floats:
    """Return points of the unit cube."""
    if design not in _DESIGNS:
        raise checks.unknown_name("init", design, _DESIGNS)
    if design == "random":
        return rng.random((size, dim))
    if design == "latinhypercube":
        cells = rng.permuted(np.tile(np.arange(size), (dim, 1)), axis=1).T
        return np.asarray((cells + rng.random((size, dim))) / size)
    from scipy.stats import qmc

    if design == "halton":
        return np.asarray(qmc.Halton(dim, seed=rng).random(size))
    return np.asarray(qmc.Sobol(dim, seed=rng).random_base2((size - 1).bit_length()))


def _first_population(init: object, popsize: int, space: Space, rng: np.random.Generator) -> Floats:
    box, is_integer = space.box, np.asarray(space.is_integer)
    if not isinstance(init, str):
        points = _space.read_points("init", init, len(box))
        if not len(points):
            raise ValueError("init must hold at least one point, but is empty")
        return space.nearest(points)
    low, high = np.where(is_integer, [np.ceil(box[:, 0]) - 0.5, np.floor(box[:, 1]) + 0.5], box.T)
    popsize = checks.whole_number("popsize", popsize, 0, _MOST_NUMBERS // len(box) ** 2)
    shares = _draw(init, max(5, popsize * max(1, int((low < high).sum()))), len(box), rng)
    return space.nearest(low * (1 - shares) + high * shares)


def _read_x0(x0: object, space: Space) -> Floats:
    point = checks.real_array("x0", x0).ravel()
    low, high = space.box.T
    if len(point) != len(low) or not all((low <= point) & (point <= high)):
        raise ValueError(f"x0 must be one point within the bounds, but is {checks.show(x0)}")
    return space.nearest(point)


def _read_space(bounds: object, integrality: object) -> Space:
    try:
        box = _space.read_bounds(bounds)
    except TypeError as error:
        raise _BoundsError(str(error)) from None
    _space.explain_bounds(box)
    _space.require_finite(box)
    flags = False if integrality is None else np.asarray(integrality, bool)
    return Space(box, _space.read_integrality(flags, len(box)), None)


def _check_strategy(strategy: object) -> None:
    if callable(strategy):
        message = "differential_evolution: pyhybrid chooses its own steps, and never calls strategy"
        warnings.warn(message, stacklevel=3)
    elif strategy not in _STRATEGIES:
        raise checks.unknown_name("strategy", strategy, _STRATEGIES)


def _batch_size(workers: object, population: int) -> int:
    """A point for each worker, or 0 to leave it to `auto`. A wider batch wastes evaluations."""
    width = min(count_workers(workers) or population, population, _MOST_BATCH)
    return width if width > _USUAL_BATCH else 0


def _state(search: Search, nit: int, message: str, success: bool) -> OptimizeResult:
    best = search.optimizer.result
    population, energies = search.population()
    state = OptimizeResult(
        x=best.x,
        fun=np.float64(best.fun if best.success else math.inf),
        nfev=search.nfev,
        nit=nit,
        message=message if best.success else best.message.partition(". ")[0] + ".",
        success=success and best.success,
        population=population,
        population_energies=energies,
    )
    if violations := search.violations(best.x):
        state.update(constr=violations, constr_violation=best.maxcv, maxcv=best.maxcv)
        if not best.success and best.maxcv > 0:
            state.message = f"No feasible point was found, MAXCV = {best.maxcv}"
    return state


def _iterate(
    search: Search,
    maxiter: int,
    tolerances: tuple[float, float],
    report: Callable[[int, float], bool],
) -> tuple[int, str]:
    """Return how many iterations were made, each of as many evaluations as one of SciPy's."""

    def reach(iteration: int) -> bool:
        end = (iteration + 1) * search.size
        while search.tried < end and not search.optimizer.done:
            search.score(search.optimizer.ask()[: end - search.tried])
        return search.tried >= end

    reach(0)
    convergence = Convergence(search, *tolerances, budget=(maxiter + 1) * search.size)
    for nit in range(1, maxiter + 1):
        is_box_exhausted = not reach(nit)
        progress = convergence.update()
        if report(nit, progress):
            return nit, _STOPPED
        if progress >= 1 or is_box_exhausted:
            return nit, _CONVERGED
    return maxiter, _OUT_OF_ITERATIONS


def differential_evolution(
    func: Callable[..., Any],
    bounds: _space.BoundsLike,
    args: Any = (),
    strategy: object = "best1bin",
    maxiter: int | None = 1000,
    popsize: int = 15,
    tol: float = 0.01,
    mutation: object = (0.5, 1),
    recombination: float = 0.7,
    rng: object = None,
    callback: Callable[..., object] | None = None,
    disp: bool = False,
    polish: bool | Callable[..., object] = True,
    init: str | ArrayLike = "latinhypercube",
    atol: float = 0,
    updating: str = "immediate",
    workers: object = 1,
    constraints: object = (),
    x0: ArrayLike | None = None,
    *,
    integrality: ArrayLike | None = None,
    vectorized: bool = False,
    seed: object = None,
) -> OptimizeResult:
    """Find the global minimum of `func` with the method "auto", called as SciPy's function is.

    The arguments and the result are those of `scipy.optimize.differential_evolution`, except:

    - `strategy`, `mutation`, `recombination` and `updating` have no effect.
    - An iteration is as many evaluations as one of SciPy's generations, ``popsize * len(x)``, so
      `maxiter` gives the same budget. `population` holds that many of the best points found.
    - The run has converged when the best value has long gained no more than
      ``atol + tol * |fun|``. If that is negative, the whole budget is spent.
    - `nfev` counts points, also when `vectorized` is true.
    - Equalities hold to 1e-6, and `func` also gets the points that miss them.
    - With more than 8 workers, the run depends on their number.
    - ``np.random.seed`` has no effect; pass `rng` or `seed`.

    >>> from scipy.optimize import rosen
    >>> result = differential_evolution(rosen, [(-5, 5)] * 2, rng=1)
    >>> result.x.round(3), result.success
    (array([1., 1.]), True)
    """
    if not callable(func):
        raise TypeError(f"func must be a function, but is {checks.show(func)}")
    if args is not None and not np.iterable(args):
        raise TypeError(f"args must be a tuple, but is {checks.show(args)}")
    args = () if args is None else tuple(args)
    _check_strategy(strategy)
    space = _read_space(bounds, integrality)
    maxiter = _USUAL_MAXITER if maxiter is None else checks.whole_number("maxiter", maxiter, 0)
    tolerances = checks.real_number("tol", tol), checks.real_number("atol", atol)
    call_back = None if callback is None else adapt_callback(callback, "convergence")
    number = read_seed(rng, seed)
    generator = np.random.default_rng(number)
    population = _first_population(init, popsize, space, generator)
    if x0 is not None:
        population[0] = _read_x0(x0, space)
    # As in SciPy, a lower maxiter only cuts the same run short.
    budget = min((max(maxiter, _USUAL_MAXITER) + 1) * len(population), checks.MAX_COUNT)

    def report(nit: int, progress: float) -> bool:
        if disp:
            print(f"differential_evolution step {nit}: f(x)= {search.optimizer.result.fun}")
        if call_back is None:
            return False
        state = _state(search, nit, "in progress", success=True)
        state.convergence = progress
        try:
            return bool(call_back(state))
        except StopIteration:
            return True

    by_columns = bool(vectorized) and workers == 1
    if vectorized and not by_columns:
        message = "differential_evolution: the 'workers' keyword takes precedence over 'vectorized'"
        warnings.warn(message, stacklevel=2)
    settings = {"seed": number, "max_evals": budget}
    options = {"batch_size": _batch_size(workers, len(population))}
    with open_workers(workers, func, args) as map_like:
        objective = Objective(func, args, map_like, by_columns)
        search = Search(objective, space, constraints, population, options=options, **settings)
        try:
            nit, message = _iterate(search, maxiter, tolerances, report)
            polished = search.polish(polish if callable(polish) else None) if polish else {}
        except BaseException as error:
            vars(error)["pyhybrid_result"] = search.optimizer.result
            raise
    result = _state(search, nit, message, success=message == _CONVERGED)
    result.update(polished)
    return result
