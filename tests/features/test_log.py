import csv
import math
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import pyhybrid
from pyhybrid import Choice, Integer, read_table

BOX = [(-5, 5)] * 2


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rows(path="log.csv"):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def untimed(path="log.csv"):
    return [row[:-1] for row in rows(path)]


def bowl(x):
    return float((x - 1) @ (x - 1))


def fragile(x):
    if x[0] > 2:
        raise RuntimeError("too far")
    return bowl(x)


def limits(x):
    return [x[0] - 0.5, -x[1]]


def test_each_evaluation_has_its_row_before_the_next_begins():
    seen = []

    def fun(x):
        assert len(rows()) == 1 + len(seen)
        seen.append([*x, bowl(x)])
        return bowl(x)

    logged = pyhybrid.minimize(fun, BOX, seed=1, max_evals=40, log="log.csv")
    header, *body = rows()
    assert header == ["x0", "x1", "fun", "status", "seconds"]
    assert [[float(it) for it in row[:3]] for row in body] == seen
    assert all(row[3] == "ok" and 0 <= float(row[4]) < 60 for row in body)
    assert logged.fun == pyhybrid.minimize(bowl, BOX, seed=1, max_evals=40).fun
    assert os.listdir() == ["log.csv"]


@pytest.mark.parametrize("way", ["built in", "vectorized", "threads", "maximize"])
def test_every_way_to_evaluate_is_logged(way):
    sphere = pyhybrid.functions.get("sphere", dim=2)
    solve = pyhybrid.maximize if way == "maximize" else pyhybrid.minimize
    with ThreadPoolExecutor(2) as pool:
        more = {"vectorized": {"vectorized": True}, "threads": {"workers": pool}}.get(way, {})
        fun = sphere if way == "built in" else lambda x: sphere(x)
        solve(fun, BOX, max_evals=30, log="log.csv", **more)
    x0, y0 = read_table("log.csv")
    assert (x0.shape, y0.tolist()) == ((30, 2), sphere(x0).tolist())


def test_failures_that_come_before_the_constraints_are_sized_get_their_columns():
    settings = {"constraints": limits, "on_error": "skip", "max_evals": 3, "log": "log.csv"}
    pyhybrid.minimize(fragile, BOX, x0=[[3, 0], [4, 0], [1, 2]], **settings)
    assert untimed() == [
        ["x0", "x1", "fun", "g0", "g1", "status"],
        ["3.0", "0.0", "nan", "nan", "nan", "failed"],
        ["4.0", "0.0", "nan", "nan", "nan", "failed"],
        ["1.0", "2.0", "1.0", "0.5", "-2.0", "ok"],
    ]


def test_text_stays_text_and_comes_back():
    options = ["=1+1", "@a", "a;-b", "007", 7, "7", -1.5, 'say "a,\nb"', "'q", "", None, min, "Ω"]
    space = {"=cmd": Choice(options), "fun": Integer(0, 3), "status": (0, 1)}
    x0 = [{"=cmd": it, "fun": 2, "status": 0.5} for it in options]
    pyhybrid.minimize(lambda p: -1, space, x0=x0, max_evals=len(x0), log="log.csv")
    header, *body = rows()
    assert header == ["'=cmd", "fun", "status", "fun", "status", "seconds"]
    assert [row[0] for row in body[:7]] == ["'=1+1", "'@a", "a;'-b", "'007", "7", "'7", "-1.5"]
    assert body[0][1:4] == ["2", "0.5", "-1.0"]
    points, values = read_table("log.csv", space)
    assert (points, values.tolist()) == (x0, [-1] * len(x0))


def test_a_log_starts_the_next_run_and_is_added_to():
    settings = {"constraints": limits, "on_error": "skip", "log": "log.csv"}
    first = pyhybrid.minimize(fragile, BOX, seed=1, max_evals=60, **settings)
    before = rows()
    x0, y0 = read_table("log.csv", BOX)
    second = pyhybrid.minimize(fragile, BOX, x0=x0, y0=y0, seed=2, max_evals=1, **settings)
    assert second.fun <= first.fun
    assert rows()[:-1] == before


