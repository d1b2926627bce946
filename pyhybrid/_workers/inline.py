"""The calling thread as a pool of one."""

from concurrent.futures import Future

from pyhybrid._inputs.checks import Floats
from pyhybrid._objective.problem import Problem
from pyhybrid._workers.executors import Pool
from pyhybrid._workers.task import Scores, score


class InlinePool(Pool):
    """For a run that the C loop cannot drive alone. A task is done when `submit` returns."""

    width = 1

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def submit(self, points: Floats, first: int) -> Future[Scores]:
        task: Future[Scores] = Future()
        task.set_result(score(self._problem, points, first))
        return task
