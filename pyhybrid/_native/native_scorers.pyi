from pyhybrid._native.function import NativeFunction
from pyhybrid._native.scorer import Scorer
from pyhybrid._objective.compiled import Compiled
from pyhybrid._objective.problem import Problem

class BuiltinScorer(Scorer):
    def __init__(self, problem: Problem, function: NativeFunction) -> None: ...

class CompiledScorer(Scorer):
    def __init__(self, problem: Problem, compiled: Compiled) -> None: ...

class CompiledRowScorer(CompiledScorer): ...
