from collections.abc import Sequence

from pyhybrid._inputs.checks import Floats
from pyhybrid._objective.constraints import Constraint

class ConstraintRows:
    parts: list[Constraint]
    width: int
    source: Sequence[int]
    inequalities: int
    equalities: int
    def __init__(
        self,
        parts: list[Constraint],
        inequalities: int,
        source: object,
        limit: Floats,
        sign: Floats,
    ) -> None: ...
    def call(self, x: Floats) -> list[object]: ...
    def row(self, outputs: list[object]) -> Floats: ...
