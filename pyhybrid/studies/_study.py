"""The result of `compare`."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import asdict, fields
from functools import cached_property
from typing import Any

from pyhybrid._inputs.checks import unknown_name
from pyhybrid._storage import files as _files
from pyhybrid._storage import saved as _saved
from pyhybrid.studies import _display, _statistics
from pyhybrid.studies._records import ProblemInfo, Run, Settings
from pyhybrid.studies._statistics import RankTest, Summary
from pyhybrid.studies._tables import csv_table

_SUFFIXES = (".json", ".csv", ".md")


def read_study_path(path: object) -> tuple[str, str]:
    """Return where to save a study, and the suffix that says how."""
    target = _files.read_path("path", path)
    given = os.fsdecode(path)  # type: ignore[arg-type]
    suffix = os.path.splitext(given)[1].lower()
    if suffix not in _SUFFIXES:
        raise ValueError(f"a study's file must end in {', '.join(_SUFFIXES)}, but is {given!r}")
    return target, suffix


class Study:
    """The runs that `compare` made, and their figures. Printing it gives a table.

    Attributes:
        settings: How it was run.
        methods: The methods' names.
        problems: What it knows of each problem.
        runs: The runs that finished, by problem, then method, then index.
    """

    def __init__(
        self,
        settings: Settings,
        methods: Sequence[str],
        problems: Sequence[ProblemInfo],
        runs: Iterable[Run],
    ) -> None:
        self.settings, self.methods, self.problems = settings, tuple(methods), tuple(problems)
        self._groups: dict[tuple[str, str], list[Run]] = {
            (method, problem.name): [] for problem in problems for method in methods
        }
        for run in sorted(runs, key=lambda run: run.index):
            self._groups[run.method, run.problem].append(run)
        self.runs = tuple(run for group in self._groups.values() for run in group)

    @property
    def complete(self) -> bool:
        """Whether every run that was planned has finished."""
        return len(self.runs) == self.settings.runs * len(self._groups)

    def _key(self, method: str, problem: str | None) -> tuple[str, str]:
        names = [info.name for info in self.problems]
        if problem is None and len(names) == 1:
            problem = names[0]
        if method not in self.methods:
            raise unknown_name("method", method, self.methods)
        if problem is None or problem not in names:
            raise unknown_name("problem", problem, names)
        return method, problem

    def select(self, method: str, problem: str | None = None) -> list[Run]:
        """Return a method's runs on a problem. The problem needs no name if it is the only one."""
        return list(self._groups[self._key(method, problem)])

    def _runs_on(self, problem: ProblemInfo) -> dict[str, list[Run]]:
        groups = {method: self._groups[method, problem.name] for method in self.methods}
        return {method: runs for method, runs in groups.items() if runs}

    @cached_property
    def summaries(self) -> tuple[Summary, ...]:
        """The figures of each method on each problem, if it has a finished run there."""
        return tuple(
            _statistics.summarize(problem, runs)
            for problem in self.problems
            for runs in self._runs_on(problem).values()
        )

    def summary(self, method: str, problem: str | None = None) -> Summary:
        """Return the figures of a method on a problem."""
        key = self._key(method, problem)
        for summary in self.summaries:
            if (summary.method, summary.problem) == key:
                return summary
        raise ValueError(f"no run of {key[0]!r} on {key[1]!r} has finished")

    @cached_property
    def tests(self) -> tuple[RankTest, ...]:
        """A rank test for each pair of methods on each problem."""
        return tuple(_statistics.rank_tests({it: self._runs_on(it) for it in self.problems}))

    @cached_property
    def _victories(self) -> set[tuple[str, str, str]]:
        return {(it.better, it.worse, it.problem) for it in self.tests if it.significant}

    def beats(self, method: str, rival: str, problem: str | None = None) -> bool:
        """Return whether `method` is significantly better than `rival` on a problem."""
        _, problem = self._key(method, problem)
        return (method, *self._key(rival, problem)) in self._victories

    def rows(self) -> list[dict[str, Any]]:
        """Return a dict for each `Summary`, as `pandas.DataFrame` takes them.

        One more key, "beats", lists the methods that this one beats on the problem.
        """
        rows = [asdict(summary) for summary in self.summaries]
        for row in rows:
            rivals = [it for it in self.methods if self.beats(row["method"], it, row["problem"])]
            row["beats"] = "; ".join(rivals)
        return rows

    def run_rows(self) -> list[dict[str, Any]]:
        """Return a dict for each `Run`, without its arrays, as `pandas.DataFrame` takes them."""
        names = [field.name for field in fields(Run) if field.repr]
        return [{name: getattr(run, name) for name in names} for run in self.runs]

    def to_csv(self) -> str:
        """Return `rows` as CSV. Text that looks like a formula gets a leading apostrophe."""
        header = [*(field.name for field in fields(Summary)), "beats"]
        return csv_table([header, *(list(row.values()) for row in self.rows())])

    def to_markdown(self) -> str:
        """Return the table as Markdown."""
        return _display.as_markdown(self)

    def _to_json(self) -> str:
        from pyhybrid.studies._file import Contents, to_json

        return to_json(Contents(self.settings, [*self.methods], [*self.problems], [*self.runs]))

    def save(self, path: _saved.PathLike) -> None:
        """Write a file, atomically: ".json" for the whole study, ".csv" or ".md" for its table."""
        target, suffix = read_study_path(path)
        text = {".json": self._to_json, ".csv": self.to_csv, ".md": self.to_markdown}[suffix]()
        _files.write_bytes(target, text.encode(errors="backslashreplace"), "the study")

    @classmethod
    def load(cls, path: _saved.PathLike) -> "Study":
        """Return the study that `save` wrote as JSON. The file holds data only."""
        from pyhybrid.studies._file import from_json

        source = _files.read_path("path", path)
        with open(source, "rb") as file:
            saved = file.read()
        try:
            return cls(**vars(from_json(saved)))
        except ValueError as error:
            raise ValueError(f"cannot load {source}: {error}") from None

    def __repr__(self) -> str:
        return _display.as_text(self)

    def _repr_markdown_(self) -> str:
        return self.to_markdown()
