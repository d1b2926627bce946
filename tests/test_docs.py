"""The docstrings and the pages keep up with the code."""

import doctest
import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

import pyhybrid

ROOT = Path(__file__).parents[1]
PAGES = sorted(ROOT.glob("docs/*.md"))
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


def prose_of(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.skipif(not (ROOT / "asv_bench").exists(), reason="an sdist leaves the benchmarks out")
def test_links_lead_somewhere():
    broken = []
    for page in [ROOT / "README.md", *PAGES]:
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose_of(page)):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors_of(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []


def test_the_readme_lists_every_page():
    readme = prose_of(ROOT / "README.md")
    assert [page.name for page in PAGES if f"(docs/{page.name})" not in readme] == []
