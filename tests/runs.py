"""Objectives, and ways to run and compare them, that many tests share."""

import os
import re
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import numpy as np

import pyhybrid

BOX = [(-3.0, 4.0), (-5.0, 2.0), (0.5, 6.0)]


def bowl(x):
    """Least, 0, at (1, ..., 1). Takes a point or rows, and gives the same bits for both."""
    return ((x - 1) * (x - 1)).sum(axis=-1)


def terraces(x):
    """Full of ties, with a region of NaN."""
    return np.where(x[..., 0] > 3, np.nan, np.floor(4 * bowl(x)))


class Recorder:
    """Keeps each point and its value, and raises `error` in place of evaluation number `at`."""

    def __init__(self, fun=bowl, at=None, error=None):
        self.fun, self.at, self.error = fun, at, error
        self.points, self.values = [], []

    def __call__(self, x, *args):
        if len(self.points) + 1 == self.at:
            raise self.error
        self.points.append(x.copy())
        self.values.append(self.fun(x, *args))
        return self.values[-1]


def never(x):
    raise AssertionError("the objective was called")


def bits(result):
    """All of a result, in a form that tells apart any two doubles and equates NaNs.

    Only the message tells a resumed run from an unbroken one, so that is left out.
    """
    return re.sub(r" The run was resumed from \d+ evaluations?\.", "", repr(result.as_dict()))


def finish(optimizer, fun=bowl):
    while not optimizer.done:
        points = optimizer.ask()
        optimizer.tell(points, [fun(x) for x in points])
    return optimizer.result


def environment():
    """For a subprocess that must import this pyhybrid, and this file."""
    folders = Path(pyhybrid.__file__).parents[1], Path(__file__).parent
    return os.environ | {"PYTHONPATH": os.pathsep.join(map(str, folders))}


def start_script(code, *args, **options):
    command = [sys.executable, "-c", textwrap.dedent(code), *map(str, args)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, env=environment(), **pipes, **options)


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def is_running(pid):
    import psutil

    try:
        return psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def worker_processes():
    """Our live children, but for the resource trackers that Python keeps until it exits."""
    import psutil

    return [
        child
        for child in psutil.Process().children(recursive=True)
        if child.status() != psutil.STATUS_ZOMBIE
        and "resource_tracker" not in " ".join(child.cmdline())
    ]
