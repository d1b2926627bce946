"""Adds the README and the docstrings to the site, with the source files that its pages link to."""

import posixpath
import re
from importlib import import_module
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2]
MODULES = ["", ".scipy", ".optuna", ".plots", ".functions"]
LINK = re.compile(r"\[([^\]]*)\]\((?!https?:|#)([^)#]+)(#[^)]*)?\)")


def docstrings() -> str:
    lines = ["# Docstrings"]
    for module in (import_module(f"pyhybrid{suffix}") for suffix in MODULES):
        names = [it for it in module.__all__ if callable(getattr(module, it))]
        lines += [f"::: {module.__name__}.{name}" for name in names]
    return "\n\n".join(lines)


def outside(page: str, target: str) -> str | None:
    """A link's path in the project, if it leaves the manual."""
    path = posixpath.normpath(posixpath.join("" if page == "index.md" else "docs", target))
    return None if path.startswith("docs/") else path


def on_files(files: Files, config: Any) -> Files:
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    files.append(File.generated(config, "index.md", content=readme))
    texts = [(it.src_uri, it.content_string) for it in files.documentation_pages()]
    paths = {outside(page, link[2]) for page, text in texts for link in LINK.finditer(text)}
    for path in paths - {None}:
        if (ROOT / path).is_file():
            files.append(
                File.generated(config, f"source/{path}.txt", abs_src_path=str(ROOT / path))
            )
    files.append(File.generated(config, "docstrings.md", content=docstrings()))
    return files


def on_page_markdown(markdown: str, page: Any, **unused: Any) -> str:
    def relink(link: re.Match[str]) -> str:
        path = outside(page.file.src_uri, link[2])
        if path is None:
            return link[0].replace("](docs/", "](")
        return f"[{link[1]}](source/{path}.txt)" if (ROOT / path).is_file() else link[1]

    return LINK.sub(relink, markdown)
