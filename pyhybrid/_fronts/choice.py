"""Chooses one point of a front. Every objective here is to be minimized."""

import numpy as np

from pyhybrid._inputs.checks import Floats

_BULGE = 0.02  # of the scaled sum, beyond the ends, that makes a knee
_OUTLIER_GAIN, _OUTLIER_COST = 0.2, 1e-3
_MOST_OUTLIERS = 200


def _scaled_by(values: Floats, members: Floats) -> Floats:
    low, high = members.min(axis=0), members.max(axis=0)
    scaled: Floats = (values - low) / np.where(high > low, high - low, 1)
    return scaled


def _outlier(scaled: Floats) -> int | None:
    """The worst point in some objective, if another is far better there at next to no cost."""
    for k, row in enumerate(scaled.argmax(axis=0).tolist()):
        allowed = scaled[row] + _OUTLIER_COST
        allowed[k] = scaled[row, k] - _OUTLIER_GAIN
        if (scaled < allowed).all(axis=1).any():
            return int(row)
    return None


def _scaled(values: Floats) -> Floats:
    """Each objective from 0 at its best to 1 at its worst, leaving out outliers."""
    members = values = values.clip(-1e307, 1e307)
    for _ in range(min(_MOST_OUTLIERS, len(values) // 10)):
        if (row := _outlier(_scaled_by(members, members))) is None:
            break
        members = np.delete(members, row, axis=0)
    with np.errstate(over="ignore"):
        return _scaled_by(values, members).clip(-1e300, 1e300)


def _balanced(scaled: Floats, weights: Floats) -> int:
    """The least of the largest weighted shortfall. Unlike a sum, this reaches concave parts."""
    shortfalls = (scaled - scaled.min(axis=0)) * (weights / weights.max())
    return int(np.lexsort([scaled.sum(axis=1), shortfalls.max(axis=1)])[0])


def pick(values: Floats, weights: Floats | None) -> int:
    """The row that suits the weights, or the knee.

    The knee is where the front bulges furthest towards the ideal point: Das (1999), "On
    characterizing the knee of the Pareto curve based on normal-boundary intersection", Struct.
    Optim. 18. A front with no such bulge gets equal weights.
    """
    scaled = _scaled(values)
    if weights is not None:
        return _balanced(scaled, weights)
    sums = scaled.sum(axis=1)
    ends = [np.lexsort([sums, column])[0] for column in scaled.T]
    knee = int(sums.argmin())
    is_inside = scaled[knee].max() < 1 - 5 * _BULGE
    if is_inside and sums[knee] < sums[ends].min() - _BULGE:
        return knee
    return _balanced(scaled, np.ones(scaled.shape[1]))
