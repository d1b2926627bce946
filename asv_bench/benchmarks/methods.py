"""Each method on a built-in function, with no Python in the loop."""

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
