from collections.abc import Callable

from pyhybrid._native.scorer import Scorer
from pyhybrid._objective.problem import Problem

class PointScorer(Scorer):
    def __init__(self, problem: Problem, fun: Callable[..., object]) -> None: ...

class BatchScorer(Scorer):
    __init__ = PointScorer.__init__
