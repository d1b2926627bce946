"""The result, the registry, the functions as Python sees them, and the package itself."""

import inspect
import json
import pickle
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from runs import BOX, bits, bowl, environment

import pyhybrid
from pyhybrid import capi, functions

PACKAGE = Path(pyhybrid.__file__).parent


def test_a_result_prints_pickles_and_becomes_json():
    result = pyhybrid.minimize(bowl, BOX, seed=1, max_evals=200)
    assert re.search(rf"^ +fun: {result.fun}\n +success: True$", str(result), re.MULTILINE)
    assert bits(pickle.loads(pickle.dumps(result))) == bits(result)
    fields = json.loads(json.dumps(result.as_dict()))
    assert (fields["x"], fields["method"]) == (result.x.tolist(), pyhybrid.methods()[0])
    assert fields["history"]["fun"] == result.history.fun.tolist()


def test_a_history_is_a_sequence_of_improvements():
    values = iter([5.0, 7.0, 3.0, 3.0, 1.0])
    history = pyhybrid.minimize(lambda x: next(values), BOX, method="de", max_evals=5).history
    assert list(history) == [(1, 0, 5), (3, 0, 3), (5, 0, 1)]
    assert (history[-1], history[1:].fun.tolist()) == ((5, 0, 1), [3, 1])
    assert np.shape(history) == (3, 3)


def test_members_account_for_the_evaluations(method):
    result = pyhybrid.minimize(bowl, BOX, method=method, seed=1, max_evals=2000, vectorized=True)
    assert sum(result.members.values()) == (2000 if result.members else 0)
    assert result.best_member in (result.members or [None])


def test_the_spelling_of_a_method_is_free(method):
    for spelling in method.upper(), method.replace("-", "_"), method.replace("-", ""):
        assert pyhybrid.minimize(bowl, BOX, method=spelling, max_evals=1).method == method


@pytest.mark.parametrize(("args", "value"), [((2, 3), 5), (2, 2), ([2, 3], [2, 3])])
def test_args_are_passed_as_scipy_passes_them(args, value):
    def fun(x, first, second=None):
        return float(value == (first if second is None else first + second))

    assert pyhybrid.minimize(fun, BOX, args=args, max_evals=1).fun == 1


def test_maximize_shows_the_signature_of_minimize():
    assert inspect.signature(pyhybrid.maximize) == inspect.signature(pyhybrid.minimize)


def test_a_function_takes_a_point_or_rows_and_pickles():
    f = functions.get("Sphere", dim=3, shift=1, rotate=2, box=(-1, 2))
    rows = np.arange(12, dtype=np.int16).reshape(2, 6)[:, ::2]
    assert f(rows) == pytest.approx(((rows - f.x_opt) ** 2).sum(axis=1))
    assert f(rows[1].tolist()) == f(rows)[1] == pickle.loads(pickle.dumps(f))(rows[1])
    assert (f.bounds.tolist(), f(rows[:0]).shape) == ([[-1, 2]] * 3, (0,))
    with pytest.raises(ValueError, match=r"shape \(3,\).*\(3, 2\)"):
        f(rows.T)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"name": "rastrigen"}, "Did you mean 'rastrigin'"),
        ({"dim": 0}, "dim of sphere.*0"),
        ({"dim": 10**9}, "dim of sphere.*at most"),
        ({"dim": 10**6, "rotate": 1}, "rotate=1.*limit"),
        ({"shift": True}, "shift.*seed.*True"),
        ({"box": (1, 1)}, r"box.*\(1, 1\)"),
    ],
)
def test_bad_input_for_a_function(arguments, said):
    with pytest.raises((TypeError, ValueError), match=said):
        functions.get(**{"name": "sphere"} | arguments)


def test_simd_level_can_be_capped(monkeypatch):
    monkeypatch.setenv("PYHYBRID_SIMD", "baseline")
    assert pyhybrid.build_info()["simd"] in ("baseline", "neon", "plain")


def test_cython_modules_can_reach_every_function_of_the_header():
    header = Path(pyhybrid.get_include(), "pyhybrid.h").read_text()
    assert set(re.findall(r"^PH_API [^(]*?(\w+)\(", header, re.MULTILINE)) == set(capi.__pyx_capi__)


def test_a_checkout_that_is_not_built(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "pyhybrid", ignore=shutil.ignore_patterns("*.so"))
    code = """
import sys, pyhybrid
print(pyhybrid.__file__, *{"scipy", "tqdm", "loky", "cloudpickle", "matplotlib"} & {*sys.modules})
"""
    options = {"cwd": tmp_path, "capture_output": True, "text": True, "check": False}
    installed = subprocess.run([sys.executable, "-c", code], env=environment(), **options)
    assert installed.stdout == f"{pyhybrid.__file__}\n"
    alone = subprocess.run([sys.executable, "-S", "-E", "-c", code], **options)
    assert re.search(r"ImportError.*not built.*`pip install \.`", alone.stderr)
