"""A run as bytes and as a file. The C library writes the state; our notes ride along as JSON."""

import os
from collections.abc import Callable
from contextlib import suppress
from typing import TypeAlias

from pyhybrid._native import handle as _handle
from pyhybrid._native.handle import Handle
from pyhybrid._native.registry import MAX_STATE_BYTES
from pyhybrid._storage.files import write_bytes
from pyhybrid._storage.lock import refuse_if_locked

PathLike: TypeAlias = "str | os.PathLike[str]"

_HEAD_BYTES = 64


def _are_counts(value: object) -> bool:
    return type(value) is list and all(type(n) is int and n >= 0 for n in value)


def _are_rows(value: object) -> bool:
    rows = value if type(value) is list and len(value) == 3 else [None]
    return all(type(row) is list and all(type(it) is float for it in row) for row in rows)


def _are_variables(value: object) -> bool:
    return type(value) is list and all(
        type(it) is list and [*map(type, it)] == [str, str, list] for it in value
    )


# What a note must be to be believed. Any other is dropped.
_NOTES: dict[str, Callable[[object], bool]] = {
    "first_failure": lambda it: type(it) is str,
    "constraint_sizes": _are_counts,
    "told_constraints": _are_counts,
    "log": lambda it: type(it) is str,
    "sizes_are_guessed": lambda it: it is True,
    "variables": _are_variables,
    "objectives": lambda it: type(it) is list and all(type(name) is str for name in it),
    "witness": _are_rows,
}


def to_bytes(handle: Handle) -> bytes:
    import json

    return handle.save(json.dumps(handle.notes, separators=(",", ":"), sort_keys=True).encode())


def _is_sound(key: str, value: object) -> bool:
    return key in _NOTES and _NOTES[key](value)


def from_bytes(saved: bytes) -> Handle:
    import json

    handle, note = _handle.load(saved)
    # A C program's note can be anything.
    with suppress(ValueError, AttributeError, RecursionError):
        handle.notes = {key: it for key, it in json.loads(note).items() if _is_sound(key, it)}
    return handle


def read_file(path: str) -> Handle:
    with open(path, "rb") as file:
        saved = file.read(_HEAD_BYTES)
        if not _handle.is_foreign(saved):
            if os.fstat(file.fileno()).st_size > MAX_STATE_BYTES:
                raise ValueError(f"cannot load {path}: the limit is {MAX_STATE_BYTES >> 30} GiB")
            file.seek(0)
            saved = file.read()
    try:
        return from_bytes(saved)
    except ValueError as error:
        raise ValueError(f"cannot load {path}: {error if saved else 'the file is empty'}") from None


def write_file(path: str, handle: Handle) -> None:
    refuse_if_locked(path, "the file")
    write_bytes(path, to_bytes(handle), "the run")
