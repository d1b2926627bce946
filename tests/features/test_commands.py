import math
import os
import pickle
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from runs import bits

import pyhybrid
from pyhybrid import Command, CommandError
from pyhybrid._objective.fields import Fields
from pyhybrid._objective.printed import decoded, last_numbers

PYTHON = [sys.executable, "-I", "-S"]
BOX = [(-3, 4), (-5, 2)]


@pytest.fixture(autouse=True)
def runs(tmp_path, monkeypatch):
    """The folder in which the evaluations' own are made."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "runs"))
    (tmp_path / "runs").mkdir()
    return tmp_path / "runs"


def python(code, *arguments, **settings):
    return Command([*PYTHON, "-c", f"import os, sys; {code}", *arguments], **settings)


def test_a_run_has_the_bits_of_the_same_function_in_python(runs):
    Path("model.py").write_text(
        "import sys\n"
        "a, n = float(sys.argv[1]), int(sys.argv[2])\n"
        "print('solving', 1, 2, 3)\n"
        "print(a * a + n * n, 1 - a)\n"
    )
    settings = {"seed": 1, "max_evals": 8, "integrality": [0, 1], "inequalities": 1}
    expected = pyhybrid.minimize(lambda x: (x[0] * x[0] + x[1] * x[1], 1 - x[0]), BOX, **settings)
    command = Command([*PYTHON, "model.py", "{x}"])
    for workers in 1, 2:
        assert bits(pyhybrid.minimize(command, BOX, workers=workers, **settings)) == bits(expected)
    assert os.listdir(runs) == []


def test_a_value_stays_one_argument_and_no_shell_sees_it():
    text = "a b; echo $HOME 'c' \"d\" {other} é"
    echo = python("print(ascii(sys.argv[1:]))", "{name}", "--n={other}", "{x}", "*", parse=eval)
    assert echo({"name": text, "other": 2}) == [text, "--n=2", text, "2", "*"]


def test_templates_an_output_file_and_the_environment():
    Path("model.inp").write_bytes(b'{"gain": {gain}, "n": {"k": {1}}}\r\n\xe9')
    Path("result.txt").write_text("99")  # of a run by hand, which must not be taken for ours
    command = python(
        "open(sys.argv[2], 'w').write(ascii([open(sys.argv[1], 'rb').read(), os.environ['G']]))",
        "model.inp",
        "result.txt",
        templates=["model.inp"],
        output="result.txt",
        env={"G": "{gain:.1e}"},
        parse=eval,
    )
    Path("model.inp").unlink()
    found = pickle.loads(pickle.dumps(command))({"gain": 0.25, "n": 3})
    assert found == [b'{"gain": 0.25, "n": {"k": 3}}\r\n\xe9', "2.5e-01"]


def test_parse_can_read_the_folder():
    Path("t").write_text("{0}")
    command = python(
        "pass", templates={"case/in": "t"}, parse=lambda it: (it.folder / "case/in").read_text()
    )
    assert command([1.5]) == "1.5"


@pytest.mark.skipif(os.name == "nt", reason="needs a script that starts by itself")
def test_a_program_beside_the_script_or_among_the_templates():
    Path("sim").write_text('#!/bin/sh\necho "${1:-{0}}"\n')
    with pytest.raises(ValueError, match="not executable"):
        pyhybrid.minimize(Command(["./sim"]), BOX)
    Path("sim").chmod(0o755)
    assert (Command(["./sim", 4])([1]), Command(["./sim"], templates="sim")([2])) == (4, 2)


@pytest.mark.parametrize(
    ("text", "filled"),
    [
        ("{a} {flow rate} {1} {x}", "0.5 3 3 0.5 3"),
        ("{a:.2e} {flow rate:03d} {x:+.1f}", "5.00e-01 003 +0.5 +3.0"),
        (
            "{{a}} {{{a}}} ${a} ${HOME} { a } {} {'k': 1}",
            "{a} {0.5} ${a} ${HOME} { a } {} {'k': 1}",
        ),
    ],
)
def test_fields(text, filled):
    assert Fields(["a", "flow rate"]).fill(text, [0.5, 3]) == filled


@pytest.mark.parametrize(
    ("printed", "numbers"),
    [
        (b"step 1\r\n1.5\r\n\r\n  \r\n", [1.5]),
        (b" 0.15D+04 -2.5d-1 1.0-100 .5 5. +3", [1500, -0.25, 1e-100, 0.5, 5, 3]),
        (b"1.5,2.5, 3;4\t5,", [1.5, 2.5, 3, 4, 5]),
        (b"1,2,3", [1, 2, 3]),
        (b"1,5", [1.5]),
        (b"1,5; -2,25E+01", [1.5, -22.5]),
        (b"(1.5, [2, 3])", [1.5, 2, 3]),
        (b"NaN -nan(ind) 1.#QNAN -Infinity 1.#INF00", [math.nan] * 3 + [-math.inf, math.inf]),
        (b"total cost = 1.5e3 g1=nan g(2): -2", [1500, math.nan, -2]),
        (b'{"cost": 1.5, "g": [2, 3]}', [1.5, 2, 3]),
        (b"10%\r50%\r\x1b[32m7\x1b[0m", [7]),
        ("\N{MINUS SIGN}2\r\n".encode("utf-16"), [-2]),
        (b"\xef\xbb\xbf4", [4]),
        (b"\xff\x00 junk\n4\n\x1a", [4]),
    ],
)
def test_numbers_are_read_as_programs_print_them(printed, numbers):
    np.testing.assert_array_equal(last_numbers(decoded(printed), len(numbers), False), numbers)


@pytest.mark.parametrize(
    "printed", ["", "1\nerror at line 42", "********", "1_000", "1,234", "1 2", "1.2.3", "cost ="]
)
def test_nothing_else_passes_for_a_number(printed):
    with pytest.raises(ValueError):
        last_numbers(printed, 1, False)


def test_a_file_may_have_a_number_on_each_line():
    assert last_numbers("results\n1\n2\n\n3\n", 3, True) == [1, 2, 3]
    assert last_numbers("results\n1\n2\n\n3\n", None, True) == [1, 2, 3]
    assert last_numbers("f,g\n9,8\n1,2\n", 2, True) == [1, 2]


@pytest.mark.parametrize(
    ("code", "settings", "said"),
    [
        ("print(1); sys.exit(3)", {}, "exited with code 3"),
        ("print('diverged')", {}, "'diverged' is no number"),
        ("print(1, 2)", {}, "2 numbers, not 1"),
        ("print(1)", {"output": "out.txt"}, "file out.txt that cannot be read"),
        ("print(1)", {"parse": lambda text: {}[text]}, "KeyError"),
    ],
)
def test_a_failure_shows_the_command_its_stderr_and_its_folder(code, settings, said, runs):
    noise = "sys.stderr.write('noise\\n' * 99999 + 'mesh is too coarse\\n'); "
    command = python(noise + code, "--at={0}", **settings)
    with pytest.raises(CommandError, match=said) as caught:
        pyhybrid.minimize(command, BOX, x0=[0.5, 1])
    (folder,) = runs.iterdir()
    text = str(caught.value)
    assert ("--at=0.5" in text, str(folder) in text, len(text) < 1500) == (True, True, True)
    assert text.endswith("mesh is too coarse")
    assert (folder / "stderr.txt").read_text().endswith("mesh is too coarse\n")
    assert pickle.loads(pickle.dumps(caught.value)).folder == str(folder)


def test_failures_can_be_skipped(runs):
    command = python("print(1 / int(float(sys.argv[1])))", "{0}")
    result = pyhybrid.minimize(command, BOX, x0=[[0, 0], [2, 0]], max_evals=2, on_error="skip")
    (folder,) = runs.iterdir()
    assert (result.fun, result.nfail) == (0.5, 1)
    assert "ZeroDivisionError" in result.message and str(folder) in result.message


@pytest.mark.parametrize(("end", "most"), [("\\n", 4e6), ("x", 1e8)])
def test_long_output_takes_bounded_memory(end, most):
    chatter = f"[os.write(fd, b'x' * 9999 + b'{end}') for _ in range(12000) for fd in (1, 2)]"
    command = python(f"{chatter}; print('\\n7' + '\\n' * 300000)")
    tracemalloc.start()
    try:
        assert command([0]) == 7
        assert tracemalloc.get_traced_memory()[1] < most
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("make", "settings", "said"),
    [
        (lambda: Command("./sim --gain {0}"), {}, "list of the program and its arguments"),
        (lambda: Command([]), {}, "needs a program"),
        (lambda: Command(["sim", None]), {}, "must be text"),
        (lambda: Command(["no-such-sim --fast"]), {}, "no program.*each argument apart"),
        (lambda: python("pass", "{2}"), {}, r"unknown variable '2'.*\{\{2\}\}"),
        (lambda: python("pass", "{0:q}"), {}, "cannot be filled"),
        (lambda: python("pass", templates=["lost.inp"]), {}, "'lost.inp' cannot be read"),
        (lambda: python("pass", output="../out"), {}, "own folder"),
        (lambda: python("pass", parse="float"), {}, "parse must be a function"),
        (lambda: python("pass"), {"vectorized": True}, "does not take vectorized"),
        (lambda: python("pass"), {"args": (1,)}, "does not take args"),
    ],
)
def test_mistakes_fail_early(make, settings, said, runs):
    with pytest.raises((TypeError, ValueError), match=said):
        pyhybrid.minimize(make(), BOX, on_error="skip", max_evals=3, **settings)
    assert os.listdir(runs) == []
