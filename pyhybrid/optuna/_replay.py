"""An optimizer that follows a study's trials.

All that it knows comes from the finished trials, taken in turn. So a sampler that loads a study
arrives where the one that ran it was, and nothing of ours is kept in the storage.
"""

import math
import zlib
from collections import Counter
from typing import Any

import numpy as np
from optuna.distributions import BaseDistribution
from optuna.trial import FrozenTrial, TrialState

from pyhybrid import Optimizer
from pyhybrid._inputs.checks import Floats
from pyhybrid.optuna._axis import Axis

# A range that differs from trial to trial is stretched onto its axis. One that has stayed the same
# for this many trials was changed for good, and gets a new axis.
_TRIALS_TO_SETTLE = 5


def _constraints_of(trial: FrozenTrial) -> dict[str, float]:
    return getattr(trial, "constraints", {})  # older versions of Optuna have none


class Replay:
    """Has an axis for every parameter seen so far, and starts over when the axes change."""

    def __init__(self, settings: dict[str, Any], seed: int | None) -> None:
        self._settings, self._seed = settings, seed
        self.axes: dict[str, Axis] = {}
        self.trials: dict[int, FrozenTrial] = {}
        self.claims: dict[int, Floats] = {}  # the points of this sampler's open trials
        self._optimizer: Optimizer | None = None
        self._unasked: list[tuple[FrozenTrial, Floats | None]] = []
        self._columns: dict[str, int] = {}
        self._constraint_names: list[str] = []
        self._latest: dict[str, BaseDistribution] = {}
        self._streaks: Counter[str] = Counter()

    def offered(self) -> list[Floats]:
        """The points whose values the optimizer waits for."""
        if self._optimizer is None:
            return []
        if self._optimizer.done:  # n_trials was only a plan
            self._optimizer.set_stops(max_evals=None)
        return list(self._optimizer.ask())

    def offer_one_more(self) -> None:
        """Add a point to those, unless the space is used up."""
        if self._optimizer is not None:
            budget = self._settings["max_evals"]
            if budget and len(self.trials) + len(self.offered()) >= budget:
                self._optimizer.set_stops(max_evals=None)
            self._optimizer.ask(1)

    def value_at(self, point: Floats, name: str, distribution: BaseDistribution) -> Any:
        """What a trial at `point` gets for a parameter that has an axis."""
        axis, coordinate = self.axes[name], point[self._columns[name]]
        if distribution == axis.distribution:
            return axis.decode(coordinate)
        other = Axis(distribution)
        return other.decode(other.at_share(axis.share_of(coordinate)))

    def find(self, trial: FrozenTrial, points: list[Floats]) -> int | None:
        """The first of `points` that gives the parameters that `trial` has so far."""
        names = trial.params.keys() & self.axes.keys()
        for index, point in enumerate(points):
            given = (self.value_at(point, name, trial.distributions[name]) for name in names)
            if all(value == trial.params[name] for name, value in zip(names, given, strict=True)):
                return index
        return None

    def _grow(self, trial: FrozenTrial) -> bool:
        """Make room for what is new in `trial`, and return whether there was anything."""
        new = {}
        for name, distribution in trial.distributions.items():
            if self._latest.get(name) != distribution:
                self._latest[name], self._streaks[name] = distribution, 0
            self._streaks[name] += 1
            axis, is_settled = self.axes.get(name), self._streaks[name] == _TRIALS_TO_SETTLE
            if axis is None or (is_settled and axis.distribution != distribution):
                new[name] = Axis(distribution)
        constraint_names = sorted({*self._constraint_names, *_constraints_of(trial)})
        has_grown = bool(new) or constraint_names != self._constraint_names
        self.axes = dict(sorted((self.axes | new).items()))
        self._columns = {name: column for column, name in enumerate(self.axes)}
        self._constraint_names = constraint_names
        return has_grown and bool(self.axes)

    def _start_over(self, trial: FrozenTrial) -> None:
        chance = zlib.crc32(str(trial.datetime_start).encode())
        self._optimizer = Optimizer(
            [axis.variable() for axis in self.axes.values()],
            inequalities=len(self._constraint_names),
            seed=np.random.default_rng(
                [chance if self._seed is None else self._seed, trial.number]
            ),
            **self._settings,
        )
        self.claims.clear()
        self._unasked.clear()
        for earlier in self.trials.values():
            self._tell(earlier, self._point_of(earlier))

    def _point_of(self, trial: FrozenTrial) -> Floats | None:
        """Where a trial lies. A parameter that it did not use had no effect, so any value does."""
        point = [
            axis.encode(trial.params[name]) if name in trial.params else axis.at_share(0.5)
            for name, axis in self.axes.items()
        ]
        return None if None in point or not trial.params else np.array(point, float)

    def _tell(self, trial: FrozenTrial, point: Floats | None) -> None:
        if self._optimizer is None or point is None:
            return
        is_complete = trial.state == TrialState.COMPLETE
        given = _constraints_of(trial)
        limits = [
            given.get(name, 0 if is_complete else math.nan) for name in self._constraint_names
        ]
        failed = np.full(np.size(self._settings["maximize"]), math.nan)
        self._optimizer.tell(point, trial.values if is_complete else failed, limits or None)

    def learn(self, trial: FrozenTrial) -> None:
        """Take in a trial that has finished."""
        self.trials[trial.number] = trial
        point = self.claims.pop(trial.number, None)
        if self._grow(trial):
            self._start_over(trial)
            return
        offered = self.offered()
        if trial.system_attrs.get("fixed_params"):  # it was enqueued
            point = None
        elif point is None and trial.params:
            index = self.find(trial, offered)
            point = None if index is None else offered[index]
        if point is None or not any(all(point == it) for it in offered):
            self._unasked.append((trial, self._point_of(trial) if point is None else point))
        else:
            self._tell(trial, point)
        # While one point is awaited, the optimizer would take another for an altered form of it.
        if self._unasked and len(self.offered()) != 1:
            for waiting in self._unasked:
                self._tell(*waiting)
            self._unasked.clear()
