"""Problems with known optima, written from their formulas."""

import numpy as np


def rotation(dim, seed):
    return np.linalg.qr(np.random.default_rng(seed).normal(size=(dim, dim)))[0]


def valley(centre, condition, seed=0):
    """A rotated ellipsoid for points or rows. Its least value is 0, at `centre`."""
    turn, weights = rotation(len(centre), seed), np.geomspace(1, condition, len(centre))
    return lambda x: ((x - centre) @ turn) ** 2 @ weights


def spot(dim, seed, edge=4.0):
    return np.random.default_rng(seed).uniform(-edge, edge, dim)


def batches_of(optimizer, fun):
    """Runs to the end, and returns the batches."""
    batches = []
    while not optimizer.done:
        batches.append(optimizer.ask())
        optimizer.tell(batches[-1], fun(batches[-1]))
    return batches
