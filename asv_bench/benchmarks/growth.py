"""How time and memory grow with the dimension, the population and the length of a run."""

from pyhybrid import functions

from .common import LINEAR_METHODS, Brief, solve

SIZES = {"base": (100, 400), "10 x dim": (1000, 400), "10 x population": (100, 4000)}


class Generations(Brief):
    params = (LINEAR_METHODS, list(SIZES))
    param_names = ("method", "size")

    def setup(self, method, size):
        dim, population = SIZES[size]
        self.function = functions.get("rastrigin", dim, shift=1)
        self.options = {"pop_size": population}

    def time_ten(self, method, size):
        solve(self.function, method, max_iter=10, options=self.options)

    def peakmem_two(self, method, size):
        solve(self.function, method, max_iter=2, options=self.options)


class FlatMemory:
    """Each pair of figures should be equal."""

    params = ([1, 100],)
    param_names = ("length",)

    def peakmem_one_long_run(self, length):
        solve(functions.get("rastrigin", 5, shift=1), "auto", max_evals=10_000 * length)

    def peakmem_many_tiny_runs(self, length):
        function = functions.get("sphere", 2)
        for seed in range(30 * length):
            solve(function, "auto", max_evals=10, seed=seed)
