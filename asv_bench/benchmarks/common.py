"""What the benchmarks share."""

import pyhybrid

METHODS = pyhybrid.methods()
LINEAR_METHODS = [name for name in METHODS if name not in ("auto", "cmaes")]
GRID_METHODS = ("hcga", "cga")


def usual_options(method):
    """A population of 100, as the peers get; the grids keep their 400 cells."""
    return {"pop_size": 100} if method in LINEAR_METHODS and method not in GRID_METHODS else {}


def solve(function, method, bounds=None, **settings):
    settings = {"seed": 1, "options": usual_options(method)} | settings
    bounds = function.bounds if bounds is None else bounds
    return pyhybrid.minimize(function, bounds, method=method, **settings)


def squares(x):
    return x.dot(x)


class Brief:
    """Few and short samples: a benchmark here is a whole run, and there are many of them."""

    repeat = (3, 10, 0.5)
    warmup_time = 0.02
