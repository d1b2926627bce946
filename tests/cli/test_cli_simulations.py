"""Programs, named variables, problem files, tables, fits and fronts, all from the shell."""

import csv
import json
import math
import sys
from pathlib import Path

import numpy as np
import pytest

from pyhybrid import Choice, Integer, Real
from pyhybrid.cli.bounds import parse_bounds
from pyhybrid.cli.errors import UsageError
from pyhybrid.cli.variables import parse_variables

INF = math.inf
PYTHON = [sys.executable, "-S", "-E"]
NAMED = """
import numpy as np
from pyhybrid import Choice

SPACE = {"gain": (0, 5), "cell": Choice(["gru", "lstm"])}
T, Y = np.arange(5), np.array([1.1, 2.9, 5.2, 6.8, 9.1])
rng = np.random.default_rng(1)

def cost(p):
    return (p["gain"] - 2) ** 2 + (p.get("cell") == "gru")

def line(x):
    return x[0] + x[1] * T - Y

def both(x):
    return x[0] ** 2, -((x[0] - 2) ** 2)

def noisy(x):
    return x[0] ** 2 + rng.normal(0, 0.1)
"""


@pytest.fixture(autouse=True)
def sources(write):
    write("named.py", NAMED)
    write("sim.py", "import sys; a = float(sys.argv[1]); print('x'); print((a - 2) ** 2, 3 - a)")


def rows_of(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("text", "box"),
    [
        ("0:", [(0, INF)]),
        (":5 :", [(-INF, 5), (-INF, INF)]),
        ("0: 5:9 1: :2", [(0, INF), (5, 9), (1, INF), (-INF, 2)]),
        ("0: 5", [(0, 5)]),
        ("0 :5", [(0, 5)]),
        ("0:,1: 0:x2", [(0, INF), (1, INF), (0, INF), (0, INF)]),
        ("[(0, None), (None, 3)]", [(0, INF), (-INF, 3)]),
    ],
)
def test_open_bounds(text, box):
    assert parse_bounds(text.split()).tolist() == [list(pair) for pair in box]


@pytest.mark.parametrize("text", ["0:1:2", "0 : 1 : 2", "0::1"])
def test_three_parts_are_no_open_bound(text):
    with pytest.raises(UsageError):
        parse_bounds(text.split())


@pytest.mark.parametrize(
    ("text", "variable"),
    [
        ("-5:pi", Real(-5, math.pi)),
        ("0:", Real(0, None)),
        ("1e-5:1:LOG", Real(1e-5, 1, log=True)),
        ("1..8:int", Integer(1, 8)),
        ("0:64:int:step=16", Integer(0, 64, step=16)),
        ("0:1:step=0.25", Real(0, 1, step=0.25)),
        ("GRU, lstm", Choice(["GRU", "lstm"])),
        ("16,32,007", Choice([16, 32, "007"])),
        ("choice:1,8", Choice([1, 8])),
        ("2.5", Choice([2.5])),
    ],
)
def test_variables(text, variable):
    assert parse_variables([f"a={text}"]) == {"a": variable}


@pytest.mark.parametrize(
    "text", ["1,8", "0:5:lg", "0:1:0.1", "5:0", "(0,5)", "a,,b", "0-5", "0,5:1,5"]
)
def test_a_variable_in_doubt_is_refused(text):
    with pytest.raises(UsageError, match="the variable a"):
        parse_variables([f"a={text}"])


@pytest.mark.parametrize("space", ["--var gain=0:5 cell=gru,lstm", "--bounds SPACE"])
def test_named_variables(cli, space):
    command = f"run named.py:cost {space} --x0 cell=gru gain=1 --max-evals 300 -s 1"
    found = cli(f"{command} --json").json
    assert found["params"] == {"gain": pytest.approx(2), "cell": "lstm"}
    assert found["history"]["fun"][0] == 2
    assert "\ngain     2\ncell     lstm\n" in cli(command).out


@pytest.mark.parametrize("start", ["model.py:bowl --x0 30 40", "model.py:bowl -b : 0: --x0 30 40"])
def test_a_start_point_needs_no_bounds(cli, start):
    found = cli(f"run {start} --max-evals 400 -s 1 --json").json
    assert found["x"] == pytest.approx([-1.25, 2.25], abs=1e-4)


def test_a_named_start_point_needs_no_bounds(cli):
    found = cli("run named.py:cost --x0 gain=50 --max-evals 400 -s 1 --json").json
    assert found["params"] == {"gain": pytest.approx(2, abs=1e-4)}


def test_a_program_with_a_constraint_a_log_and_a_picture(cli, folder):
    flags = "--var a=0:5 --inequalities 1 --max-evals 20 -j 2 --log log.csv --plot run.png"
    found = cli(f"run {flags} -s 1 --json --", *PYTHON, "sim.py", "{a}", "--json").json
    assert 3 <= found["params"]["a"] < 3.1
    rows = rows_of(folder / "log.csv")
    assert [float(row["g0"]) for row in rows] == [3 - float(row["a"]) for row in rows]
    assert (len(rows), (folder / "run.png").read_bytes()[1:4]) == (20, b"PNG")


def test_a_program_that_fails_shows_why(cli, folder):
    line = f"'{sys.executable}' -c 'raise SystemExit(\"no mesh\")' {{x}}"
    outcome = cli("run --bounds 0:1 --folder . --command", line)
    assert (outcome.code, outcome.err.splitlines()[-1].strip()) == (1, "no mesh")
    assert len([*folder.glob("pyhybrid-*")]) == 1


