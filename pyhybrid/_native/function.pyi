from pyhybrid._inputs.checks import Floats

class NativeFunction:
    def __init__(
        self,
        name: str,
        dim: int,
        shift: int | None,
        rotate: int | None,
        box: tuple[float, float] | None,
    ) -> None: ...
    def bounds(self) -> Floats: ...
    def optimum(self) -> tuple[Floats, float]: ...
    def evaluate(self, points: Floats, count: int, seed: int, first: int) -> Floats: ...
