import csv
import re

import pytest
from invented import solved, study_of
from matplotlib.figure import Figure

import pyhybrid
from pyhybrid._papers import lab, li_lu_jie, report, yun_gen
from pyhybrid.cli import main

FILES = {
    "gaabc": "fig3.png generations.csv readings.csv",
    "aga-pso": "table3.csv table4.csv table5.csv table6.csv readings.csv",
    "hcga": "table1.csv table2.csv fig3.png fig4a.png fig4b.png fig5.png fig6.png",
}


def table(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """Pixels and long runs of hcga would take most of the time, and other tests cover both."""
    folder = tmp_path_factory.mktemp("papers") / "new"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Figure, "savefig", lambda figure, path, dpi: path.touch())
        patch.setattr(li_lu_jie, "_QUICK_LIMITS", (200, 10_000))
        assert main(["reproduce", "all", "--quick", "--out", str(folder)]) == 0
    return folder


@pytest.mark.parametrize("paper", FILES)
def test_each_report_has_the_papers_parts_and_the_two_checks(out, paper):
    files = {path.name for path in (out / paper).iterdir()}
    assert files >= {*FILES[paper].split(), "equal-evaluations.csv", "shifted.csv", "claims.csv"}
    text = (out / paper / "report.md").read_text()
    assert "quick trial" in text
    assert set(re.findall(r"\]\((.+)\)", text)) == {it for it in files if it.endswith(".png")}


def test_our_figures_stand_beside_the_papers(out):
    rows = table(out / "aga-pso" / "table4.csv")
    assert [row["paper ANG"] for row in rows] == ["1200", "916", "350", "265"]
    method = ("aga-pso", {"pop_size": 20})
    ours = pyhybrid.compare(method, "rosenbrock", dim=2, runs=2, max_iter=2000, seed=1)
    assert float(rows[3]["ANG"]) == ours.summaries[0].generations
    needle = [row for row in table(out / "hcga" / "table2.csv") if "needle" in row["function"]]
    assert [row["paper P %"] for row in needle] == ["73", "89", "100", "100"]
    assert all(1.1 < float(row["mean"]) < 1.1512 for row in needle)  # in the paper's sign


def test_a_stuck_run_counts_the_limit():
    study = study_of({"a": [solved(1, 100), solved(1, 300), solved(1, 400), 5]})
    assert (yun_gen.ang(study, "a", "p"), yun_gen.ngs(study, "a", "p")) == (700, 5)


def test_a_claim_is_judged_by_the_runs():
    study = study_of({"good": range(1, 9), "bad": range(11, 19), "alike": range(1, 9)})
    pairs = [("good", "bad"), ("bad", "good"), ("good", "alike")]
    verdicts = [lab.verdict(study, *pair)("p") for pair in pairs]
    assert verdicts == ["yes", "reversed", "not shown"]


def test_one_worker_and_no_matplotlib_give_the_same_tables(out, tmp_path, monkeypatch):
    monkeypatch.setattr(report, "find_spec", lambda name: None)
    with pytest.warns(UserWarning, match="plots are left out"):
        (path,) = pyhybrid.reproduce("AGA_PSO", tmp_path, quick=True, workers=1)
    assert table(path.with_name("shifted.csv")) == table(out / "aga-pso" / "shifted.csv")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("hgca", "Did you mean 'hcga'"),
        ("hcga --workers 0", "--workers"),
        ("all --seed -1", "--seed"),
    ],
)
def test_bad_usage_writes_nothing(tmp_path, capsys, words, message):
    assert main(["reproduce", *words.split(), "--out", str(tmp_path)]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_missing_matplotlib_is_reported_before_the_first_run(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "find_spec", lambda name: None)
    monkeypatch.setattr(lab, "compare", lambda *args, **settings: 1 / 0)
    with pytest.warns(UserWarning, match=r"\[plot\]"), pytest.raises(ZeroDivisionError):
        pyhybrid.reproduce("gaabc", tmp_path)
