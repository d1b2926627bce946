from pyhybrid._inputs.checks import Floats
from pyhybrid._native.function import NativeFunction
from pyhybrid._native.handle import Handle
from pyhybrid._native.scorer import Scorer

class Trace:
    def __init__(
        self, scorer: Scorer, function: NativeFunction | None, names: tuple[str, ...]
    ) -> None: ...
    def advance(self, handle: Handle, seconds: float, flags: int) -> None: ...
    def readings(self) -> dict[str, Floats]: ...
