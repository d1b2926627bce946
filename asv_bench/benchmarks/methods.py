"""Each method on a built-in function, with no Python in the loop."""

import time

from pyhybrid import functions

from .common import LINEAR_METHODS, Brief, solve


class Rastrigin(Brief):
    params = (LINEAR_METHODS, [2, 30, 300])
    param_names = ("method", "dim")

    def setup(self, method, dim):
        self.function = functions.get("rastrigin", dim)

    def time_run(self, method, dim):
        solve(self.function, method, max_evals=min(6_000_000 // dim, 200_000))


class LearningMethods(Brief):
    """These learn a matrix, so an evaluation costs them more in more dimensions."""

    params = (["cmaes", "auto"], [10, 30, 100])
    param_names = ("method", "dim")

    def setup(self, method, dim):
        self.function = functions.get("rastrigin", dim, shift=1)

    def time_20000_evaluations(self, method, dim):
        solve(self.function, method, max_evals=20_000)


class OwnTime(Brief):
    """Seconds for each evaluation of `auto`, on a function that costs next to nothing."""

    params = (["10-D, 200", "10-D, 1000", "30-D, 300000", "1000-D, 100000"],)
    param_names = ("dim and budget",)
    unit = "seconds"

    def track_each_evaluation(self, case):
        dim, budget = map(int, case.split("-D,"))
        function = functions.get("rastrigin", dim, shift=1)
        began = time.process_time()
        solve(function, "auto", max_evals=budget)
        return (time.process_time() - began) / budget
