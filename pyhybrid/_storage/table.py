"""Reads earlier evaluations from a log, or from a table that a spreadsheet saved."""

import math
import os
import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np

from pyhybrid._inputs.checks import Floats, show
from pyhybrid._inputs.space import read_bounds
from pyhybrid._inputs.variables import Variables, read_layout
from pyhybrid._storage.log import option_cells
from pyhybrid._storage.sheet import Row, Sheet, key
from pyhybrid._storage.text import cell_text
from pyhybrid._variables import Choice, Real

_VALUE_NAMES = ("fun", "value", "objective", "f(x)")
_OWN_NAME = re.compile(r"fun\d*|[gh]\d+|status|seconds")
_FAILURES = ("failed", "timeout")


@dataclass
class Table:
    """Evaluations, one in each row.

    Attributes:
        variables: The kind of each column of `x`, where a choice is its index.
        is_named: False if the variables are only numbered.
        titles: The header of each column of `results`: the outputs, then the constraints.
    """

    variables: Variables
    is_named: bool
    x: Floats
    titles: list[str]
    results: Floats


class _Columns:
    """Hands out the columns of a sheet by their names, each once."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self.free = {column: name for column, name in enumerate(sheet.header) if name}

    def error(self, cause: str) -> ValueError:
        return self._sheet.error(
            f"{cause}. The header that was found is {show(self._sheet.header)}"
        )

    def take(self, name: str, what: str) -> int:
        alike = [column for column, it in self.free.items() if key(it) == key(name)]
        found = [column for column in alike if cell_text(self.free[column]) == name] or alike
        if not found:
            nearest = get_close_matches(name, self.free.values(), n=1, cutoff=0.5)
            hint = f"; if {nearest[0]!r} is meant, rename it" if nearest else ""
            raise self.error(f"there is no column for {what} {name!r}{hint}")
        # A log repeats one of its own names if a variable has it.
        if len(found) > 1 and not (what == "the variable" and _OWN_NAME.fullmatch(name)):
            raise self.error(f"{len(found)} columns are called {name!r}")
        del self.free[found[0]]
        return found[0]

    def take_numbered(self, stem: str) -> list[int]:
        """The columns such as g0, g1, ..., in the order of their numbers."""
        found = [it for it in self.free.values() if re.fullmatch(rf"{stem}_?\d+", key(it))]
        found.sort(key=lambda it: int(key(it)[len(stem) :].lstrip("_")))
        return [self.take(cell_text(it), "the result") for it in found]

    def take_any(self, names: Sequence[str]) -> list[int]:
        """The column of the first of `names` that has one."""
        keys = set(map(key, self.free.values()))
        found = [name for name in names if name in keys]
        return [self.take(name, "the result") for name in found[:1]]

    def take_results(self, wanted: Sequence[str] | None) -> list[int]:
        if wanted is not None:
            return [self.take(name, "the result") for name in wanted]
        outputs = self.take_any(_VALUE_NAMES) or self.take_numbered("fun")
        return outputs and [*outputs, *self.take_numbered("g"), *self.take_numbered("h")]


def _option(sheet: Sheet, row: Row, column: int, choice: Choice, cells: list[str]) -> int:
    """The index of the option that a cell names. The closest kind of likeness decides."""
    cell = sheet.cell(row, column)
    if cell in cells:
        return cells.index(cell)
    found = [k for k, it in enumerate(cells) if cell_text(it) == cell_text(cell)]
    found = found or [k for k, it in enumerate(cells) if key(it) == key(cell)]
    with suppress(ValueError):
        numbers = [(k, it) for k, it in enumerate(choice.options) if isinstance(it, int | float)]
        found = found or [k for k, it in numbers if math.isclose(it, sheet.number(row, column))]
    if len(found) != 1:
        options = show(list(map(cell_text, cells)))
        raise sheet.error(
            f"{show(sheet.header[column])} is {show(cell)}, but must be one of {options}", row
        )
    return found[0]


def _read_variable(sheet: Sheet, column: int, kind: object) -> list[float]:
    if isinstance(kind, Choice):
        cells = option_cells(kind)
        return [_option(sheet, row, column, kind, cells) for row in sheet.rows]
    numbers = []
    for row in sheet.rows:
        numbers.append(sheet.number(row, column) if sheet.cell(row, column) else math.nan)
        if not math.isfinite(numbers[-1]):
            name, cell = sheet.header[column], sheet.cell(row, column)
            raise sheet.error(f"{show(name)} needs a number, but is {cell or 'empty'}", row)
    return numbers


def _guess_kind(sheet: Sheet, column: int) -> Real | Choice:
    """A column is a choice if it holds any text."""
    cells = dict.fromkeys(sheet.cell(row, column) for row in sheet.rows)
    if any(re.match(r"(?!nan$)([^\W\d]|[('\[{])", cell, re.IGNORECASE) for cell in cells):
        return Choice(dict.fromkeys(map(cell_text, cells)))
    return Real(None, None)


def _drop_unsound_rows(sheet: Sheet) -> None:
    width, is_log = len(sheet.header), sheet.header[-2:] == ["status", "seconds"]
    if sheet.rows and sheet.is_cut_short and is_log and len(sheet.rows[-1].cells) < width - 1:
        sheet.rows.pop()  # a log whose last row is still being written
    for row in sheet.rows:
        if len(row.cells) > width:
            hint = ". With decimal commas, separate the columns by ;" * (sheet.separator == ",")
            raise sheet.error(f"the row has {len(row.cells)} cells, the header {width}{hint}", row)
    if not sheet.rows:
        raise sheet.error("there are no rows below the header")


def _find_columns(
    sheet: Sheet, names: Sequence[str] | None, dim: int | None, wanted: Sequence[str] | None
) -> tuple[list[int], list[int], list[int]]:
    """The columns of the variables, those of the results, and that of the status if it has one."""
    columns = _Columns(sheet)
    if all(re.fullmatch(r"[-+.,\deE]*", it) for it in sheet.header):
        raise sheet.error("the table needs a header that names its variables, and `fun`")
    places = [columns.take(name, "the variable") for name in names or ()]
    results, status = columns.take_results(wanted), columns.take_any(["status"])
    columns.take_any(["seconds"])
    if names is None:
        places = columns.take_numbered("x")
        if not places or (dim is not None and len(places) < dim):
            places = sorted([*places, *columns.free])
            columns.free.clear()
    is_too_wide = dim is not None and len(places) > dim
    if not results and wanted is None and (columns.free or is_too_wide or dim is None):
        guess = cell_text([*columns.free.values(), sheet.header[-1]][0])
        raise columns.error(
            f"no column is called 'fun'. Say which holds the value, as in values={guess!r}"
        )
    if not places or dim not in (None, len(places)):
        raise columns.error(
            f"{len(places)} columns are left for {dim or 'the'} variables. Call theirs x0, x1, ..."
        )
    return places, results, status


def load_table(
    path: object, bounds: object, values: str | Sequence[str] | None, decimal: str | None
) -> Table:
    """Read a file for `read_table` or a plot. Its rows may lie outside the bounds."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"the table must be given as a path, but is {show(path)}")
    if decimal not in (None, ".", ","):
        raise ValueError(f'decimal must be "." or ",", but is {show(decimal)}')
    wanted = [values] if isinstance(values, str) else None if values is None else list(values)
    layout = read_layout(bounds)
    names = layout.names if isinstance(layout, Variables) else None
    kinds = layout.kinds if layout else None
    dim = len(kinds) if kinds else None if bounds is None else len(read_bounds(bounds))
    known = {*map(key, [*(names or ()), *(wanted or _VALUE_NAMES)])}

    def fit(cells: list[str]) -> int:
        keys = set(map(key, cells))
        return sum(it in known or bool(re.fullmatch(r"(x|fun)_?\d+", it)) for it in keys)

    sheet = Sheet(os.path.expanduser(path), fit)
    places, results, status = _find_columns(sheet, names, dim, wanted)
    _drop_unsound_rows(sheet)
    kinds = kinds or tuple(Real(None, None) if dim else _guess_kind(sheet, it) for it in places)
    numeric = [it for it, kind in zip(places, kinds, strict=True) if not isinstance(kind, Choice)]
    sheet.learn_decimal_mark(numeric + results, decimal)
    x = np.array([_read_variable(sheet, *it) for it in zip(places, kinds, strict=True)], float).T
    rows = [
        [math.nan if has_failed else sheet.number(row, column) for column in results]
        for row in sheet.rows
        for has_failed in [any(key(sheet.cell(row, it)) in _FAILURES for it in status)]
    ]
    found = names or [cell_text(sheet.header[it]) for it in places]
    if len(set(found)) < len(found):
        raise sheet.error(f"two variables have the same name in {show(found)}")
    is_numbered = all(re.fullmatch(r"x_?\d+", key(it)) for it in found)
    return Table(
        Variables(dict(zip(found, kinds, strict=True))),
        names is not None or (bounds is None and not is_numbered),
        x,
        [cell_text(sheet.header[it]) for it in results],
        np.array(rows, float).reshape(len(x), len(results)),
    )


