"""Fit the constants of two enzymes, when not even their orders of magnitude are known."""

import numpy as np

import pyhybrid

concentrations = np.geomspace(1e-5, 100, 40)


def rate(x):
    """One enzyme is inhibited by its substrate, and the other follows Michaelis and Menten."""
    top_1, half_1, inhibition, top_2, half_2 = x
    c = concentrations
    return top_1 * c / (half_1 + c + c * c / inhibition) + top_2 * c / (half_2 + c)


truth = np.array([3, 4e-4, 0.05, 5, 8])
measured = rate(truth) + np.random.default_rng(0).normal(0, 0.03, len(concentrations))
bounds = [(1e-2, 1e3), (1e-7, 1e3), (1e-5, 1e4), (1e-2, 1e3), (1e-7, 1e3)]


def objective(x):
    return ((rate(x) - measured) ** 2).sum()


if __name__ == "__main__":
    result = pyhybrid.minimize(objective, bounds, max_evals=5000, seed=1)
    print("constants:", ", ".join(f"{value:.3g}" for value in result.x))
    print(f"squared error {result.fun:.4f}; the true parameters have {objective(truth):.4f}")
