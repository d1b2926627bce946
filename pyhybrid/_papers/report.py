"""The parts of a paper's report, and the folder that they are written to."""

import os
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import TypeAlias

from pyhybrid._storage.files import write_bytes
from pyhybrid.studies import Study
from pyhybrid.studies._tables import Cell, csv_table, markdown_table

NO_MATPLOTLIB = 'matplotlib is missing: run pip install ".[plot]" in a checkout'


@dataclass(frozen=True)
class Heading:
    """The title of the report, and the text under it."""

    title: str
    text: str


@dataclass(frozen=True)
class Table:
    """Its first `labels` columns say what a row is about."""

    name: str
    title: str
    text: str
    rows: Sequence[dict[str, Cell]]
    labels: int = 2

    def cells(self) -> list[list[Cell]]:
        return [list(self.rows[0]), *(list(row.values()) for row in self.rows)]


@dataclass(frozen=True)
class Plot:
    """`kind` names a function of `pyhybrid.plots`, which gets `study` and `settings`."""

    name: str
    title: str
    text: str
    kind: str
    study: Study
    settings: dict[str, str] = field(default_factory=dict)


Part: TypeAlias = Heading | Table | Plot


def can_draw() -> bool:
    return find_spec("matplotlib") is not None


def wrapped(text: str) -> str:
    paragraphs = text.split("\n\n")
    return "\n\n".join(textwrap.fill(it, 100, break_on_hyphens=False) for it in paragraphs)


class Report:
    """report.md is written anew with each part, so that an interruption loses none."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        if not os.access(folder, os.W_OK):
            raise PermissionError(f"cannot write to the folder {folder}")
        self.path = folder / "report.md"
        self._blocks: list[str] = []

    def _write(self, name: str, text: str) -> None:
        write_bytes(str(self.path.with_name(name)), text.encode(), "the report")

    def _draw(self, plot: Plot) -> str:
        if not can_draw():
            return f"Our plot is left out, as {NO_MATPLOTLIB}."
        from matplotlib.figure import Figure

        from pyhybrid import plots

        figure = getattr(plots, plot.kind)(plot.study, figure=Figure(), **plot.settings)
        figure.savefig(self.path.with_name(f"{plot.name}.png"), dpi=100)
        return f"![{plot.title}]({plot.name}.png)"

    def add(self, part: Part) -> None:
        level = "#" if isinstance(part, Heading) else "##"
        self._blocks += [f"{level} {part.title}", wrapped(part.text)]
        if isinstance(part, Table):
            self._write(f"{part.name}.csv", csv_table(part.cells()))
            self._blocks.append(markdown_table(part.cells(), part.labels))
        elif isinstance(part, Plot):
            self._blocks.append(self._draw(part))
        self._write(self.path.name, "\n\n".join(self._blocks) + "\n")
