"""How well the methods search. Less is better, so asv shows a loss as it shows a slowdown.

A seed gives the same run on every machine, so these figures change only with the code.
"""

import numpy as np

from pyhybrid import functions

from .common import METHODS, solve

TARGETS = np.logspace(2, -8, 51)  # above the optimum
BUDGET_PER_DIM = 5000
HARD_FUNCTIONS = ["ellipsoid", "rosenbrock", "rastrigin", "ackley", "griewank", "schwefel", "levy"]


def instances(name, dim, rotated, count):
    for seed in range(count):
        yield seed, functions.get(name, dim, shift=seed, rotate=seed if rotated else None)


class Target:
    params = (METHODS,)
    param_names = ("method",)

    def track_evaluations(self, method):
        """Mean evaluations to within 0.01 of a shifted 5-D sphere's optimum, at most 200,000."""
        settings = {"target": 0.01, "max_evals": 200_000, "options": None}
        runs = instances("sphere", 5, rotated=False, count=10)
        return np.mean([solve(f, method, seed=seed, **settings).nfev for seed, f in runs]).item()

    track_evaluations.unit = "evaluations"


class Auto:
    params = (HARD_FUNCTIONS, ["shifted", "rotated"])
    param_names = ("function", "variant")

    def track_evaluations_to_targets(self, name, variant):
        """The geometric mean over 51 targets and 8 instances in 10-D. A miss costs 10 budgets."""
        budget, costs = BUDGET_PER_DIM * 10, []
        for seed, f in instances(name, 10, variant == "rotated", count=8):
            run = solve(f, "auto", seed=seed, max_evals=budget, target=f.f_opt + TARGETS[-1])
            first_hits = np.searchsorted(f.f_opt - run.history.fun, -TARGETS)
            costs.append(np.append(run.history.nfev, 10 * budget)[first_hits])
        return np.exp(np.log(costs).mean()).item()

    track_evaluations_to_targets.unit = "evaluations"
