"""A problem that is pickled once, and unpickled once in each process that gets it."""

import pickle

from pyhybrid._inputs.checks import Floats
from pyhybrid._objective.problem import Problem
from pyhybrid._workers.task import Scores, score


def pickled(problem: Problem) -> bytes:
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(problem))
    except Exception as error:
        cause = f"needs a fun, args and constraints that can be pickled: {error}"
        if problem.needs_own_process:
            raise TypeError(
                f"timeout {cause}. They run in a process of their own, since only that can be "
                "ended. Make such an object inside the function"
            ) from error
        raise TypeError(f"workers {cause}. A ThreadPoolExecutor as workers takes any") from error


class Shipment:
    """Unpickles in its first task, so that a failure to do so comes back as that task's error."""

    def __init__(self, problem: Problem) -> None:
        self._pickled = pickled(problem)
        self._problem: Problem | None = None

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_problem": None}

    def score(self, points: Floats, first: int) -> Scores:
        if self._problem is None:
            self._problem = pickle.loads(self._pickled)
        return score(self._problem, points, first)
