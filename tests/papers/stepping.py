"""Steps a method by ask and tell, so that each batch can be held against its equations."""

import numpy as np

import pyhybrid

EDGE = 10.0


def bowl(points):
    return ((points - 1.5) ** 2).sum(axis=-1)


def started(method, dim, fun=bowl, x0=None, seed=1, **options):
    """An optimizer whose first population has been scored."""
    bounds = [(-EDGE, EDGE)] * dim
    optimizer = pyhybrid.Optimizer(bounds, method=method, x0=x0, seed=seed, options=options)
    step(optimizer, fun)
    return optimizer


def step(optimizer, fun=bowl):
    """Scores one batch, and returns its points."""
    points = optimizer.ask()
    optimizer.tell(points, fun(points))
    return points


def finish_generation(optimizer, fun=bowl):
    generation = optimizer.result.nit
    while optimizer.result.nit == generation:
        step(optimizer, fun)


def shared_genes(points, others):
    """For each point and each other, the number of genes that are equal."""
    return (points[:, None] == others).sum(axis=-1)


def unclamped(points):
    return abs(points) < EDGE


def best_of(count, *groups):
    """The best points in order of rank; the earlier wins a tie."""
    points = np.concatenate(groups)
    return points[bowl(points).argsort(kind="stable")[:count]]
