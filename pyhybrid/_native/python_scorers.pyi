from collections.abc import Callable

from pyhybrid._native.scorer import Scorer
from pyhybrid._objective.constraints import Constraints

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