def read_table(
    path: str | os.PathLike[str],
    bounds: object = None,
    *,
    values: str | Sequence[str] | None = None,
    decimal: str | None = None,
) -> tuple[Any, Floats | None]:
    """Return `x0` and `y0` from a log, or from a table that a spreadsheet saved as CSV or text.

    The separator, the decimal mark and the encoding are found from the file. Title rows, empty
    rows, letter case and further columns do no harm. What could be read in two ways is an error.

    Args:
        path: The file. Its header names the variables, or has x0, x1, and so on.
        bounds: Those of the run to come. They say which columns are variables and what a choice's
            options are. Rows outside them are left out, with a warning.
        values: The column of the value, or a list of the columns of `y0` in their order. By
            default these are `fun` (or `fun0`, `fun1`, ...), then `g0`, ... and `h0`, ....
        decimal: "." or ",", for a table whose numbers do not show which it uses.

    Returns:
        The points, as rows or for named variables as dicts, and their results, where a failure is
        NaN. For a table that has only variables, the results are None.

    >>> import pyhybrid
    >>> space = {"gain": (0, 5), "cell": pyhybrid.Choice(["gru", "lstm"])}
    >>> with open("tried.csv", "w") as file:
    ...     print("Gain;Cell;Cost", "1,5;GRU;0,25", "3;LSTM;2", sep="\\n", file=file)
    >>> read_table("tried.csv", space, values="cost")
    ([{'gain': 1.5, 'cell': 'gru'}, {'gain': 3.0, 'cell': 'lstm'}], array([0.25, 2.  ]))
    """
    table = load_table(path, bounds, values, decimal)
    is_plain = bounds is not None and read_layout(bounds) is None
    low, high = (read_bounds(bounds) if is_plain else table.variables.box()).T
    is_outside = (table.x < low) | (table.x > high)
    kept = ~is_outside.any(axis=1)
    if not kept.all():
        row, column = np.argwhere(is_outside)[0]
        cause = (
            f"{len(kept) - kept.sum()} of the {len(kept)} rows of {os.fspath(path)} lie outside "
            f"the bounds, the first with {table.variables.names[column]} = {table.x[row, column]:g}"
        )
        if not kept.any():
            raise ValueError(cause)
        warnings.warn(f"{cause}. They are left out", stacklevel=2)
    x = table.variables.read_points(os.fspath(path), table.x[kept])
    results = table.results[kept]
    y0 = None if not table.titles else results[:, 0] if len(table.titles) == 1 else results
    return [table.variables.params(it) for it in x] if table.is_named else x, y0
