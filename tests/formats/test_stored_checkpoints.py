"""Checkpoints of every released format version open whole, and run to their end."""

import json
import zipfile
from pathlib import Path

import pytest
from write_checkpoints import BOUNDS, BUDGET, contents, minimize, tell

import pyhybrid

ARCHIVES = sorted(Path(__file__).parent.glob("checkpoints-v*.zip"))


def samples():
    for path in ARCHIVES:
        with zipfile.ZipFile(path) as archive:
            yield from (path / name for name in archive.namelist() if name.endswith(".ckpt"))


@pytest.mark.parametrize("sample", list(samples()), ids=lambda it: f"{it.parent.stem}-{it.stem}")
def test_a_stored_run_opens_whole_and_goes_on(sample, tmp_path):
    with zipfile.ZipFile(sample.parent) as archive:
        path = archive.extract(sample.name, tmp_path)
        stored = json.loads(archive.read(f"{sample.stem}.json"))
    optimizer = pyhybrid.Optimizer.load(path)
    found = contents(optimizer)
    # A method that starts again also ranks the one point of the open batch that has its value.
    population = found.pop("population")
    assert sum(point not in population for point in stored.pop("population")) <= 1
    assert found == stored
    if sample.stem == "minimize":
        result = minimize(path)
    else:
        while not optimizer.done:
            tell(optimizer, optimizer.ask())
        result = optimizer.result
    assert result.nfev == BUDGET or result.status == "exhausted"
    assert result.success and result.fun <= stored["result"][-1]


def test_the_current_version_has_samples(tmp_path):
    pyhybrid.Optimizer(BOUNDS).save(tmp_path / "run")
    version = int.from_bytes((tmp_path / "run").read_bytes()[8:12], "little")
    assert {f"checkpoints-v{number + 1}" for number in range(version)} == {
        archive.stem for archive in ARCHIVES
    }
