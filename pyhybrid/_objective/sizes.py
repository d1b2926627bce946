"""How many numbers an evaluation gives. The first one that does not fail decides."""

from typing import NamedTuple


class Sizes(NamedTuple):
    """The number of values, residuals or objectives, and of each constraint's values."""

    outputs: int
    constraints: tuple[int, ...] = ()
