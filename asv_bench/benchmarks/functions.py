"""The built-in functions, in batches."""

import numpy as np

from pyhybrid import functions

from .common import Brief


class Functions(Brief):
    params = (functions.names(),)
    param_names = ("function",)

    def setup(self, name, **variant):
        self.function = functions.get(name, **variant)
        low, high = self.function.bounds.T
        self.points = np.random.default_rng(1).uniform(low, high, (2000, self.function.dim))

    def time_2000_points(self, name):
        self.function(self.points)


class ShiftedAndRotated(Functions):
    params = (["sphere", "rastrigin"],)

    def setup(self, name):
        super().setup(name, shift=1, rotate=1)
