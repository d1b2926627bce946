import json
import os
import signal
import subprocess
import sys

import pytest

import pyhybrid

FLAGS = "--bounds -5:5 --x0 3 --max-evals 1 --json"
SQUARE = "# Größe\ndef f(x):\n    return x[0] ** 2\n"
WITH_SIBLING = """
    from __future__ import annotations
    from dataclasses import dataclass
    from helper import CENTRE

    @dataclass
    class Model:
        centre: float

        def loss(self, x):
            if x[0] == 5:
                raise KeyError("edge")
            return (x[0] - self.centre) ** 2

    model = Model(CENTRE)
    if __name__ == "__main__":
        raise SystemExit("ran as a script")
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_saved_on_windows(cli, write, encoding):
    write("saved.py", SQUARE, encoding, newline="\r\n")
    assert cli(f"run saved.py:f {FLAGS}").json["fun"] == 9


def test_a_code_page_must_be_declared(cli, write):
    write("bare.py", SQUARE, "cp1252")
    write("declared.py", "# coding: cp1252\n" + SQUARE, "cp1252")
    assert "Save it as UTF-8" in cli(f"run bare.py:f {FLAGS}").err
    assert cli(f"run declared.py:f {FLAGS}").json["fun"] == 9


@pytest.mark.parametrize("name", ["my model.py", "v1.2.py", "json.py", "2d/fit", "a:b/ü.py"])
def test_awkward_file_names(cli, write, name):
    write(name, SQUARE)
    assert cli("run", f"{name}:f", *FLAGS.split()).json["fun"] == 9
    assert sys.modules["json"] is json


@pytest.mark.parametrize("name", ["fit.py", "random.py"])
def test_siblings_and_dataclasses_reach_the_workers(cli, write, name):
    write("project/helper.py", "CENTRE = 1.0")
    write(f"project/{name}", WITH_SIBLING)
    outcome = cli(f"run project/{name}:model.loss --bounds -5:5 --x0 3 --x0 5 --workers 2 --json")
    assert "line 12: KeyError: 'edge'" in outcome.err


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("def f(x)\n    return 1", "broken.py, line 1: SyntaxError"),
        ("\nimport no_such_package", "broken.py, line 2: ModuleNotFoundError"),
        ("import sys; sys.exit(0)", "__main__"),
        ("from . import helper", "package.module:function"),
    ],
)
def test_a_file_that_does_not_load(cli, write, source, words):
    write("broken.py", source)
    outcome = cli(f"run broken.py:f {FLAGS}")
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert words in outcome.err


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_prints_the_best_point_and_saves_the_run(cli, write, number, interruptible):
    write(
        "job.py",
        f"""
        import os, signal
        calls = []
        def f(x):
            calls.append(x)
            if len(calls) == 150:
                signal.raise_signal({int(number)})
            return ((x - 1) ** 2).sum()
        """,
    )
    handler = signal.getsignal(number)
    command = "run job.py:f --bounds -5:5x3 --seed 1 --max-evals 400 --json"
    stopped = cli(command, "--checkpoint", "job.ckpt")
    assert (stopped.code, stopped.err) == (128 + number, f"pyhybrid: stopped by {number.name}\n")
    assert (stopped.json["status"], stopped.json["nfev"]) == ("interrupted", 149)
    assert pyhybrid.Optimizer.load("job.ckpt").result.x.tolist() == stopped.json["x"]
    unbroken = cli(command).json
    unbroken["message"] += " The run was resumed from 149 evaluations."
    assert cli(command, "--checkpoint", "job.ckpt").json == unbroken
    assert signal.getsignal(number) is handler


def test_as_a_program_stdout_is_json_to_the_end(write):
    write(
        "chatty.py",
        """
        import atexit, ctypes
        atexit.register(print, "goodbye")
        def f(x):
            ctypes.CDLL(None).puts(b"from C")
            return x[0] ** 2
        """,
    )
    done = subprocess.run(
        [sys.executable, "-m", "pyhybrid", "run", "chatty.py:f", *FLAGS.split()],
        env=os.environ | {"PYTHONPATH": os.path.dirname(pyhybrid.__path__[0])},
        capture_output=True,
        text=True,
        check=True,
    )
    assert json.loads(done.stdout)["fun"] == 9
    assert done.stderr == "from C\ngoodbye\n"
