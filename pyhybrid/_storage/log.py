"""The log: a CSV file that gets a row for each evaluation, as it ends.

A row is written before its evaluation is counted, so a killed run's log is never behind its
checkpoint. The checkpoint notes how many of the log's rows came before the run's own. The rows
past its count are then those of the lost seconds, and a resume takes them in without evaluating.
"""

import csv
import io
import math
import os
import re
import time
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from pyhybrid._inputs.checks import Floats, show
from pyhybrid._inputs.variables import label
from pyhybrid._storage.files import read_path, write_bytes
from pyhybrid._storage.lock import locked
from pyhybrid._storage.text import text_cell
from pyhybrid._variables import Choice

if TYPE_CHECKING:
    from pyhybrid._run.loop import Evaluation, Run

_SYNC_SECONDS = 2.0  # what a power cut can cost
_TAIL = ["status", "seconds"]
_RESULT = re.compile(r"fun\d*|[gh]\d+")


def option_cells(choice: Choice) -> list[str]:
    """A cell for each option. Those that would look alike get their index too."""
    cells = [
        label(it) if isinstance(it, int | float | np.number) else text_cell(label(it)) or "'"
        for it in choice.options
    ]
    counts = Counter(cells)
    return [cell if counts[cell] == 1 else f"{cell} #{k}" for k, cell in enumerate(cells)]


