"""How evenly a batch is shared out, on a simulated clock that counts evaluations."""

import math
from concurrent.futures import Executor, Future

import pytest
from runs import BOX, bowl

import pyhybrid
from pyhybrid._workers import dispatch


class SimulatedWorkers(Executor):
    def __init__(self, count, seconds_for_a_point):
        self._max_workers = count
        self.seconds_for_a_point = seconds_for_a_point
        self.now = 0
        self.ends = {}

    def submit(self, task, problem, points, first):
        future = Future()
        scores = task(problem, points, first, 60.0)
        future.set_result(scores._replace(seconds=len(points) * self.seconds_for_a_point))
        self.ends[future] = self.now + len(points)
        return future

    def wait(self, running, timeout, until):
        first = min(running, key=self.ends.get)
        self.now = self.ends[first]
        return {first}, set(running) - {first}


@pytest.mark.parametrize("seconds", [0.003, 0.0101, 0.013, 0.02, 1.0])
@pytest.mark.parametrize(("count", "size"), [(2, 10), (2, 21), (3, 20), (4, 50), (8, 100)])
def test_no_worker_idles_while_another_has_points_in_line(count, size, seconds, monkeypatch):
    workers, batches = SimulatedWorkers(count, seconds), 5
    monkeypatch.setattr(dispatch, "wait", workers.wait)
    settings = {"method": "pso", "options": {"pop_size": size}, "max_evals": batches * size}
    pyhybrid.minimize(bowl, BOX, workers=workers, seed=1, **settings)
    assert workers.now == batches * math.ceil(size / count)
