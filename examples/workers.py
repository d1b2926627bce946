"""Evaluate a slow objective in two processes. The result is that of one process."""

import time

import pyhybrid


def slow_model(x):
    time.sleep(0.005)
    return ((x - 1) ** 2).sum()


for workers in 1, 2:
    started = time.perf_counter()
    result = pyhybrid.minimize(slow_model, [(-5, 5)] * 4, workers=workers, max_evals=400, seed=1)
    print(f"workers={workers}: {result.fun:.6g} in {time.perf_counter() - started:.1f} s")
