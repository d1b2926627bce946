import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from runs import (
    BOX,
    Recorder,
    bits,
    bowl,
    is_running,
    never,
    start_script,
    wait_until,
    worker_processes,
)

import pyhybrid

QUICK = {"method": "de", "seed": 1, "max_evals": 200}


@pytest.fixture(autouse=True)
def nothing_is_left_running():
    threads, processes = set(threading.enumerate()), set(worker_processes())
    yield
    assert set(worker_processes()) <= processes
    assert set(threading.enumerate()) <= threads


class Cargo:
    """Counts how often it is pickled."""

    trips = 0

    def __reduce__(self):
        Cargo.trips += 1
        return float, (0,)


def test_processes_take_closures_and_get_them_once(tmp_path):
    def constraint(x):
        (tmp_path / str(os.getpid())).touch()
        return 2 - x[0]

    settings = QUICK | {"constraints": constraint, "args": (Cargo(),)}
    expected = pyhybrid.minimize(lambda x, cargo: bowl(x), BOX, **settings)
    result = pyhybrid.minimize(lambda x, cargo: bowl(x), BOX, workers=2, **settings)
    assert bits(result) == bits(expected)
    assert (Cargo.trips, len(os.listdir(tmp_path))) == (1, 3)


class SolverError(Exception):
    def __init__(self, code, place):
        super().__init__(f"code {code} at {place}")
        self.code = code


def fails(x):
    raise SolverError(7, "the inlet")


def test_an_exception_comes_back_as_it_was_raised():
    with pytest.raises(SolverError, match=r"^code 7 at the inlet$") as caught:
        pyhybrid.minimize(fails, BOX, workers=2, **QUICK)
    assert (caught.value.code, caught.value.pyhybrid_result.nfev) == (7, 0)
    assert "in fails" in str(caught.value.__cause__)


def test_an_objective_that_cannot_be_sent():
    lock = threading.Lock()
    with pytest.raises(TypeError, match=r"workers needs.*pickled.*lock"):
        pyhybrid.minimize(lambda x: lock.locked(), BOX, workers=2)


def test_a_worker_that_dies():
    seen = Recorder()
    pyhybrid.minimize(seen, BOX, options={"pop_size": 100}, **QUICK)
    fatal = seen.points[60].tolist()

    def fun(x, end):
        return end(1) if x.tolist() == fatal else ((x - 1) * (x - 1)).sum()

    settings = QUICK | {"options": {"pop_size": 100}}
    expected = pyhybrid.minimize(fun, BOX, args=(lambda _: np.nan,), **settings)
    result = pyhybrid.minimize(fun, BOX, args=(os._exit,), workers=2, on_error="skip", **settings)
    assert (result.nfev, result.nfail, result.fun) == (200, 1, expected.fun)
    with pytest.raises(BrokenExecutor) as caught:
        pyhybrid.minimize(fun, BOX, args=(os._exit,), workers=2, **settings)
    assert 0 < caught.value.pyhybrid_result.nfev < 100


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_busy_workers_end_with_their_parent(ending, tmp_path):
    code = """
        import os, pathlib, signal, sys, time, pyhybrid
        signal.signal(signal.SIGINT, signal.default_int_handler)
        def fun(x, folder):
            (folder / str(os.getpid())).touch()
            time.sleep(100)
        try:
            pyhybrid.minimize(fun, [(0, 1)], method="de", args=pathlib.Path(sys.argv[1]), workers=2)
        except KeyboardInterrupt as error:
            print(error.pyhybrid_result.status)
    """
    with start_script(code, tmp_path, start_new_session=True) as process:
        try:
            wait_until(lambda: len(os.listdir(tmp_path)) == 2)
            if ending == signal.SIGINT:
                os.killpg(process.pid, ending)  # as a terminal does
                assert process.communicate(timeout=60) == ("interrupted\n", "")
            else:
                process.kill()
            wait_until(lambda: not any(map(is_running, os.listdir(tmp_path))))
        finally:
            process.kill()


class Forwarder(Executor):
    """An executor that does not tell its size."""

    def __init__(self, executor):
        self.submit = executor.submit


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_the_users_pools_work_and_stay_open():
    expected = bits(pyhybrid.minimize(bowl, BOX, **QUICK))
    context = multiprocessing.get_context("fork")
    with context.Pool(2) as pool, ProcessPoolExecutor(2, context) as executor:
        for workers in executor, Forwarder(executor), pool.map, pool.imap_unordered:
            with pytest.raises(SolverError):
                pyhybrid.minimize(fails, BOX, workers=workers, **QUICK)
            assert bits(pyhybrid.minimize(bowl, BOX, workers=workers, **QUICK)) == expected
            unnamed = pyhybrid.minimize(lambda x: bowl(x), BOX, workers=workers, **QUICK)
            assert bits(unnamed) == expected
        with pytest.raises(TypeError, match="pass its `map`"):
            pyhybrid.minimize(never, BOX, workers=pool)


@pytest.mark.parametrize("broken", [lambda f, xs: None, lambda f, xs: [], lambda f, xs: xs])
def test_a_function_that_is_no_map(broken):
    with pytest.raises((TypeError, ValueError), match="must work like map"):
        pyhybrid.minimize(bowl, BOX, workers=broken)


@pytest.mark.parametrize("kind", ["none", "map", "threads", "unsized"])
def test_max_time_stops_inside_a_batch_that_turns_slow(kind):
    seen = Recorder(lambda x: time.sleep(0.1 if len(seen.points) > 300 else 0) or 0.0)
    with ThreadPoolExecutor(2) as threads:
        workers = {"none": 1, "map": map, "threads": threads, "unsized": Forwarder(threads)}[kind]
        result = pyhybrid.minimize(
            seen, BOX, method="de", options={"pop_size": 600}, max_time=0.3, workers=workers
        )
    assert result.status == "max_time"
    assert result.nfev == len(seen.points) < 320


def test_values_that_came_in_before_an_error_are_kept(tmp_path):
    settings = QUICK | {"checkpoint": tmp_path / "run"}
    with ThreadPoolExecutor(3) as threads:
        with pytest.raises(StopIteration) as caught:
            fun = Recorder(at=40, error=StopIteration())
            pyhybrid.minimize(fun, BOX, workers=threads, **settings)
        assert caught.value.pyhybrid_result.nfev > 10
        resumed = pyhybrid.minimize(bowl, BOX, workers=threads, **settings)
    assert bits(resumed) == bits(pyhybrid.minimize(bowl, BOX, **QUICK))