def _line(cells: Iterable[str]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode()


def _cells(line: bytes) -> list[str]:
    try:
        return next(csv.reader([line.decode("utf-8-sig", "replace")]), [])
    except csv.Error:
        return []


def _numbered(stem: str, count: int) -> list[str]:
    return [f"{stem}{k}" for k in range(count)]


class Log:
    """The log of one call. Rows that the file already has are kept."""

    def __init__(self, run: "Run") -> None:
        self._run, self._path = run, read_path("log", run.settings.log)
        if run.checkpoint and run.checkpoint.path == self._path:
            raise ValueError(f"log and checkpoint must be two files, but both are {self._path}")
        variables = run.search.variables
        self._names = _numbered("x", run.handle.dim)
        self._options: dict[int, list[str]] = {}
        if variables:
            self._names = [text_cell(name) for name in variables.names]
            kinds = enumerate(variables.kinds)
            self._options = {j: option_cells(it) for j, it in kinds if isinstance(it, Choice)}
        self._integers = np.flatnonzero(np.asarray(run.search.space.is_integer)).tolist()
        self._titles: list[str] = []  # of the results, as the file has them
        self._rows = 0
        self._already_written: Counter[tuple[str, ...]] = Counter()
        self._unwritten = bytearray()
        self._is_sized = False
        self._is_behind = False
        self._sync_due = 0.0

    def _point_cells(self, x: Floats) -> list[str]:
        numbers = x.tolist()
        cells = list(map(repr, numbers))
        for j in self._integers:
            cells[j] = cells[j].removesuffix(".0")
        for j, options in self._options.items():
            cells[j] = options[int(numbers[j])]
        return cells

    def _own_titles(self) -> list[str]:
        handle, search = self._run.handle, self._run.search
        outputs = search.sizes.outputs if search.sizes else search.goal.outputs or search.goal.guess
        values = _numbered("fun", outputs) if search.goal.noun == "objectives" else ["fun"]
        return [*values, *_numbered("g", handle.inequalities), *_numbered("h", handle.equalities)]

    def _header(self, titles: list[str]) -> list[str]:
        return [*self._names, *titles, *_TAIL]

    def _refusal(self, header: list[str]) -> ValueError:
        return ValueError(
            f"log {self._path} exists with the header {show(','.join(header))}, but this run's is "
            f"{show(','.join(self._header(self._own_titles())))}. Give another path"
        )

    def _is_whole(self, cells: list[str]) -> bool:
        return len(cells) == len(self._header(self._titles))

    def _open_existing(self) -> None:
        """Check the header, count the rows, and mend a last row that was cut short."""
        with open(self._path, "r+b") as file:
            last = file.readline()
            header = _cells(last)
            self._titles = header[len(self._names) : -len(_TAIL)]
            is_ours = self._titles and all(map(_RESULT.fullmatch, self._titles))
            if header != self._header(self._titles) or not is_ours:
                raise self._refusal(header)
            for last in file:
                self._rows += bool(last.strip())
            if last.endswith(b"\n"):
                return
            if self._is_whole(_cells(last)):
                file.write(b"\n")
            else:
                file.truncate(file.tell() - len(last))
                self._rows -= bool(last.strip())

    def _read_rows(self, first: int) -> Iterator[list[str]]:
        with open(self._path, "rb") as file:
            yield from map(_cells, islice(filter(bytes.strip, file), 1 + first, None))

    def _fit_header(self) -> None:
        """The first success shows how many results there are. Only failures can precede it."""
        titles = self._own_titles()
        if titles != self._titles:
            lines = [_line(self._header(titles))]
            for cells in self._read_rows(0):
                if not self._is_whole(cells) or cells[-2] == "ok":
                    raise self._refusal(self._header(self._titles))
                lines.append(
                    _line([*cells[: len(self._names)], *["nan"] * len(titles), *cells[-2:]])
                )
            write_bytes(self._path, b"".join(lines), "the log")
            self._titles = titles
        self._is_sized = True

    def _read_point(self, cells: list[str]) -> Floats:
        options = self._options
        places = enumerate(cells[: len(self._names)])
        return np.array([options[j].index(it) if j in options else it for j, it in places], float)

    def _tell_again(self, cells: list[str]) -> bool:
        """Count a row's evaluation, unless the row cannot be this run's next."""
        run, settings = self._run, self._run.settings
        if not self._is_whole(cells) or run.search.goal.noun == "residuals":
            return False
        try:
            x = self._read_point(cells)
            results = np.array([cells[len(self._names) : -2]], float)
            is_repeatable = not settings.asynchronous and settings.max_time is None
            if is_repeatable and not (run.handle.ask() == x).all(axis=1).any():
                return False
            outputs = sum(title.startswith("fun") for title in self._titles)
            errors = {} if cells[-2] == "ok" else {0: f'the status "{cells[-2]}" in the log'}
            run.tell(x[np.newaxis], results[:, :outputs], results[:, outputs:], errors)
        except ValueError:
            return False
        return True

    def _catch_up(self, first: int) -> None:
        """Take in the rows from `first` on. Those that must be evaluated again are not doubled."""
        for cells in self._read_rows(first):
            if self._already_written or not self._tell_again(cells):
                self._already_written[tuple(cells[: len(self._names)])] += 1

    def _resume(self) -> None:
        handle = self._run.handle
        if os.path.exists(self._path) and os.path.getsize(self._path):
            self._open_existing()
        else:
            self._titles = self._own_titles()
            write_bytes(self._path, _line(self._header(self._titles)), "the log")
        if self._run.search.sizes:
            self._fit_header()
        name = os.path.basename(self._path)
        if note := re.fullmatch(rf"(-?\d+) {re.escape(name)}", handle.notes.get("log", "")):
            self._catch_up(max(int(note[1]) + handle.nfev, 0))
            handle.resumed_from = handle.nfev
        earlier = self._rows - self._already_written.total() - handle.nfev
        handle.notes["log"] = f"{earlier} {name}"

    @contextmanager
    def opened(self) -> Iterator[None]:
        """Hold the file. Call this while a resumed handle still has the stops that it ran with."""
        with locked(self._path, "log", "the log"):
            self._resume()
            yield

    def _append(self) -> None:
        """The file is open only for this moment, so other programs may read or replace it."""
        with open(self._path, "ab", buffering=0) as file:
            if not file.tell():
                self._unwritten[:0] = _line(self._header(self._titles))
            while self._unwritten:
                del self._unwritten[: file.write(self._unwritten)]
            if time.monotonic() >= self._sync_due:
                with suppress(OSError):
                    os.fsync(file.fileno())
                self._sync_due = time.monotonic() + _SYNC_SECONDS

    def _flush(self) -> None:
        """A full disk, or a spreadsheet that has locked the file, must not end the run."""
        try:
            self._append()
        except OSError as error:
            was_behind, self._is_behind = self._is_behind, True
            if not was_behind:
                message = f"cannot write the log, whose rows wait in memory: {error}"
                warnings.warn(message, RuntimeWarning, stacklevel=2)
        else:
            self._is_behind = False

    def _write(self, evaluation: "Evaluation") -> None:
        run = self._run
        if not self._is_sized and run.search.sizes:
            self._flush()
            self._fit_header()
            if run.checkpoint:  # a resume can read rows only if it knows the sizes
                run.checkpoint.save(run.handle)
        cells = self._point_cells(evaluation.x)
        if self._already_written and self._already_written[tuple(cells)]:
            self._already_written -= Counter([tuple(cells)])
            return
        results = [math.nan] * len(self._titles)
        if evaluation.status == "ok":
            values = run.search.goal.values_of(evaluation.outputs)
            results = values.tolist() + evaluation.constraints.tolist()
        seconds = f"{evaluation.seconds:.6g}"
        self._unwritten += _line([*cells, *map(repr, results), evaluation.status, seconds])
        self._flush()

    @contextmanager
    def keeping(self) -> Iterator[None]:
        """Write a row for each evaluation."""
        self._run.observers.append(self._write)
        try:
            yield
        finally:
            if self._unwritten:
                self._flush()
            if self._unwritten:
                message = f"the last {self._unwritten.count(10)} rows are missing from {self._path}"
                warnings.warn(message, RuntimeWarning, stacklevel=2)
        self._run.handle.notes.pop("log", None)  # rows that follow will be another run's