@pytest.mark.parametrize("content", ["notes\n", "x0,x1,x2,fun,status,seconds\n", "\0\1"])
def test_another_file_is_left_alone(content, tmp_path):
    (tmp_path / "log.csv").write_text(content)
    with pytest.raises(ValueError, match="exists with the header"):
        pyhybrid.minimize(pytest.fail, BOX, log="log.csv")
    assert (tmp_path / "log.csv").read_text() == content


def test_a_bad_path_fails_before_the_first_evaluation():
    with pytest.raises(OSError, match="cannot save the log"):
        pyhybrid.minimize(pytest.fail, BOX, log="no/such/folder.csv")
    with pytest.raises(ValueError, match="two files"):
        pyhybrid.minimize(pytest.fail, BOX, log="run", checkpoint="run")


def test_rows_wait_while_the_file_cannot_be_written():
    calls = []

    def fun(x):
        calls.append(x)
        if len(calls) == 3:
            os.rename("log.csv", "aside")
            os.mkdir("log.csv")
        if len(calls) == 7:
            os.rmdir("log.csv")
            os.rename("aside", "log.csv")
        return bowl(x)

    with pytest.warns(RuntimeWarning, match="wait in memory") as caught:
        pyhybrid.minimize(fun, BOX, max_evals=9, log="log.csv")
    assert (len(caught), read_table("log.csv")[0].tolist()) == (1, np.array(calls).tolist())


def resume_from_copies(at, torn="", **settings):
    """Copy the files as they are during one call, and resume from those."""
    calls = []

    def fun(x):
        calls.append(x)
        if len(calls) == at:
            shutil.copy("log.csv", "killed")
            shutil.copy("run", "copy/run")
        return fragile(x)

    os.mkdir("copy")
    settings = {"seed": 1, "max_evals": 80, "on_error": "skip"} | settings
    whole = pyhybrid.minimize(fun, BOX, log="log.csv", checkpoint="run", **settings)
    with open("killed", "a") as file:
        file.write(torn)
    os.rename("killed", "copy/log.csv")
    resumed = pyhybrid.minimize(fun, BOX, log="copy/log.csv", checkpoint="copy/run", **settings)
    return whole, resumed, len(calls) - 80


@pytest.mark.parametrize("torn", ["", "0.25,1.5e"])
@pytest.mark.parametrize("more", [{}, {"constraints": limits}, {"method": "de", "x0": [4, 4]}])
def test_a_resume_takes_the_last_rows_from_the_log(more, torn):
    whole, resumed, calls = resume_from_copies(51, torn, **more)
    assert untimed("copy/log.csv") == untimed()
    assert (resumed.fun, resumed.nfev, resumed.nfail) == (whole.fun, 80, whole.nfail)
    assert "resumed from 50 evaluations" in resumed.message
    assert calls in (30, 31)  # a resume may check one stored point


def test_another_runs_rows_are_not_taken():
    settings = {"seed": 1, "log": "log.csv", "checkpoint": "run", "max_time": 1e3}
    pyhybrid.minimize(bowl, BOX, max_evals=10, **settings)
    pyhybrid.minimize(lambda x: -1, BOX, max_evals=10, log="log.csv")
    result = pyhybrid.minimize(bowl, BOX, max_evals=15, **settings)
    assert (result.fun >= 0, len(rows())) == (True, 1 + 25)


KILLED = """
import os, signal, sys, pyhybrid
calls = 0
def fun(x):
    global calls
    calls += 1
    if calls == 45:
        os.kill(os.getpid(), signal.SIGKILL)
    return float((x - 1) @ (x - 1))
pyhybrid.minimize(fun, [(-5, 5)] * 2, seed=1, max_evals=100, log="log.csv", checkpoint="run")
"""


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_kill_9_neither_loses_a_row_nor_doubles_one():
    codes = [subprocess.run([sys.executable, "-c", KILLED]).returncode for _ in range(3)]
    pyhybrid.minimize(bowl, BOX, seed=1, max_evals=100, log="whole.csv")
    assert (codes, untimed()) == ([-9, -9, 0], untimed("whole.csv"))


