"""Decides when a run has converged, in the sense of SciPy's `tol` and `atol`.

SciPy stops when its population's values spread less than ``atol + tol * |mean|``. A method that
restarts never gets there. But on a bowl SciPy's spread falls at a steady rate, so the time that it
would take is known, and we wait a part of that time for a gain of more than the tolerance. Where
the landscape has hills, SciPy takes far longer, and so do we.
"""

import math

import numpy as np

from pyhybrid._inputs.checks import Floats
from pyhybrid.scipy._search import Search

_MOST_DECADES = 16  # that a double can resolve
_RUGGED_DECADES = 4  # past these, a finer tolerance says nothing about other basins
# By the most hills on one line. A curved valley has one.
_PATIENCE_FACTORS = (1, 2, 12)
_CONSTRAINED_FACTOR = 5  # progress along a limit is slow where no value is known beyond it


def _count_hills(energies: Floats) -> int:
    """How many times the values start to rise. Infeasible stretches are left out."""
    slopes = np.diff(energies[np.isfinite(energies)])
    rises = np.append(False, slopes[slopes != 0] > 0)
    return int((rises[1:] & ~rises[:-1]).sum())


class Convergence:
    """Follows a search whose first population has just been scored."""

    def __init__(self, search: Search, tol: float, atol: float, budget: int) -> None:
        self._search, self._tol, self._atol, self._budget = search, tol, atol, budget
        points, energies = search.population()
        finite = energies[np.isfinite(energies)]
        self._typical = float(finite[len(finite) // 2]) if len(finite) else math.inf
        self._first_points = points  # best first
        self._landmark, self._landmark_at = float(energies[0]), search.tried
        self._hills: int | None = None

    def _is_round_bowl(self, best: Floats) -> bool:
        """Whether the first points' ranks by value and by distance from `best` nearly agree."""
        low, high = self._search.space.box.T / 2
        offsets = (self._first_points / 2 - best / 2) / np.where(low < high, high - low, 1)
        order, size = np.argsort((offsets**2).sum(axis=1)), self._search.size
        spearman = 1 - 6 * np.square(order - np.arange(size), dtype=float).sum() / size**3
        return bool(spearman >= 0.9)

    def _look_for_hills(self, best: Floats, decades: float) -> int:
        """Walk from three first points to the best: twice evenly, and once in shrinking steps."""
        count = min(max(self._search.size // 3, 8), 40)
        # SciPy has all but stopped on a plain or a shallow bowl.
        is_too_dear = decades == 0 or (decades < 1 and self._is_round_bowl(best))
        if is_too_dear or self._search.tried + 3 * count > self._budget:
            return 0
        even, shrinking = np.linspace(1, 0, count, endpoint=False), np.geomspace(1, 1e-3, count)
        shares = np.array([even, even, shrinking])[:, :, None]
        starts = self._first_points[[self._search.size // 4, self._search.size // 2, -1]]
        lines = starts[:, None] * shares + best * (1 - shares)
        energies = self._search.score(self._search.space.nearest(np.concatenate(lines)))[1]
        return max(map(_count_hills, energies.reshape(3, count)))

    def _patience(self, decades: float, dim: int) -> float:
        """How many iterations to wait, when the tolerance is this far below the typical value."""
        factor = _PATIENCE_FACTORS[min(self._hills or 0, len(_PATIENCE_FACTORS) - 1)]
        if factor == _PATIENCE_FACTORS[-1]:
            return factor * min(decades, _RUGGED_DECADES) * dim
        if self._search.tried > self._search.nfev:
            factor = _CONSTRAINED_FACTOR
        return factor * min(decades, _MOST_DECADES) * math.sqrt(dim) - 1

    def _resolution(self, energies: Floats) -> float:
        """On whole numbers, SciPy's spread drops to 0 once it is under the gap to the runner-up."""
        space = self._search.space
        if not (np.asarray(space.is_integer) | (space.box[:, 0] == space.box[:, 1])).all():
            return 0.0
        worse = energies[(energies > energies[0]) & (energies < math.inf)]
        return float(worse[0] - energies[0]) if len(worse) else 0.0

    def update(self) -> float:
        """Return the share of the wait that has passed. From 1 on, the run has converged."""
        points, energies = self._search.population()
        best = float(energies[0])
        if not math.isfinite(best):
            return float(best < 0)
        depth, tolerance = self._typical - best, self._atol + self._tol * abs(best)
        if tolerance < 0:
            return 0.0
        rounding = depth * 10.0**-_MOST_DECADES if depth < math.inf else 0
        if self._landmark - best > max(tolerance, rounding):
            self._landmark, self._landmark_at = best, self._search.tried
        finest = max(tolerance, self._resolution(energies))
        decades = math.log10(1 + depth / finest) if finest else math.inf if depth else 0
        waited = (self._search.tried - self._landmark_at) / self._search.size
        if self._hills is None and waited >= self._patience(decades, len(points.T)):
            self._hills = self._look_for_hills(points[0], decades)
        patience = self._patience(decades, len(points.T))
        return waited / patience if patience > 0 else 1.0
