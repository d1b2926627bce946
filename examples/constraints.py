"""The can of one litre that takes the least sheet metal, if it must fit under a shelf."""

import numpy as np
from scipy.optimize import NonlinearConstraint

import pyhybrid


def area(x):
    radius, height = x
    return 2 * np.pi * radius * (radius + height)


def volume(x):
    radius, height = x
    return np.pi * radius**2 * height


def above_the_shelf(x):
    return x[1] - 9.0  # at most 0 is feasible


result = pyhybrid.minimize(
    area,
    [(1, 20), (1, 30)],
    constraints=[NonlinearConstraint(volume, 1000, 1000), above_the_shelf],
    max_evals=3000,
    seed=1,
)
print(f"radius {result.x[0]:.3f} cm, height {result.x[1]:.3f} cm, area {result.fun:.1f} cm2")
print(f"feasible: {result.success}, largest violation {result.maxcv:.1e}")
