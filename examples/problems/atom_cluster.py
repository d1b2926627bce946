"""The least energy of seven Lennard-Jones atoms: a pentagonal bipyramid, at -16.505384."""

import numpy as np

import pyhybrid

ATOMS = 7
first, second = np.triu_indices(ATOMS, 1)
bounds = [(-2, 2)] * (3 * ATOMS)


def objective(x):
    places = x.reshape(ATOMS, 3)
    attraction = (((places[first] - places[second]) ** 2).sum(axis=1) + 1e-12) ** -3
    return 4 * (attraction**2 - attraction).sum()


if __name__ == "__main__":
    result = pyhybrid.minimize(objective, bounds, max_evals=40_000, target=-16.505, seed=1)
    print(f"energy {result.fun:.6f} after {result.nfev} evaluations")
    print(f"found by {result.best_member}; spent: {result.members}")
