"""Reads the cells and numbers of a file of separated values, as spreadsheets save it."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from pyhybrid._inputs.checks import show
from pyhybrid._storage.text import cell_text, decode, one_line

_SEPARATORS = ",;\t| "
_MOST_TITLE_ROWS = 100
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SPELLINGS = str.maketrans("\N{MINUS SIGN}\N{EN DASH}dD\N{RIGHT SINGLE QUOTATION MARK}", "--ee'")
_NO_NUMBER = re.compile(r"(?i)[-+]?nan|n/?a|null|none|failed|timeout|#[\w/]+[!?]?")
_INFINITY = re.compile(r"(?i)[-+]?(inf|infinity|∞)")
# A number whose decimal mark is the key. Its digits may be grouped in threes.
_FORMS = {
    mark: re.compile(
        rf"(?i)[-+]?(?=\{mark}?\d)(\d*|[1-9]\d{{0,2}}([{other} '])\d{{3}}(\2\d{{3}})*)"
        rf"(\{mark}\d*)?(e[-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


class Row(NamedTuple):
    line: int
    cells: list[str]


def key(name: str) -> str:
    """What is left of a name when letter case, spacing and the form of its letters do not count."""
    plain = unicodedata.normalize("NFKC", cell_text(name.strip())).casefold()
    return re.sub(r"[\s_\-]+", "_", plain.strip("\ufeff\u200b "))


def _split(text: str, separator: str) -> Iterator[Row]:
    """The rows that hold anything, each without its empty cells at the end."""
    lines: Iterable[str] = io.StringIO(text, newline=None)
    if separator == " ":
        lines = (" ".join(line.split()) for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    for cells in reader:
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(reader.line_num, cells)


def _readings(cell: str) -> dict[str, float]:
    """The number that a cell is, under each decimal mark that makes it one."""
    text = unicodedata.normalize("NFKC", cell).translate(_SPELLINGS).removeprefix("'")
    return {
        mark: float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }


class Sheet:
    """The header of a table, and the rows below it.

    The separator and the header's row are those for which `fit` counts the most known names, and
    among those the most cells. So titles and notes above the header do no harm.
    """

    def __init__(self, path: str, fit: Callable[[list[str]], int]) -> None:
        self.path = path
        with open(path, "rb") as file:
            data = file.read()
        if data.startswith(_WORKBOOKS):
            raise self.error("this is a workbook or an archive. Save the sheet as CSV")
        text = decode(data).rstrip("\x1a\0")
        try:
            self.separator, header = self._find_header(text, fit)
            rows = [row for row in _split(text, self.separator) if row.line > header.line]
        except csv.Error as error:
            raise self.error(f"this is not a table of text, or lacks a quote: {error}") from None
        self.header = header.cells
        self.is_cut_short = not text.endswith(("\n", "\r"))
        self.rows = [row for row in rows if not self._is_remark(row.cells)]
        self._mark: str | None = None

    def _find_header(self, text: str, fit: Callable[[list[str]], int]) -> tuple[str, Row]:
        def rank(candidate: tuple[str, Row]) -> tuple[int, bool, int]:
            separator, (_, cells) = candidate
            return fit(cells), separator != " ", len(cells)

        candidates = [
            (separator, row)
            for separator in _SEPARATORS
            for row in islice(_split(text, separator), _MOST_TITLE_ROWS)
        ]
        if not candidates:
            raise self.error("the file is empty")
        return max(candidates, key=rank)

    def _is_remark(self, cells: list[str]) -> bool:
        """A comment, or the header again, as where two files were joined."""
        is_comment = re.match(r"#( |$)", cells[0]) is not None
        return is_comment or (
            key(cells[0]) == key(self.header[0]) and [*map(key, cells)] == [*map(key, self.header)]
        )

    def error(self, cause: str, row: Row | None = None) -> ValueError:
        return ValueError(one_line(f"{self.path}{f', line {row.line}' if row else ''}: {cause}"))

    def cell(self, row: Row, column: int) -> str:
        return row.cells[column] if column < len(row.cells) else ""

    def learn_decimal_mark(self, columns: Iterable[int], given: str | None) -> None:
        """Decide what 1,234 and 1.234 mean, from the cells that can be read in only one way."""
        self._mark = given
        if given is not None:
            return
        cells = (self.cell(row, column) for column in columns for row in self.rows)
        marks: set[str] = set()
        for cell in cells:
            if "," in cell or ("." in cell and "." not in marks):
                readings = _readings(cell)
                marks.update(readings if len(readings) == 1 else ())
        if len(marks) == 1:
            (self._mark,) = marks

    def number(self, row: Row, column: int) -> float:
        cell = self.cell(row, column)
        if self._mark != "," and re.fullmatch(r"-?\d+(\.\d{4,})?(e[-+]\d+)?", cell):
            return float(cell)  # as a log has it
        if _NO_NUMBER.fullmatch(cell):
            return float("nan")
        if _INFINITY.fullmatch(cell.replace("\N{MINUS SIGN}", "-")):
            return float("-inf" if cell[0] in "-\N{MINUS SIGN}" else "inf")
        readings = _readings(cell)
        if self._mark in readings:
            return readings[self._mark]
        # Only where semicolons separate is a point likely to group thousands.
        if len(set(readings.values())) == 1 or (
            "." in readings and "," not in cell and self.separator != ";"
        ):
            return next(iter(readings.values()))
        where = f"{show(self.header[column])} is {show(cell) if cell else 'empty'}"
        if readings:
            raise self.error(
                f"{where}, which may be {readings['.']:g} or {readings[',']:g}. Say which the "
                'decimal mark is, with decimal="." or decimal=","',
                row,
            )
        hint = "" if cell else ". For an evaluation that failed, write nan"
        raise self.error(f"{where}, but must be a plain number{hint}", row)
