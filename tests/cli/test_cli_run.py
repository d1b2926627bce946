import dataclasses

import pytest

import pyhybrid

BOWL = "run model.py:bowl --bounds -5:5 0:4 --seed 1 --max-evals 3000 --json"


def test_built_in_function_gives_the_result_of_minimize(cli):
    outcome = cli(
        "run rastrigin -d 3 --shift 2 --rotate 4 -m DE -o pop_size=12 -s 7 --max_evals=500 --json"
    )
    f = pyhybrid.functions.get("rastrigin", dim=3, shift=2, rotate=4)
    result = pyhybrid.minimize(
        f, f.bounds, method="de", options={"pop_size": 12}, seed=7, max_evals=500
    )
    assert (outcome.code, outcome.err) == (0, "")
    assert outcome.json == result.as_dict()
    assert list(outcome.json) == [field.name for field in dataclasses.fields(result)]


def test_a_shifted_optimum_lies_within_the_bounds_given(cli):
    assert cli("run sphere -d 2 --bounds 3:4 --shift --seed 1 --json").json["fun"] < 1e-12


def test_pop_size_has_a_flag_of_its_own(cli):
    assert cli("run sphere -m pso --pop-size 7 --max-iter 1 --json").json["nfev"] == 14


def test_what_is_no_function_is_named(cli):
    assert "model.py:BOUNDS must be a function" in cli("run model.py:BOUNDS --bounds 0:1").err


def test_readable_result(cli):
    result = cli(BOWL).json
    rows = dict(
        line.split(maxsplit=1) for line in cli(BOWL[:-7]).out.splitlines() if line[0] != " "
    )
    assert float(rows["fun"]) == pytest.approx(result["fun"], rel=1e-10, abs=0)
    assert [float(value) for value in rows["x"].split()] == pytest.approx(result["x"])
    assert (rows["nfev"].split()[0], rows["seed"]) == ("3000", "1")


@pytest.mark.parametrize(
    ("flags", "x"),
    [
        ("", [-1.25, 2.25]),
        ("--maximize", [5, 0]),
        ("--integers", [-1, 2]),
        ("--integers 1", [-1.25, 2]),
        ("--integrality 1,0", [-1, 2.25]),
        ("--constraint below_one", [-1.25, 1]),
        ("--equality model.py:on_diagonal --constraint-tol 0.5", [0.25, 0.75]),
        ("--x0 -1e-3 3 --max-evals 1", [-1e-3, 3]),
        ("--x0 4,4 --x0 [-1,2] --max-evals 2", [-1, 2]),
    ],
)
def test_flags_of_the_problem(cli, flags, x):
    assert cli(f"{BOWL} {flags}").json["x"] == pytest.approx(x, abs=0.02)


@pytest.mark.parametrize(
    ("command", "x"),
    [
        ("model.py:bowl --bounds BOUNDS", [-1.25, 2.25]),
        ("model:bowl -b -5 5 -b 0 4", [-1.25, 2.25]),
        ("--bounds -5 5 0 4 model.py:bowl", [-1.25, 2.25]),
        ("model.py:rows --bounds=-5:5 --dim 2 --vectorized", [1, 1]),
        ("model.py:rows --bounds -5:5 --x0 0 0 --vectorized", [1, 1]),
        ("model.py:shifted --bounds -5:5 --args -2.5 left", [-2.5]),
        ("sphere --bounds 1:2 --dim 2", [1, 1]),
    ],
)
def test_ways_to_name_a_problem(cli, command, x):
    outcome = cli(f"run {command} --seed 1 --max-evals 3000 --json")
    assert outcome.json["x"] == pytest.approx(x, abs=0.02)


@pytest.mark.parametrize(
    ("flags", "status"),
    [
        ("--max-iter 2", "max_iter"),
        ("--max-time 1ms", "max_time"),
        ("--target 1e-1", "target"),
        ("--patience 5", "patience"),
    ],
)
def test_stops(cli, flags, status):
    assert cli(f"run sphere --dim 2 --seed 1 --json {flags}").json["status"] == status


def test_json_survives_prints_and_nan(cli, write):
    write(
        "noisy.py",
        """
        import os
        print("loading")
        def f(x):
            print("from Python")
            os.write(1, b"from below\\n")
            return float("nan")
        """,
    )
    outcome = cli("run noisy.py:f --bounds 0:1 --max-evals 3 --json")
    assert (outcome.code, outcome.json["fun"], outcome.json["success"]) == (1, None, False)
    assert outcome.err == "loading\n" + "from Python\nfrom below\n" * 3