SPACE = {"gain": (0, 5000), "cell": Choice(["gru", "lstm"])}
POINTS = [{"gain": 1.5, "cell": "gru"}, {"gain": 1234.0, "cell": "lstm"}]


def read(text, encoding="utf-8", space=SPACE, **more):
    with open("table.csv", "w", encoding=encoding, newline="") as file:
        file.write(text)
    return read_table("table.csv", space, **more)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "gain,cell,fun\n1.5,gru,-0.25\n1234,lstm,nan",
        "Prüfung, 2;;\r\n;;\r\nGAIN;Cell;Fun\r\n1,5;GRU;-0,25\r\n;;\r\n1.234;lstm;#N/A\r\n",
        'sep=,\r,fun,note,cell, gain\r0,-2.5D-01,"a, b",gru,1.5\r1,NaN,,lstm,"1,234"\r',
        "gain\tcell\tvalue\n# a remark\n1,5\tgru\t\N{EN DASH}0,25\n1\xa0234\tlstm\tNA\n",
        " gain cell  fun status\n 1.5 gru  -.25 ok\ngain cell fun status\n1234 lstm 0 failed\n",
        "gain,cell,fun,status,seconds\n1.5,gru,-0.25,ok,1\n1234,lstm,,timeout,9\n17.25,gru,0.1",
    ],
)
def test_a_table_as_people_save_it(text, encoding):
    x0, y0 = read(text, encoding)
    assert (x0, y0[0], math.isnan(y0[1])) == (POINTS, -0.25, True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("gain;cell;fun\n1,234;gru;2\n", "line 2: 'gain' is '1,234', which may be 1234 or 1.234"),
        ("gain;cell;fun\n1.234;gru;2\n", "Say which the decimal mark is"),
        ("gain,cell,fun\n1,gru,0,25\n", "line 2: the row has 4 cells.*decimal commas"),
        ("gain,cell,fun\n\n1,gru,\n", "line 3: 'fun' is empty"),
        ("gain,cell,fun\n1,gru,5%\n", "'fun' is '5%'"),
        ("gain,cell,fun\n1,gru,1\nTotal,,1\n", "line 3: 'gain' is 'Total'"),
        ("gain,cell,fun\nnan,gru,1\n", "'gain' needs a number"),
        ("gain,cell,fun\n1,rnn,1\n", "must be one of .'gru', 'lstm'."),
        ("gain (dB),cell,fun\n1,gru,1\n", "no column for the variable 'gain'; if 'gain .dB.'"),
        ("gain,cell,gain,fun\n1,gru,2,1\n", "2 columns are called 'gain'"),
        ("gain,cell,cost\n1,gru,1\n", "values='cost'"),
        ("gain,cell,fun\n-1,gru,1\n", "outside the bounds"),
        ("gain,cell,fun\n", "no rows"),
        ("1,2,3\n", "needs a header"),
        ("\n\n", "empty"),
        ("PK\3\4", "Save the sheet as CSV"),
    ],
)
def test_what_is_unclear_is_refused_with_its_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text)


def test_what_the_caller_says_about_a_table():
    text = "gain;cell;Mass;Stress\n1,234;gru;2;3\n"
    x0, y0 = read(text, values=["stress", "mass"], decimal=",")
    assert (x0[0]["gain"], y0.tolist()) == (1.234, [[3, 2]])
    assert read("cell,gain\ngru,1.5\n") == (POINTS[:1], None)
    with pytest.warns(UserWarning, match="1 of the 2 rows .* gain = -1"):
        assert read("cell,gain,fun\ngru,-1,0\ngru,1.5,2\n")[0] == POINTS[:1]


def test_variables_without_names():
    assert read("run,x1,x0,fun\n7,2,1,0\n", space=BOX)[0].tolist() == [[1, 2]]
    assert read("fun,width,height\n0,2,1\n", space=BOX)[0].tolist() == [[2, 1]]
    assert read("gain,cell,fun\n1.5,gru,0\n", space=None)[0] == POINTS[:1]
    with pytest.raises(ValueError, match="3 columns are left for 2 variables"):
        read("run,width,height,fun\n0,2,1,0\n", space=BOX)
