from collections.abc import Callable

from pyhybrid._constraints import Constraints
from pyhybrid._scorer import Scorer

class PointScorer(Scorer):
    def __init__(
        self,
        fun: Callable[..., object],
        args: tuple[object, ...],
        constraints: Constraints | None,
        skips_errors: bool,
    ) -> None: ...

class BatchScorer(Scorer):
    __init__ = PointScorer.__init__
