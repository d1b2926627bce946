from pyhybrid._compiled import Compiled
from pyhybrid._constraints import Constraints
from pyhybrid._function import NativeFunction
from pyhybrid._scorer import Scorer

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
