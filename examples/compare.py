"""Which method suits my problem? Compare three of pyhybrid's with SciPy's, and keep the result."""

import numpy as np
from scipy.optimize import differential_evolution

import pyhybrid

TIMES = np.linspace(0, 4, 40)


def signal(amplitude, damping, frequency):
    return amplitude * np.exp(-damping * TIMES) * np.sin(frequency * TIMES)


MEASURED = signal(2.0, 0.5, 9.0)


def misfit(x):
    return ((signal(*x) - MEASURED) ** 2).sum()


def scipy_de(fun, bounds, max_evals, seed):
    """`fun` keeps the score, and ends the run at the budget or the target."""
    differential_evolution(fun, bounds, seed=seed, tol=0)


study = pyhybrid.compare(
    ["auto", "aga-pso", ("de", {"pop_size": 20}), scipy_de],
    pyhybrid.Problem(misfit, [(0, 5), (0, 2), (0, 20)], f_opt=0, name="damped sine"),
    runs=8,
    max_evals=2000,
    seed=1,
)
print(study)
print("Least expected running time:", min(study.summaries, key=lambda it: it.ert).method)

study.save("study.json")  # pyhybrid.Study.load reads it again
study.save("study.csv")
try:
    from pyhybrid import plots
except ImportError as error:
    print(error)
else:
    plots.convergence(study).savefig("convergence.png")
