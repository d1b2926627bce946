"""Runs a `Command` for one evaluation after another."""

import os
import pathlib
import re
import shlex
import shutil
import stat
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from concurrent.futures import CancelledError
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyhybrid._inputs.checks import Flags, show
from pyhybrid._objective.command import Command, CommandError
from pyhybrid._objective.fields import Fields
from pyhybrid._objective.printed import (
    MAX_NUMBER_BYTES,
    MAX_TEXT_BYTES,
    Tail,
    decoded,
    last_numbers,
)
from pyhybrid._processes.tree import Tree, describe_exit

_KEPT_BYTES = 1 << 16  # of each stream, in the folder of a failure
_SHOWN_LINES, _SHOWN_CHARACTERS = 10, 1000


class Output(str):
    """The text that `parse` gets."""

    folder: pathlib.Path


def _remove(folder: str) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    if os.path.exists(folder):  # the program has left something that is read-only
        for parent, folders, files in os.walk(folder):
            for path in (os.path.join(parent, name) for name in folders + files):
                with suppress(OSError):
                    if not os.path.islink(path) and (os.path.isdir(path) or os.name == "nt"):
                        os.chmod(path, stat.S_IRWXU)
        shutil.rmtree(folder, ignore_errors=True)


def _check_batch_file(arguments: list[str]) -> None:
    """Windows runs a batch file through its shell, whatever we ask for."""
    if arguments[0].lower().endswith((".bat", ".cmd")):
        for word in filter(re.compile(r'[&|<>^%!"\r\n]').search, arguments[1:]):
            raise ValueError(f"a batch file would run a part of {show(word)}. Use a template")


class _Attempt:
    """One run of the program in its folder."""

    def __init__(self, arguments: list[str], folder: str, is_parsed: bool) -> None:
        self.arguments, self.folder = arguments, folder
        self.stdout = Tail(MAX_TEXT_BYTES) if is_parsed else Tail(MAX_NUMBER_BYTES, by_line=True)
        self.stderr = Tail(_KEPT_BYTES)
        self.code: int | None = None

    def run(self, environment: dict[str, str], timeout: float | None, owner: str | None) -> None:
        """Leave `code` as None if time ran out."""
        tree = Tree(
            self.arguments,
            owner,
            environment,
            scratch=self.folder,
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            bufsize=0,
        )
        readers = []
        try:
            with closing(tree):
                for tail, stream in (self.stdout, tree.stdout), (self.stderr, tree.stderr):
                    reader = threading.Thread(target=tail.drain, args=(stream,), daemon=True)
                    reader.start()
                    readers.append(reader)
                self.code = tree.wait(timeout)
        finally:
            for reader in readers:
                reader.join(5)  # only a process that has escaped can hold a pipe open
        if tree.is_cancelled:
            raise CancelledError("the run has ended")

    def failure(self, kind: type[Exception], cause: str) -> Exception:
        for name, tail in ("stdout.txt", self.stdout), ("stderr.txt", self.stderr):
            with suppress(OSError), open(os.path.join(self.folder, name), "xb") as file:
                file.write(tail.data[-_KEPT_BYTES:])
        stderr = decoded(self.stderr.data).rstrip()
        join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
        line = join(self.arguments)
        lines = [
            f"the command {cause}",
            f"  command: {line[:_SHOWN_CHARACTERS]}{' ...' * (len(line) > _SHOWN_CHARACTERS)}",
            f"  folder: {self.folder}",
        ]
        if stderr:
            shown = stderr[-_SHOWN_CHARACTERS:].split("\n")[-_SHOWN_LINES:]
            lines += ["  end of stderr:", *(f"    {it}" for it in shown)]
        error = kind("\n".join(lines))
        details = {"arguments": self.arguments, "returncode": self.code, "folder": self.folder}
        vars(error).update(details, stderr=stderr)
        return error


