import csv
import html
import io
import json
import math
import re
from pathlib import Path

import pandas as pd
import pytest
from invented import fingerprint, solved, study_of

from pyhybrid import Study

SAMPLE = Path(__file__).with_name("study-v1.json")  # never write it anew: users have such files
NAMES = [
    "=SUM(A1:A9)",
    "+1",
    "-2+3",
    "@mine",
    "\t=1",
    "a;=b",
    "\N{FULLWIDTH EQUALS SIGN}1",
    'a,"b"',
    "a|b\\|c",
    "two\nlines",
    "<b>x</b> &amp;",
    "*a* _b_ `c` [d](e) $f$",
    "\x1b[31m",
    "方法",
]


def test_version_1_loads():
    study = Study.load(SAMPLE)
    assert study.methods == ("aga", "Ecke ü")
    assert (study.settings.runs, study.settings.seed, study.complete) == (2, 7, True)
    corner = study.summary("Ecke ü", "sphere")
    assert (corner.successes, corner.ert, corner.generations) == (2, 2, None)
    assert study.select("Ecke ü", "sphere")[0].history.fun.tolist() == [2, 0]
    failed = study.select("aga", "broken")[0]
    assert (failed.fun, failed.error) == (math.inf, "OSError: no licence")
    assert math.isnan(study.select("aga", "sphere")[0].readings["alive_share"][0])


def test_what_is_saved_is_version_1_and_strict_json(tmp_path):
    Study.load(SAMPLE).save(tmp_path / "again.json")
    saved = json.loads((tmp_path / "again.json").read_bytes(), parse_constant=pytest.fail)
    assert saved == json.loads(SAMPLE.read_bytes())


def test_names_and_numbers_survive_json(tmp_path):
    study = study_of({name: [solved(3), 0.1 + 0.2, -math.inf] for name in NAMES}, NAMES[:2])
    study.save(tmp_path / "study.JSON")
    assert fingerprint(Study.load(tmp_path / "study.JSON")) == fingerprint(study)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_an_editor_saved(tmp_path, encoding):
    text = json.dumps(json.loads(SAMPLE.read_bytes()), indent=2, sort_keys=True, ensure_ascii=False)
    (tmp_path / "edited.json").write_text(text, encoding=encoding, newline="\r\n")
    assert fingerprint(Study.load(tmp_path / "edited.json")) == fingerprint(Study.load(SAMPLE))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "format 2 of a later release"),
        ("pyhybrid study", "something else", "no study"),
        ('"nfev":12', '"nfev":-1', r"runs\[0\].nfev must be a count"),
        ('"seed": 7, ', "", "settings.seed is missing"),
        ('"f_opt": 0.0', '"f_opt": NaN', "f_opt must be finite"),
        ('"index":1', '"index":0', "unique"),
        ('"method":"aga"', '"method":"ga"', "one of the methods"),
        ('"x":[', '"x":[1,', "2 numbers"),
        ("\n]\n}", "", "cut short"),
    ],
)
def test_a_damaged_file_is_refused_with_its_cause(tmp_path, old, new, message):
    (tmp_path / "bad.json").write_text(SAMPLE.read_text().replace(old, new, 1))
    with pytest.raises(ValueError, match=f"bad.json: .*{message}"):
        Study.load(tmp_path / "bad.json")


def test_only_json_loads_and_only_known_kinds_save(tmp_path):
    study = Study.load(SAMPLE)
    study.save(tmp_path / "table.csv")
    with pytest.raises(ValueError, match="not JSON"):
        Study.load(tmp_path / "table.csv")
    with pytest.raises(ValueError, match="must end in"):
        study.save(tmp_path / "table.xlsx")


def test_pandas_takes_the_rows_and_the_csv(tmp_path):
    study = study_of({"a": [solved(3), -0.1 - 0.2], "b": [solved(7), 1e-300]})
    study.save(tmp_path / "table.csv")
    read = pd.read_csv(tmp_path / "table.csv", na_filter=False)
    pd.testing.assert_frame_equal(read, pd.DataFrame(study.rows()), rtol=1e-15, atol=0)
    assert pd.DataFrame(study.run_rows()).groupby("method").fun.min()["a"] == -0.1 - 0.2


@pytest.fixture(params=NAMES)
def named(request):
    """A name, and a study in which it is the problem and a method that is beaten."""
    name = request.param
    return name, study_of({name: [5, 6, 7, 8], "other": [1, 2, 3, 4]}, [name])


def test_a_name_is_no_formula_in_csv(named):
    name, study = named
    loser, winner = csv.DictReader(io.StringIO(study.to_csv(), newline=""))
    for cell in loser["method"], loser["problem"], winner["beats"]:
        assert cell.replace("'", "") == name
    for delimiter in ",;\t":
        rows = csv.reader(io.StringIO(study.to_csv(), newline=""), delimiter=delimiter)
        starts = {cell.lstrip()[:1] for row in rows for cell in row}
        assert not starts & set("=+-@\N{FULLWIDTH EQUALS SIGN}")


def test_a_name_is_no_markup_in_markdown(named):
    name, study = named
    heading, table, findings, _ = study.to_markdown().split("\n\n")
    rows = [re.findall(r"\|((?:\\.|[^\\|])+)", line) for line in table.splitlines()]
    assert [len(row) for row in rows] == [11] * 4
    shown = html.unescape(re.sub(r"\\(.)", r"\1", rows[2][0].strip()))
    assert shown == name.replace("\n", r"\n").replace("\t", r"\t").replace("\x1b", r"\x1b")
    assert not re.search(r"[<>*_`\[$]", re.sub(r"\\.", "", heading + table + findings))


def test_a_name_keeps_to_its_line_on_a_terminal(named):
    lines = str(named[1]).split("\n")
    assert len(lines) == 8
    assert all(line.isprintable() for line in lines)


def test_the_printed_table():
    study = study_of({"a": [solved(100 * i, i) for i in (1, 2, 3, 4)], "b": [1, 2, 3, 6]})
    assert str(study).splitlines()[:5] == [
        "p: 1-D, at most 1,000 evaluations, target 0.01",
        "method  success   95% CI  stuck  gens  evals  ERT  mean  median   std  CPU s",
        "a           4/4  51-100%      0   2.5    250  250     0       0     0    2.5",
        "b           0/4    0-49%      4     -      -  inf     3     2.5  2.16    2.5",
        "  a beats b (p=0.029)",
    ]