def test_an_error_in_the_objective_keeps_the_best_point(cli):
    command = "run model.py:fragile -b BOUNDS --x0 0 0 --x0 5 0 -s 1 --max-evals 300 --json"
    outcome = cli(command)
    assert (outcome.code, outcome.json["x"], outcome.json["status"]) == (1, [0, 0], "error")
    assert "model.py, line 24: RuntimeError: the mesh is tangled" in outcome.err
    assert outcome.err.count("\n") == 1
    assert "Traceback" in cli(command, "--traceback").err
    skipped = cli(command, "--on-error", "skip")
    assert (skipped.code, skipped.json["nfev"]) == (0, 300)
    assert skipped.json["nfail"] > 0


def test_progress_is_shown_only_on_request_or_on_a_terminal(cli, monkeypatch):
    assert cli(BOWL).err == ""
    assert "best=" in cli(BOWL, "--progress").err
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assert "best=" in cli(BOWL).err
    assert cli(BOWL, "--no-progress").err == ""


@pytest.mark.parametrize(
    ("command", "code", "words"),
    [
        ("walk", 2, "invalid choice"),
        ("run", 2, "say what to minimize"),
        ("run rastrign", 2, "Did you mean 'rastrigin'?"),
        ("run sphere 10", 2, "did not expect '10'"),
        ("run sphere --max-eval 5", 2, "Did you mean --max-evals?"),
        ("run sphere --max-evals 0", 2, "--max-evals must be at least 1"),
        ("run sphere --max-evals 1.5", 2, "not a whole number"),
        ("run sphere --max-time soon", 2, "not a time"),
        ("run sphere --dim 0", 2, "at least 1"),
        ("run sphere --method dee", 2, "Did you mean 'de'?"),
        ("run sphere -m de -o popsize=5", 2, "Did you mean 'pop_size'?"),
        ("run sphere -o pop_size 5", 2, "NAME=VALUE"),
        ("run sphere --dim 2 --x0 1 2 3", 2, "--x0 needs a number for each of 2"),
        ("run sphere --dim 3 --integers 1 0 1", 2, "--integrality"),
        ("run sphere --checkpoint no/such/folder", 2, "no/such/folder"),
        ("run model.py --bounds 0:1", 2, "model.py:bowl"),
        ("run modle.py:bowl --bounds 0:1", 2, "there is no file modle.py"),
        ("run model.py:bowel --bounds 0:1", 2, "Did you mean 'bowl'?"),
        ("run model.py:BOUNDS --bounds 0:1", 2, "must be a function"),
        ("run model.py:bowl", 2, "needs --bounds"),
        ("run model.py:bowl --bounds 5:-5", 2, "low <= high"),
        ("run model.py:bowl --bounds -inf:inf", 2, "finite"),
        ("run model.py:bowl --bounds 0:1 0:1 --dim 3", 2, "2 pairs, but --dim is 3"),
        ("run model.py:bowl --bounds BOUNDS --shift", 2, "only to built-in"),
        ("run model.py:bowl --bounds BOUNDS --constraint x[0]<1", 2, "a constraint is a function"),
        ("run model.py:nothing --bounds 0:1", 2, "returned None"),
        ("run model.py:bowl --bounds 0:1", 1, "x has length 1"),
        ("run model.py:two --bounds 0:1 0:1", 1, "as one array"),
        ("list spehre", 2, "Did you mean 'sphere'?"),
    ],
)
def test_a_mistake_gets_one_line(cli, command, code, words):
    outcome = cli(command)
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (code, "", 1)
    assert words in outcome.err


def test_list_shows_all_that_is_registered(cli):
    options = [key for name in pyhybrid.methods() for key in pyhybrid.method_info(name).options]
    words = cli("list").out.replace("=", " ").split()
    assert {*pyhybrid.methods(), *options, *pyhybrid.functions.names()} <= set(words)
    summary = pyhybrid.method_info("de").options["pop_size"].summary
    assert summary in " ".join(cli("list DE").out.split())
    assert [method["name"] for method in cli("list --json").json["methods"]] == pyhybrid.methods()


def test_help_and_version(cli):
    assert cli("--version").out.startswith(f"pyhybrid {pyhybrid.__version__} ")
    assert "--bounds" in cli("run --help").out
    assert cli("").out == cli("--help").out
