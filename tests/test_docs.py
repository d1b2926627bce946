"""The docstrings and the pages keep up with the code."""

import doctest
import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

import pyhybrid

ROOT = Path(__file__).parents[1]
PACKAGE = Path(pyhybrid.__file__).parent
PUBLIC = ["", ".cli", ".functions", ".optuna", ".plots", ".scipy", ".studies"]
WITH_EXAMPLES = [
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(PACKAGE.rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_examples_in_docstrings(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testmod(import_module(name))
    assert (outcome.failed, outcome.attempted > 0) == (0, True)


@pytest.mark.parametrize("suffix", PUBLIC)
def test_each_public_name_has_a_docstring_and_is_in_the_reference(suffix):
    module = import_module(f"pyhybrid{suffix}")
    reference = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    for name in module.__all__:
        thing = getattr(module, name)
        assert re.search(rf"`(\w+\.)?{name}\b", reference), name
        assert thing.__doc__ and not thing.__doc__.startswith(f"{name}("), name
        for key, member in vars(thing).items() if inspect.isclass(thing) else ():
            if key[0] != "_" and (inspect.isroutine(member) or isinstance(member, property)):
                assert member.__doc__, f"{name}.{key}"
