import os
import threading
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor

import numpy as np
import pytest
from runs import BOX, Recorder, bowl, never
from scipy.optimize import NonlinearConstraint

import pyhybrid
from pyhybrid._workers import dispatch

QUICK = {"seed": 1, "max_evals": 120, "asynchronous": True}


class Cluster(Executor):
    """Workers on a simulated clock, whose evaluations take from 1 to 25 units of time."""

    def __init__(self, monkeypatch, count=None):
        self._max_workers = count
        self.random = np.random.default_rng(0)
        self.now, self.ends, self.loads = 0, {}, []
        monkeypatch.setattr(dispatch, "wait", self.wait)

    def submit(self, task, *arguments):
        future = Future()
        future.set_result(task(*arguments))
        self.ends[future] = self.now + 25 ** self.random.random()
        return future

    def wait(self, running, timeout, until):
        self.loads.append(len(running))
        first = min(running, key=self.ends.get)
        self.now = self.ends[first]
        return {first}, set(running) - {first}


def test_no_worker_waits_and_the_count_is_exact(method, monkeypatch):
    cluster, seen = Cluster(monkeypatch, 6), Recorder()
    result = pyhybrid.minimize(seen, BOX, method=method, workers=cluster, **QUICK)
    assert cluster.loads == [6] * 115 + [5, 4, 3, 2, 1]
    assert (result.nfev, len(seen.points), result.fun) == (120, 120, min(seen.values))


@pytest.mark.parametrize(("given", "load"), [(True, 8), (20, 20)])
def test_an_executor_that_does_not_tell_its_size(given, load, monkeypatch):
    cluster = Cluster(monkeypatch)
    pyhybrid.minimize(bowl, BOX, workers=cluster, **QUICK | {"asynchronous": given})
    assert max(cluster.loads) == load


def test_what_is_under_way_at_the_target_is_counted(monkeypatch):
    seen = Recorder()
    settings = QUICK | {"max_evals": 5000, "target": 1e-3}
    result = pyhybrid.minimize(seen, BOX, workers=Cluster(monkeypatch, 6), **settings)
    assert (result.status, result.nfev) == ("target", len(seen.points))


@pytest.mark.parametrize("is_gated", [False, True])
def test_failures_before_the_sizes_are_known_repeat_no_point(method, is_gated, monkeypatch):
    def fun(x):
        points.append(x.tobytes())
        assert x[1] < 0 or not is_gated
        return bowl(x) + 1 / (len(points) > 9)

    points, limits = [], [lambda x: 2 - x[::2]]
    limits += [NonlinearConstraint(lambda x: x[1], -9, -1e-9, keep_feasible=True)] * is_gated
    settings = QUICK | {"max_evals": 16, "constraints": limits, "on_error": "skip"}
    result = pyhybrid.minimize(fun, BOX, method=method, workers=Cluster(monkeypatch, 4), **settings)
    assert (result.nfev, result.nfail, len(points)) == (16, 9, 16)
    assert [points.count(x) for x in points[:9]] == [1] * 9
    assert len(set(points)) >= 15  # auto may repeat one that worked


def test_a_small_box_of_whole_numbers_is_scored_once(monkeypatch):
    seen = Recorder()
    cluster = Cluster(monkeypatch, 8)
    result = pyhybrid.minimize(seen, [(0, 3)] * 2, integrality=True, workers=cluster, **QUICK)
    assert (result.status, len(seen.points), result.fun) == ("exhausted", 16, 0)


def test_a_slow_evaluation_holds_up_no_other():
    def fun(x):
        calls.append(x)
        if x[0] == 3.21:
            assert others_are_done.wait(60)
        elif len(calls) >= 100:
            others_are_done.set()
        return bowl(x)

    calls, others_are_done = [], threading.Event()
    with ThreadPoolExecutor(2) as threads:
        result = pyhybrid.minimize(fun, BOX, x0=[3.21, 0, 1], workers=threads, **QUICK)
    assert result.nfev == 120


def dies_once(x, marker):
    if ((x - 1) ** 2).sum() < 3:
        try:
            marker.unlink()
        except FileNotFoundError:
            pass
        else:
            os.kill(os.getpid(), 9)
    return ((x - 1) ** 2).sum()


def test_one_of_our_processes_is_killed(tmp_path):
    (marker := tmp_path / "alive").touch()
    result = pyhybrid.minimize(dies_once, BOX, args=marker, workers=2, on_error="skip", **QUICK)
    assert (result.nfev, result.nfail, result.fun < 3) == (120, 1, True)
    assert "worker process" in result.message


def test_a_loky_executor_breaks_and_the_run_resumes(tmp_path):
    from loky import ProcessPoolExecutor

    (marker := tmp_path / "alive").touch()
    settings = QUICK | {"args": marker, "checkpoint": tmp_path / "run"}
    with ProcessPoolExecutor(2) as executor, pytest.raises(BrokenExecutor):
        pyhybrid.minimize(dies_once, BOX, workers=executor, **settings)
    with ThreadPoolExecutor(2) as executor:
        result = pyhybrid.minimize(dies_once, BOX, workers=executor, **settings)
    assert (result.nfev, result.fun < 3, "resumed" in result.message) == (120, True, True)


def test_the_points_that_were_out_are_evaluated_first_on_resuming(tmp_path, monkeypatch):
    settings = QUICK | {"checkpoint": tmp_path / "run"}
    before, after = Recorder(), Recorder()

    def interrupt(result):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        cluster = Cluster(monkeypatch, 5)
        pyhybrid.minimize(before, BOX, workers=cluster, callback=interrupt, **settings)
    lost = len(before.points) - caught.value.pyhybrid_result.nfev
    result = pyhybrid.minimize(after, BOX, workers=Cluster(monkeypatch, 3), **settings)
    old = {x.tobytes() for x in before.points}
    assert (lost, result.nfev) == (4, 120)
    assert len({x.tobytes() for x in after.points[:8]} & old) >= lost


def test_a_map_is_refused():
    with pytest.raises(TypeError, match="asynchronous needs workers"):
        pyhybrid.minimize(never, BOX, workers=map, asynchronous=True)


@pytest.mark.parametrize("asynchronous", [False, True])
def test_an_executor_that_cancels_its_tasks_ends_the_run(asynchronous):
    class Closing(Executor):
        def submit(self, *task):
            future = Future()
            future.cancel()
            return future

    with pytest.raises(CancelledError, match="cancelled an evaluation"):
        pyhybrid.minimize(never, BOX, workers=Closing(), asynchronous=asynchronous)


def test_submitit(tmp_path):
    submitit = pytest.importorskip("submitit")
    executor = submitit.AutoExecutor(tmp_path, cluster="local")
    settings = {"x0": [[1], [2]], "max_evals": 2, "on_error": "skip", "asynchronous": 2}
    result = pyhybrid.minimize(
        lambda x: os._exit(1) if x[0] == 1 else x[0], [(0, 3)], workers=executor, **settings
    )
    assert (result.fun, result.nfev, result.nfail) == (2, 2, 1)
