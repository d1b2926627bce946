import pytest

import pyhybrid

PEERS = """
def centre(fun, bounds, max_evals, seed):
    fun(bounds.mean(axis=1))

def impatient(fun, bounds, calls=[]):
    calls.append(fun(bounds[:, 0]))
    if len(calls) == 3:
        raise KeyboardInterrupt
"""


def test_the_figures_are_those_of_the_function(cli):
    outcome = cli("compare levy,easom -m de hcga:islands=2,greedy=false -d 3 -r 3 -s 4 --json")
    methods = ["de", ("hcga", {"islands": 2, "greedy": False})]
    study = pyhybrid.compare(methods, ["levy", "easom"], dim=3, runs=3, seed=4)
    assert [(it["problem"], it["method"], it["mean"]) for it in outcome.json] == [
        (it.problem, it.method, it.mean) for it in study.summaries
    ]


def test_problems_may_follow_the_methods_and_have_a_target(cli):
    (row,) = cli("compare -r 2 --target 1e9 --json --methods ga sphere").json
    assert (row["method"], row["problem"], row["evaluations"]) == ("ga", "sphere", 1)


def test_own_function_and_method(cli, write):
    write("peers.py", PEERS)
    command = "compare model.py:bowl -b -5:5 0:4 --f-opt 0 -m auto peers.py:centre -r 2 -s 1 --json"
    auto, centre = cli(command).json
    assert auto["successes"] == 2
    assert (centre["mean"], centre["ert"]) == (1.25**2 + 0.25**2, None)


def test_files_and_plots_and_loading_again(cli, folder):
    first = cli("compare sphere -m ga -r 2 --max-iter 3 --instruments takeover -o s.json t.csv")
    again = cli("compare --load s.json --out t.md --plots new/figures")
    assert (first.code, again.code, first.err) == (0, 0, "")
    assert again.out == first.out
    assert (folder / "t.csv").read_text().startswith("problem,method,")
    assert "| ga " in (folder / "t.md").read_text()
    pictures = {path.name for path in (folder / "new" / "figures").iterdir()}
    assert pictures == {"convergence.png", "targets.png", "takeover.png"}


def test_ctrl_c_saves_the_finished_runs(cli, write):
    write("peers.py", PEERS)
    outcome = cli("compare sphere -m peers.py:impatient -o part.json")
    assert outcome.code == 130
    assert "Incomplete: 2 of 20" in outcome.out
    assert len(pyhybrid.Study.load("part.json").runs) == 2


def test_a_failure_saves_the_finished_runs_and_names_its_place(cli):
    outcome = cli("compare easom model.py:fragile -b 4.5:5 0:1 -m de -o part.json")
    assert outcome.code == 1
    assert "model.py, line" in outcome.err
    assert "in run 0 of 'de' on 'fragile'" in outcome.err
    assert len(pyhybrid.Study.load("part.json").runs) == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "say what to compare on"),
        ("sphere -m dee", "Did you mean 'de'"),
        ("sphere -m de:size=3", "unknown de option"),
        ("model.py:bowl", "needs --bounds"),
        ("sphere -b 0:1", "for your own functions"),
        ("sphere -o table.xlsx", "must end in"),
        ("sphere -o missing/table.csv", "does not exist"),
        ("sphere --no-target --target 1", "--no-target"),
        ("--load model.py", "not JSON"),
        ("--load s.json sphere", "runs nothing"),
    ],
)
def test_bad_usage(cli, words, message):
    outcome = cli(f"compare {words}")
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
