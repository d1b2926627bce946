"""One core against two."""

import time

import pyhybrid

from .common import solve


class OneAgainstTwo:
    params = ([1, 2],)
    param_names = ("workers",)
    number = 1
    repeat = 1
    rounds = 1
    warmup_time = 0

    def time_10_ms_objective(self, workers):
        """The start of the processes is included."""

        def slow(x):
            time.sleep(0.01)
            return x.dot(x)

        solve(slow, "auto", [(-5, 5)] * 10, max_evals=1000, workers=workers)

    def time_compare(self, workers):
        settings = {"dim": 30, "runs": 8, "max_evals": 100_000, "tolerance": None, "seed": 1}
        pyhybrid.compare(["gaabc", "de"], "rastrigin", workers=workers, progress=False, **settings)
