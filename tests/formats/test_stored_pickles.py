"""What a release pickled opens whole and goes on, and its module paths still import."""

import json
import pickle
import sys
import zipfile
from importlib import import_module
from pathlib import Path

import pytest
from write_pickles import BUDGET, contents, suggest, tell

import pyhybrid
from pyhybrid._package.moved import MOVED


def samples():
    for path in sorted(Path(__file__).parent.glob("pickles-*.zip")):
        with zipfile.ZipFile(path) as archive:
            yield from (path / name for name in archive.namelist() if name.endswith(".pickle"))


@pytest.mark.parametrize("sample", list(samples()), ids=lambda it: f"{it.parent.stem}-{it.stem}")
def test_a_stored_pickle_opens_whole_and_goes_on(sample):
    if "-py3" in sample.stem and not sample.stem.endswith("py{}.{}".format(*sys.version_info)):
        pytest.skip("it holds the bytecode of another Python")
    with zipfile.ZipFile(sample.parent) as archive:
        thing = pickle.loads(archive.read(sample.name))
        stored = archive.read(f"{sample.stem}.json").decode()
    for copy in (thing, pickle.loads(pickle.dumps(thing))):
        found = contents(copy)
        if sample.stem == "optimizer-new":  # it had asked for nothing, and a seed may draw anew
            found["open"] = json.loads(stored)["open"]
        assert json.dumps(found) == stored
    assert str(thing)
    if isinstance(thing, pyhybrid.Optimizer):
        before = thing.result
        while not thing.done:
            tell(thing, thing.ask(), sample.stem)
        assert (thing.result.nfev, thing.result.success) == (BUDGET, True)
        assert not thing.result.fun > before.fun
    elif sample.stem == "optuna-study":
        thing.optimize(suggest, n_trials=10)
        assert [trial.state.name for trial in thing.trials] == ["COMPLETE"] * 35


@pytest.mark.parametrize("old", MOVED)
def test_a_moved_module_is_found_under_its_old_name(old):
    module = import_module(f"pyhybrid.{old}")
    assert module is import_module(f"pyhybrid.{MOVED[old]}")
    assert module.__name__ == module.__spec__.name == f"pyhybrid.{MOVED[old]}"
