from pyhybrid._native.function import NativeFunction
from pyhybrid._native.scorer import Scorer
from pyhybrid._objective.compiled import Compiled
from pyhybrid._objective.constraints import Constraints

class BuiltinScorer(Scorer):
    def __init__(
        self,
        function: NativeFunction,
        seed: int,
        constraints: Constraints | None,
        skips_errors: bool,
    ) -> None: ...

class CompiledScorer(Scorer):
    def __init__(
        self, compiled: Compiled, dim: int, constraints: Constraints | None, skips_errors: bool
    ) -> None: ...
