"""What pyhybrid adds around an objective that is the user's own."""

import ctypes
import os
import shlex
import subprocess
from pathlib import Path

import numpy as np

import pyhybrid

from .common import METHODS, Brief, solve, squares

BOUNDS = [(-5.0, 5.0)] * 30
EVALUATIONS = 20_000
SPHERE = """
#include <stddef.h>
double sphere(size_t n, const double *x, void *data)
{
    double sum = 0;
    for (size_t j = 0; j < n; j++)
        sum += x[j] * x[j];
    return sum;
}
"""


class PythonObjective(Brief):
    params = (METHODS,)
    param_names = ("method",)

    def time_run(self, method):
        solve(squares, method, BOUNDS, max_evals=EVALUATIONS)


class Interfaces(Brief):
    def time_objective_alone(self):
        """Take this from the others for pyhybrid's own part."""
        x = np.ones(len(BOUNDS))
        for _ in range(EVALUATIONS):
            squares(x)

    def time_vectorized(self):
        solve(lambda x: (x * x).sum(1), "pso", BOUNDS, max_evals=EVALUATIONS, vectorized=True)

    def time_callback(self):
        solve(squares, "pso", BOUNDS, max_evals=EVALUATIONS, callback=lambda state: False)

    def time_constraint(self):
        solve(squares, "pso", BOUNDS, max_evals=EVALUATIONS, constraints=lambda x: 1 - x[0])

    def time_ask_and_tell(self):
        optimizer = pyhybrid.Optimizer(BOUNDS, method="pso", seed=1, max_evals=EVALUATIONS)
        while not optimizer.done:
            points = optimizer.ask()
            optimizer.tell(points, (points * points).sum(1))

    def time_tiny_call(self):
        pyhybrid.minimize(squares, [(-5, 5)] * 2, max_evals=10, seed=1)

    def timeraw_import(self):
        return "import pyhybrid", "import numpy"


class CompiledObjective(Brief):
    params = (["built-in", "compiled"],)
    param_names = ("sphere",)

    def setup_cache(self):
        Path("sphere.c").write_text(SPHERE)
        compiler = shlex.split(os.environ.get("CC", "cc"))
        subprocess.run(
            [*compiler, "-O2", "-shared", "-fPIC", "sphere.c", "-osphere.so"], check=True
        )
        return os.path.abspath("sphere.so")

    def setup(self, library, kind):
        self.function = pyhybrid.functions.get("sphere", len(BOUNDS))
        if kind == "compiled":
            double = ctypes.c_double
            signature = double, ctypes.c_size_t, ctypes.POINTER(double), ctypes.c_void_p
            self.function = ctypes.CFUNCTYPE(*signature)(("sphere", ctypes.CDLL(library)))

    def time_pso(self, library, kind):
        solve(self.function, "pso", BOUNDS, max_evals=100_000)
