"""Runs every Python example, and the Python blocks of the README and the docs.

The blocks of a page run in order and share their names. To leave one out, as when it needs a
cluster or the reader's own code, put the line ``<!-- not run -->`` above it.
"""

import re
import runpy
import sys
from pathlib import Path
from types import ModuleType

import pytest

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^(<!-- not run -->\s*)?```(?:python|py)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def blocks_of(page):
    """The page's code, with blank lines before it so that a traceback gives the page's line."""
    text = page.read_text(encoding="utf-8")
    return [
        "\n" * text.count("\n", 0, match.start(2)) + match[2]
        for match in BLOCK.finditer(text)
        if not match[1]
    ]


EXAMPLES = sorted(path for path in ROOT.glob("examples/**/*.py") if path.name != "setup.py")
PAGES = [
    page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))] if blocks_of(page)
]


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")


def test_there_is_something_to_run():
    assert EXAMPLES
    assert ROOT / "README.md" in PAGES


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_example(example, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [str(example)])
    monkeypatch.syspath_prepend(example.parent)
    runpy.run_path(str(example), run_name="__main__")
    assert capsys.readouterr().out, "an example should show what it found"


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_page(page, monkeypatch):
    script = ModuleType("__main__")
    monkeypatch.setitem(sys.modules, "__main__", script)
    for block in blocks_of(page):
        exec(compile(block, page, "exec"), vars(script))
