"""How many numbers an evaluation gives."""

from typing import NamedTuple


class Sizes(NamedTuple):
    """The number of values, residuals or objectives, and of the values of each constraint."""

    outputs: int
    constraints: tuple[int, ...] = ()
