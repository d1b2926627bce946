"""A numba function is called straight from C, without the GIL: pip install ".[numba]" """

import time

import numba

import pyhybrid


def rosenbrock(x):
    total = 0.0
    for i in range(len(x) - 1):
        total += 100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2
    return total


bounds = [(-5, 10)] * 10
compiled = numba.njit(rosenbrock)
pyhybrid.minimize(compiled, bounds, max_evals=1)  # the first call compiles

for name, fun in ("Python", rosenbrock), ("numba", compiled):
    started = time.perf_counter()
    result = pyhybrid.minimize(fun, bounds, method="de", max_evals=50_000, seed=1)
    print(f"{name}: {result.fun:.3g} in {time.perf_counter() - started:.3f} s")
