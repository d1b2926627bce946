"""Solve a problem with SciPy's differential evolution, and with pyhybrid behind SciPy's calls."""

import numpy as np
import scipy.optimize

import pyhybrid.scipy


def eggholder(x):
    """Many deep minima. The least, -959.64, lies on an edge."""
    u, v = x[0], x[1] + 47
    return -v * np.sin(np.sqrt(abs(u / 2 + v))) - u * np.sin(np.sqrt(abs(u - v)))


bounds = [(-512, 512)] * 2
results = {
    "SciPy's differential_evolution": scipy.optimize.differential_evolution(
        eggholder, bounds, seed=1
    ),
    "pyhybrid's differential_evolution": pyhybrid.scipy.differential_evolution(
        eggholder, bounds, seed=1
    ),
    "pyhybrid as a method of minimize": scipy.optimize.minimize(
        eggholder, [0, 0], method=pyhybrid.scipy.method, bounds=bounds, options={"seed": 1}
    ),
}
for name, result in results.items():
    print(f"{name:34} {result.fun:8.2f} after {result.nfev} evaluations")
