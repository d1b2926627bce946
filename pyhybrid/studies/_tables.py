"""Lays cells out for a terminal, Markdown or a spreadsheet, so that text stays text in each."""

import html
import io
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from pyhybrid._storage.text import one_line as one_line
from pyhybrid._storage.text import without_formulas

Cell: TypeAlias = str | float | None

# Inline markup, and what GitHub turns into a link. An underscore inside a word is no markup.
_MARKUP = r"[\\`*\[\]|~$@#]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\."


def markdown_text(text: str) -> str:
    """HTML gets entities, as not every dialect of Markdown takes a backslash before it."""
    return html.escape(re.sub(_MARKUP, r"\\\g<0>", one_line(text)), quote=False)


def cell_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if cell is None or math.isnan(cell):
        return "-"
    return f"{cell:,.0f}" if isinstance(cell, int) or 1000 <= abs(cell) < 1e9 else f"{cell:.4g}"


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(it) in "WF" for it in text)
    return len(text) + wide - sum(bool(unicodedata.combining(it)) for it in text)


def _padded(rows: list[list[str]], labels: int) -> list[list[str]]:
    widths = [max(3, *map(_width, column)) for column in zip(*rows, strict=True)]

    def pad(column: int, text: str) -> str:
        gap = " " * (widths[column] - _width(text))
        return text + gap if column < labels else gap + text

    return [[pad(*cell) for cell in enumerate(row)] for row in rows]


def text_table(rows: Iterable[Sequence[Cell]], labels: int) -> str:
    """The first row is the header. The first `labels` columns align left, and the others right."""
    texts = [[one_line(cell_text(cell)) for cell in row] for row in rows]
    return "\n".join("  ".join(row).rstrip() for row in _padded(texts, labels))


def markdown_table(rows: Iterable[Sequence[Cell]], labels: int) -> str:
    texts = [[markdown_text(cell_text(cell)) for cell in row] for row in rows]
    header, *body = _padded(texts, labels)
    rule = ["-" * (_width(it) - 1) + ("-" if i < labels else ":") for i, it in enumerate(header)]
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *body))


def _spreadsheet_cell(cell: Cell) -> Cell:
    return without_formulas(cell) if isinstance(cell, str) else cell


def csv_table(rows: Iterable[Sequence[Cell]]) -> str:
    """Numbers keep all their digits."""
    import csv

    text = io.StringIO()
    csv.writer(text).writerows(map(_spreadsheet_cell, row) for row in rows)
    return text.getvalue()
