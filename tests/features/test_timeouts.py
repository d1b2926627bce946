"""A timeout, and the end of a run, leave none of the processes that an evaluation started."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from runs import BOX, bits, bowl, is_running, start_script, wait_until, worker_processes

import pyhybrid

PYTHON = [sys.executable, "-I", "-S"]
# Each process notes its id. The last leaves its session, is orphaned, and defies SIGTERM.
FAMILY = """
import os, signal, subprocess, sys, time
folder, depth = sys.argv[1], int(sys.argv[2])
signal.signal(signal.SIGTERM, signal.SIG_IGN if depth == 0 else signal.SIG_DFL)
if depth:
    command = [sys.executable, "-I", "-S", __file__, folder, str(depth - 1)]
    subprocess.Popen(command, start_new_session=sys.platform == "linux")
open(os.path.join(folder, str(os.getpid())), "w").close()
time.sleep(0 if depth == 1 else 100)
"""


@pytest.fixture
def family(tmp_path):
    """The arguments of a program that hangs with its descendants, and the folder of their ids."""
    (tmp_path / "family.py").write_text(FAMILY)
    ids = tmp_path / "ids"
    ids.mkdir()
    threads, processes = set(threading.enumerate()), set(worker_processes())
    yield [*PYTHON, str(tmp_path / "family.py"), str(ids), "2"], ids
    left = survivors(ids)
    for pid in left:
        psutil.Process(int(pid)).kill()
    assert left == []
    assert set(worker_processes()) <= processes
    assert set(threading.enumerate()) <= threads


def survivors(ids):
    return [pid for pid in os.listdir(ids) if is_running(pid)]


def test_a_command_is_ended_with_its_descendants(family, tmp_path):
    arguments, ids = family
    with pytest.raises(TimeoutError, match=r"took over 0\.4 s") as caught:
        pyhybrid.minimize(pyhybrid.Command(arguments, folder=tmp_path), BOX, timeout=0.4)
    assert os.path.isdir(caught.value.folder)
    assert os.listdir(ids) and not survivors(ids)


def test_what_a_command_leaves_running_is_ended(family):
    arguments, ids = family
    starter = (
        "import os, subprocess, sys, time; subprocess.Popen(sys.argv[1:])\n"
        "while len(os.listdir(sys.argv[-2])) < 3: time.sleep(0.01)\n"
        "print(5)"
    )
    assert pyhybrid.Command([*PYTHON, "-c", starter, *arguments])([0]) == 5
    assert (len(os.listdir(ids)), survivors(ids)) == (3, [])


@pytest.mark.parametrize("kind", ["one", "two", "threads", "vectorized"])
def test_a_function_that_hangs_is_skipped(kind, family):
    arguments, ids = family

    def fun(x):
        if (x[..., 0] == 0).any():
            subprocess.Popen(arguments)
            sum(range(10**12))  # holds the GIL, and answers no signal
        return x[..., 0]

    with ThreadPoolExecutor(2) as threads:
        result = pyhybrid.minimize(
            fun,
            [(0, 5)],
            x0=[[3], [0], [2]],
            max_evals=3,
            timeout=0.4,
            on_error="skip",
            workers={"two": 2, "threads": threads}.get(kind, 1),
            vectorized=kind == "vectorized",
        )
    assert (result.fun, result.nfev, result.nfail) == (2, 3, 1)
    assert "TimeoutError" in result.message
    assert os.listdir(ids) and not survivors(ids)


def test_a_timeout_is_raised_by_default():
    with pytest.raises(TimeoutError) as caught:
        pyhybrid.minimize(lambda x: time.sleep(x[0]) or 1, [(0, 99)], x0=[[0], [99]], timeout=0.2)
    assert caught.value.pyhybrid_result.nfev == 1


def test_a_timeout_that_never_strikes_changes_nothing():
    settings = {"seed": 1, "max_evals": 100, "constraints": lambda x: 2 - x[0]}
    expected = pyhybrid.minimize(bowl, BOX, **settings)
    assert bits(pyhybrid.minimize(bowl, BOX, timeout=1e12, **settings)) == bits(expected)


def test_a_function_that_cannot_leave_the_process():
    lock = threading.Lock()
    with pytest.raises(TypeError, match=r"timeout needs.*pickled"):
        pyhybrid.minimize(lambda x: lock.locked(), BOX, timeout=1)


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
@pytest.mark.parametrize(
    ("kind", "workers", "ending"),
    [
        ("command", 1, "SIGINT"),
        ("command", 1, "SIGTERM"),
        ("command", 2, "SIGINT"),
        ("function", 2, "SIGTERM"),
    ],
)
def test_no_child_is_left_after_a_signal(kind, workers, ending, family, tmp_path):
    code = """
        import signal, subprocess, sys, pyhybrid
        signal.signal(signal.SIGINT, signal.default_int_handler)
        kind, workers, folder, *arguments = sys.argv[1:]
        fun = pyhybrid.Command(arguments, folder=folder)
        if kind == "function":
            fun = lambda x: subprocess.run(arguments)
        pyhybrid.minimize(fun, [(0, 1)], method="de", workers=int(workers))
    """
    arguments, ids = family
    runs = tmp_path / "runs"
    runs.mkdir()
    with start_script(code, kind, workers, runs, *arguments) as process:
        try:
            wait_until(lambda: len(os.listdir(ids)) == 3 * workers)
            children = psutil.Process(process.pid).children(recursive=True)
            process.send_signal(getattr(signal, ending))
            assert process.wait(60) == -getattr(signal, ending)
            assert [child for child in children if is_running(child.pid)] == []
        finally:
            process.kill()
    assert (survivors(ids), os.listdir(runs)) == ([], [])


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
def test_sigterm_cancels_the_jobs_and_saves_the_run(tmp_path):
    code = """
        import signal, sys, pyhybrid

        class Job:
            count = 0

            def __init__(self, task, *arguments):
                Job.count += 1
                self.number, self.result = Job.count, lambda: task(*arguments)

            def done(self):
                return self.number <= 3 or (Job.count == 5 and signal.raise_signal(signal.SIGTERM))

            def cancel(self):
                print(self.number, flush=True)

        class Queue:
            submit = Job

        pyhybrid.minimize(sum, [(0, 1)], workers=Queue(), asynchronous=2, checkpoint=sys.argv[1])
    """
    with start_script(code, tmp_path / "run") as process:
        assert process.communicate(timeout=60) == ("4\n5\n", "")
    assert process.returncode == -signal.SIGTERM
    assert pyhybrid.Optimizer.load(tmp_path / "run").result.nfev == 3


def test_a_programs_own_handler_of_sigterm_stays():
    def own(number, frame):
        pass

    def during_a_run():
        command = pyhybrid.Command([*PYTHON, "-c", ""], parse=note)
        pyhybrid.minimize(command, BOX, max_evals=1)
        return seen.pop(), signal.getsignal(signal.SIGTERM)

    def note(text):
        seen.append(signal.getsignal(signal.SIGTERM))
        return 0

    seen, before = [], signal.signal(signal.SIGTERM, own)
    try:
        assert during_a_run() == (own, own)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        assert during_a_run()[1] is signal.SIG_DFL
    finally:
        signal.signal(signal.SIGTERM, before)
