"""Hands an optimizer's points to Optuna's trials."""

import threading
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from optuna import Study
from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState

from pyhybrid._inputs.checks import Floats, seed_number, whole_number
from pyhybrid._methods import DEFAULT_METHOD, encode_method
from pyhybrid.optuna._axis import Axis
from pyhybrid.optuna._replay import Replay

# A trial that this many later ones have overtaken, for each that is running, may have been killed.
_OVERTAKEN = 4


class Sampler(BaseSampler):
    """An Optuna sampler that searches with one of pyhybrid's methods.

    It takes every kind of parameter, and up to ten objectives. The first trial is random, as it
    shows what the parameters are. Failed and pruned trials rank worst, and enqueued and earlier
    ones steer the search.

    Args:
        method: One of `pyhybrid.methods`. Several objectives need the default.
        seed: Decides a study that runs one trial at a time.
        n_trials: How many trials the study will have in all. It is a plan for the method, not a
            limit, and it helps most when trials are few.
        options: The method's own settings.

    >>> import optuna
    >>> study = optuna.create_study(sampler=Sampler(seed=1, n_trials=100))
    >>> study.optimize(lambda trial: (trial.suggest_float("x", -5, 5) - 2) ** 2, n_trials=100)
    >>> round(study.best_params["x"], 1)
    2.0
    """

    def __init__(
        self,
        method: str = DEFAULT_METHOD,
        *,
        seed: int | None = None,
        n_trials: int | None = None,
        options: Mapping[str, object] | None = None,
    ) -> None:
        encode_method(method, options)  # a mistake shows now, not in the second trial
        budget = None if n_trials is None else whole_number("n_trials", n_trials, 1)
        self._settings = {"method": method, "options": dict(options or {}), "max_evals": budget}
        self._seed = None if seed is None else seed_number(seed)
        self._replay = Replay(self._settings, self._seed)
        self._study: tuple[str, object] | None = None
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_lock"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        """Return nothing: a trial's point is read out one parameter at a time, in its own range."""
        return {}

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        """Return nothing, for the same reason."""
        return {}

    def sample_independent(
        self,
        study: Study,
        trial: FrozenTrial,
        param_name: str,
        param_distribution: BaseDistribution,
    ) -> Any:
        """Return one parameter of the trial's point, or a random value if it is a new one."""
        with self._lock:
            if trial.number not in self._replay.claims or self._study != self._identify(study):
                self._claim_point(study, trial)
            if param_name in self._replay.axes and trial.number in self._replay.claims:
                point = self._replay.claims[trial.number]
                return self._replay.value_at(point, param_name, param_distribution)
        axis = Axis(param_distribution)
        return axis.decode(axis.at_share(self._rng(trial, param_name).random()))

    @staticmethod
    def _identify(study: Study) -> tuple[str, object]:
        return study.study_name, tuple(study.directions)

    def _rng(self, trial: FrozenTrial, purpose: str) -> np.random.Generator:
        key = [self._seed or 0, trial.number, zlib.crc32(purpose.encode())]
        return np.random.default_rng(None if self._seed is None else key)

    def _claim_point(self, study: Study, trial: FrozenTrial) -> None:
        if self._study != self._identify(study) or trial.number in self._replay.trials:
            flags = [it == StudyDirection.MAXIMIZE for it in study.directions]
            maximize = flags if len(flags) > 1 else flags[0]
            self._replay = Replay(self._settings | {"maximize": maximize}, self._seed)
            self._study = self._identify(study)
        # Hyperband shows a sampler only one bracket, which would repeat the others' points.
        trials = getattr(study, "_study", study).get_trials(deepcopy=False)
        for other in trials:
            if other.number not in self._replay.trials and other.state.is_finished():
                self._replay.learn(other)
        running = [other for other in trials if other.state == TrialState.RUNNING]
        # A new point may be one that another process has arrived at already.
        for _ in range(len(running) + 1 if self._replay.axes else 0):
            if free := self._free_points(trial, running):
                self._replay.claims[trial.number] = free[0]
                return
            self._replay.offer_one_more()

    def _free_points(self, trial: FrozenTrial, running: list[FrozenTrial]) -> list[Floats]:
        """The offered points that no running trial has, in this process or in another."""
        free = self._replay.offered()
        for other in running:
            claim = self._replay.claims.get(other.number)
            if trial.number - other.number > _OVERTAKEN * len(running):
                continue
            if claim is not None:
                index = next((k for k, point in enumerate(free) if all(point == claim)), None)
            elif other.number < trial.number or (other.number > trial.number and other.params):
                index = self._replay.find(other, free)  # with no parameters yet, it gets the first
            else:
                continue
            if index is not None:
                del free[index]
        return free
