"""A model that raises in part of the box: skip those points, or stop and keep what was found."""

import math

import pyhybrid


def misfit(x):
    return (math.log(x[0] - x[1]) - 1) ** 2 + (x[1] - 2) ** 2


bounds = [(0, 10), (0, 10)]

result = pyhybrid.minimize(misfit, bounds, on_error="skip", max_evals=2000, seed=1)
print(result.x, result.message)

try:
    pyhybrid.minimize(misfit, bounds, x0=[6, 1], max_evals=2000, seed=1)
except ValueError as error:
    so_far = error.pyhybrid_result
    print(f"{error!r} after {so_far.nfev} evaluations; the best was {so_far.fun:.3g}")