@dataclass
class Program:
    """A command, and what a run knows about calling it.

    Attributes:
        is_integer: Marks the numbers of a point that are to be written with no decimal point.
        count: How many numbers the output must hold, if that is known.
    """

    command: Command
    names: Sequence[str]
    is_integer: Flags | None = None
    count: int | None = None
    timeout: float | None = None
    owner: str | None = None

    def __post_init__(self) -> None:
        self._fields = Fields(self.names)

    def _values_of(self, x: Any) -> list[object]:
        if isinstance(x, dict):
            return list(x.values())
        values = x.tolist()
        for at in () if self.is_integer is None else np.flatnonzero(self.is_integer):
            values[at] = int(values[at])
        return list(values)

    def check_fields(self, x: Any) -> None:
        """Raise for a field that cannot be filled at this point."""
        command, values = self.command, self._values_of(x)
        places = [("the command", word) for word in (command._given[0], *command._words)]
        places += [(f"the template {it.name}", it.text) for it in command._templates]
        places += [(f"env[{name!r}]", text) for name, text in command._env.items()]
        for place, text in places:
            try:
                self._fields.fill(text, values)
            except ValueError as error:
                raise ValueError(f"in {place}: {error}") from None

    def unused_names(self) -> list[str]:
        """The variables that no field has held so far."""
        return [name for at, name in enumerate(self.names) if not self._fields.has_filled(at)]

    def check_program(self) -> None:
        """Raise if this machine has no such program."""
        name = self.command._given[0]
        if not ("{" in name or "{" in self.command._env.get("PATH", "") or self._is_inner(name)):
            try:
                self._located(name, self.command._home, os.environ | self.command._env)
            except OSError as error:
                raise ValueError(f"the command cannot be run: {error}") from None

    def _is_inner(self, name: str) -> bool:
        return any(it.name == os.path.normpath(name) for it in self.command._templates)

    def _located(self, name: str, folder: str, environment: dict[str, str]) -> str:
        if self._is_inner(name):
            return os.path.join(folder, os.path.normpath(name))
        at_home = os.path.normpath(os.path.join(self.command._home, name))
        found = None if os.path.dirname(name) else shutil.which(name, path=environment.get("PATH"))
        # Windows adds .exe and its like only to a name that is looked for along a path.
        found = found or shutil.which(os.path.basename(at_home), path=os.path.dirname(at_home))
        if found:
            return os.path.abspath(found)
        if os.path.isfile(at_home):
            raise PermissionError(
                f"{at_home} is not executable. Make it so, or put its interpreter before it"
            )
        hint = ". Give the program and each argument apart, not as one text" if " " in name else ""
        raise FileNotFoundError(f"there is no program {name!r}{hint}")

    def _write_templates(self, folder: str, values: Sequence[object]) -> None:
        for name, text, encoding, mode in self.command._templates:
            path = pathlib.Path(folder, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(self._fields.fill(text, values).encode(encoding, "surrogateescape"))
            with suppress(OSError):
                path.chmod(mode)

    def _read(self, attempt: _Attempt) -> object:
        command, tail = self.command, attempt.stdout
        if command._output:
            limit = MAX_TEXT_BYTES if command._parse else MAX_NUMBER_BYTES
            tail = Tail.of_file(os.path.join(attempt.folder, command._output), limit)
        if command._parse:
            text = Output(tail.text())
            text.folder = pathlib.Path(attempt.folder)
            if (returned := command._parse(text)) is None:
                raise ValueError("parse returned None")
            return returned
        in_lines = bool(command._output) and not tail.is_cut
        numbers = last_numbers(tail.text(), self.count, in_lines)
        return numbers[0] if len(numbers) == 1 else np.array(numbers)

    def _outcome(self, attempt: _Attempt, environment: dict[str, str]) -> object:
        """The outputs, or else the failure."""
        try:
            attempt.arguments[0] = self._located(attempt.arguments[0], attempt.folder, environment)
            if sys.platform == "win32":
                _check_batch_file(attempt.arguments)
            attempt.run(environment, self.timeout, self.owner)
        except OSError as error:
            return attempt.failure(CommandError, f"did not start: {error}")
        if attempt.code is None:
            return attempt.failure(TimeoutError, f"took over {self.timeout:g} s, and was ended")
        if attempt.code:
            return attempt.failure(CommandError, describe_exit(attempt.code))
        try:
            return self._read(attempt)
        except Exception as error:
            output = self.command._output
            what = repr(error) if self.command._parse else str(error)
            source = f"left a file {output}" if output else "gave output"
            failure = attempt.failure(CommandError, f"{source} that cannot be read: {what}")
            failure.__cause__ = error if self.command._parse else None
            return failure

    def run(self, values: Sequence[object]) -> object:
        command, fields = self.command, self._fields
        arguments = [fields.fill(command._given[0], values)]
        arguments += [it for word in command._words for it in fields.arguments(word, values)]
        added = {name: fields.fill(text, values) for name, text in command._env.items()}
        if command._folder:
            os.makedirs(command._folder, exist_ok=True)
        folder = tempfile.mkdtemp(prefix="pyhybrid-", dir=command._folder)
        outcome = None
        try:
            self._write_templates(folder, values)
            attempt = _Attempt(arguments, folder, bool(command._parse and not command._output))
            outcome = self._outcome(attempt, os.environ | {"PWD": folder} | added)
        finally:
            if not isinstance(outcome, Exception):
                _remove(folder)
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def __call__(self, x: Any) -> object:
        return self.run(self._values_of(x))