def test_a_timeout(cli):
    flags = "--bounds 0:1 --timeout 50ms --on-error skip --max-evals 2 --folder . --json"
    outcome = cli(f"run {flags} --", *PYTHON, "-c", "import time; time.sleep(60)", "{x}")
    assert (outcome.code, outcome.json["nfail"]) == (1, 2)


def test_dashes_may_still_only_end_the_flags(cli):
    assert cli("run --max-evals 9 --json -b 0:1 0:1 -- model.py:bowl").json["nfev"] == 9


PROBLEM = f"""
command = {json.dumps([*PYTHON, "solve.py"])}
templates = ["input.txt"]
output = "out.txt"
log = "log.csv"
Max_Evals = 4
timeout = "1m"
x0 = {{ n = 2, cell = "gru", rate = 0.5, gain = 1 }}

[variables]
gain = [0, 5]
rate = "1e-3:1:log"
n = {{ low = 1, high = 8, integer = true }}
cell = ["gru", "lstm"]
"""


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\n"), ("utf-16", "\r\n")])
def test_a_problem_file_starts_its_paths_from_its_folder(cli, write, folder, encoding, newline):
    write("case/problem.toml", PROBLEM, encoding, newline)
    write("case/input.txt", "{gain} + {rate} * {n} + len('{cell}')")
    write("case/solve.py", "print(eval(open('input.txt').read()), file=open('out.txt', 'w'))")
    assert cli("run case/problem.toml --max-evals 3 --json").json["nfev"] == 3
    first = rows_of(folder / "case/log.csv")[0]
    assert [*first.values()][:5] == ["1.0", "0.5", "2", "gru", "5.0"]
    assert cli("run case/problem.toml --start case/log.csv --max-evals 1").code == 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("max_eval = 3", "'max_evals'"),
        ("max_evals = 'many'", "not a number"),
        ("noisy = 'no'", "true or false"),
        ("log = C:\\runs", "line 1"),
        ("[variables]\na = {lo = 1}", "'low'"),
        ("[variables]\na = [0, 1]\nmax_evals = 3", "above them"),
        ("[variables]\na = [0, 1]\ntimeout = 60", "above them"),
        ("seed = 1", "needs command"),
    ],
)
def test_mistakes_in_a_problem_file(cli, write, text, cause):
    write("problem.toml", text)
    outcome = cli("run problem.toml")
    assert (outcome.code, "problem.toml" in outcome.err, cause in outcome.err) == (2, True, True)


def test_the_can_of_the_readme(cli):
    found = cli("run --json", str(Path(__file__).parents[2] / "examples/can.toml")).json
    radius = (330 / 2 / math.pi) ** (1 / 3)
    assert found["x"] == pytest.approx([radius, 2 * radius], rel=1e-5)


def test_a_table_is_not_paid_for_again(cli, write):
    write("bench.csv", "Rig 2\n\nCell;Gain;Cost\nGRU;1,5;-7\nlstm;3;1\n")
    command = "run named.py:cost --bounds SPACE --start bench.csv --max-evals 5 --json"
    assert "--start-values 'Cost'" in cli(command).err
    found = cli(f"{command} --start-values cost").json
    assert (found["fun"], found["params"]) == (-7, {"gain": 1.5, "cell": "gru"})


def test_noise(cli):
    outcome = cli("run named.py:noisy --bounds -1:1 --noisy --max-evals 500 -s 1")
    value, error = map(float, outcome.out.splitlines()[0].split()[1::2])
    assert abs(value) < 0.05 + 3 * error < 0.2


def test_a_fit(cli):
    found = cli("fit named.py:line --x0 0 0 -s 1 --log log.csv --json").json
    (slope, offset), covariance = np.polyfit(range(5), [1.1, 2.9, 5.2, 6.8, 9.1], 1, cov=True)
    assert found["x"] == pytest.approx([offset, slope])
    assert found["stderr"] == pytest.approx(np.sqrt(covariance.diagonal())[::-1], rel=1e-4)
    assert "x[0]     1.04 +- 0.15\n" in cli("fit named.py:line --start log.csv").out


def test_a_front(cli, folder):
    command = "pareto named.py:both -b -9:9 --objectives mass gain --maximize gain --max-evals 200"
    found = cli(f"{command} --weights 1 0 --export front.csv --plot front.svg --json").json
    assert (found["maximize"], found["pick"]) == ([False, True], 0)
    assert -0.1 < np.min(found["x"]) < 0.1 and 1.9 < np.max(found["x"]) < 2.1
    rows = rows_of(folder / "front.csv")
    assert [[float(row["mass"]), float(row["gain"])] for row in rows] == found["fun"]
    assert "<svg" in (folder / "front.svg").read_text()
    assert "gain (max)" in cli(command).out
    again = cli(f"{command} --start front.csv --max-evals 1 --json").json
    assert len(again["fun"]) >= len(rows) - 5


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("run model.py:bowl -b 0:1 0:1 --plot nowhere/run.png", "no folder nowhere"),
        ("run model.py:bowl -b 0:1 0:1 --plot run.doc", "must end in"),
        ("run model.py:bowl -b 0:1 0:1 --var a=0:1", "not both"),
        ("run model.py:bowl -b 0:1 0:1 -- ./sim", "one objective"),
        ("run sphere --template model.py", "needs a program"),
        ("run named.py:cost --var gain=0:5 --x0 gian=1", "gain"),
        ("pareto named.py:both -b 0:1 --maximize gain", "--objectives"),
        ("pareto named.py:both -b 0:1 --log a.csv --export a.csv", "overwrite"),
        ("fit sphere", "file.py:function"),
    ],
)
def test_mistakes_show_before_the_run(cli, command, cause):
    outcome = cli(command)
    assert (outcome.code, outcome.out, cause in outcome.err) == (2, "", True)
