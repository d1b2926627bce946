"""Lays one of Optuna's distributions along one variable of a box."""

import math
from typing import Any

from optuna.distributions import BaseDistribution, CategoricalDistribution, IntDistribution

from pyhybrid._variables import Choice, Integer, Real


class Axis:
    """Choices and steps are counted from 0, and a log scale is searched in the logarithm."""

    def __init__(self, distribution: BaseDistribution) -> None:
        self.distribution: Any = distribution
        given: Any = distribution
        self._is_choice = isinstance(distribution, CategoricalDistribution)
        self._is_int = isinstance(distribution, IntDistribution)
        self._is_log = not self._is_choice and given.log
        self.is_integer: bool = self._is_choice or (given.step is not None and not self._is_log)
        if self._is_choice:
            self.low, self.high = 0.0, len(given.choices) - 1.0
        elif self.is_integer:
            self.low, self.high = 0.0, float(round((given.high - given.low) / given.step))
        elif self._is_log:
            margin = 0.5 if self._is_int else 0  # so that the end values get their whole share
            self.low, self.high = math.log(given.low - margin), math.log(given.high + margin)
        else:
            self.low, self.high = given.low, given.high

    def variable(self) -> Choice | Integer | Real:
        """The axis as the optimizer takes it."""
        if self._is_choice:
            return Choice(range(int(self.high) + 1))
        return (Integer if self.is_integer else Real)(self.low, self.high)

    def at_share(self, share: float) -> float:
        """The coordinate that lies this share of the way along."""
        if self.is_integer:
            return self.nearest(math.floor(share * (self.high + 1)))
        return self.nearest(self.low * (1 - share) + self.high * share)

    def share_of(self, coordinate: float) -> float:
        if self.is_integer:
            return (coordinate + 0.5) / (self.high + 1)
        return (coordinate / 2 - self.low / 2) / (self.high / 2 - self.low / 2 or 1)

    def nearest(self, coordinate: float) -> float:
        return min(max(round(coordinate) if self.is_integer else coordinate, self.low), self.high)

    def decode(self, coordinate: float) -> Any:
        """The parameter's value at a coordinate."""
        given = self.distribution
        if self._is_choice:
            return given.choices[int(coordinate)]
        if self.is_integer:
            value = given.low + int(coordinate) * given.step
        else:
            value = math.exp(coordinate) if self._is_log else float(coordinate)
        return min(max(round(value) if self._is_int else value, given.low), given.high)

    def encode(self, value: Any) -> float | None:
        """The coordinate of a parameter's value, or None if it is out of range."""
        given = self.distribution
        if self._is_choice:
            return float(given.to_internal_repr(value))
        if not given.low <= value <= given.high:
            return None
        if self.is_integer:
            return self.nearest((value - given.low) / given.step)
        return self.nearest(math.log(value) if self._is_log else value)
