import json
import sys
import textwrap
from dataclasses import dataclass

import pytest

from pyhybrid.cli import main

MODEL = """
import numpy as np

BOUNDS = [(-5, 5), (0, 4)]

def bowl(x):
    return (x[0] + 1.25) ** 2 + (x[1] - 2.25) ** 2

def shifted(x, centre, label):
    assert label == "left"
    return (x[0] - centre) ** 2

def rows(points):
    return ((points - 1) ** 2).sum(axis=1)

def below_one(x):
    return x[1] - 1

def on_diagonal(x):
    return x[0] - x[1]

def fragile(x):
    if x[0] > 4:
        raise RuntimeError("the mesh\\nis tangled")
    return bowl(x)

def nothing(x):
    pass

def two(a, b):
    return a + b
"""


def refuse_constant(name):
    raise AssertionError(f"{name} is not JSON")


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=refuse_constant)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working folder that holds model.py. What is imported from it is forgotten afterwards."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    (tmp_path / "model.py").write_text(MODEL)
    yield tmp_path
    for name, module in list(sys.modules.items()):
        if str(getattr(module, "__dict__", {}).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]


@pytest.fixture
def write(folder):
    def write(name, source, encoding="utf-8", newline="\n"):
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(source), encoding=encoding, newline=newline)

    return write


@pytest.fixture
def cli(folder, capfd):
    def cli(command, *more):
        code = main([*command.split(), *more])
        return Outcome(code, *capfd.readouterr())

    return cli
