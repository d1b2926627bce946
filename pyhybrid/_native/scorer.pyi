from pyhybrid._inputs.checks import Floats
from pyhybrid._native.handle import Handle
from pyhybrid._objective.sizes import Sizes

ONE_GENERATION: int

class Scorer:
    def advance(self, handle: Handle, seconds: float, flags: int) -> None: ...
    def evaluate(
        self, points: Floats, first: int, seconds: float
    ) -> tuple[Floats, Floats, dict[int, str], Sizes | None, BaseException | None]: ...
