"""A run as bytes and as a file. The C library writes the state; our notes ride along as JSON."""

import os
import stat
from contextlib import suppress
from typing import TypeAlias

from pyhybrid._inputs.checks import show
from pyhybrid._native import handle as _handle
from pyhybrid._native.handle import Handle
from pyhybrid._native.registry import MAX_STATE_BYTES

PathLike: TypeAlias = "str | os.PathLike[str]"

_HEAD_BYTES = 64
_NOTE_TYPES = {
    "first_failure": str,
    "objective": str,
    "constraint_sizes": list,
    "told_constraints": list,
}


def to_bytes(handle: Handle) -> bytes:
    import json

    return handle.save(json.dumps(handle.notes, separators=(",", ":"), sort_keys=True).encode())


def _is_sound(key: str, value: object) -> bool:
    counts = value if isinstance(value, list) else []
    return type(value) is _NOTE_TYPES.get(key) and all(type(n) is int and n >= 0 for n in counts)


def from_bytes(saved: bytes) -> Handle:
    import json

    handle, note = _handle.load(saved)
    # A C program's note can be anything.
    with suppress(ValueError, AttributeError, RecursionError):
        handle.notes = {key: it for key, it in json.loads(note).items() if _is_sound(key, it)}
    return handle


def read_path(name: str, path: object) -> str:
    """An absolute path with links followed, so that it outlasts a change of directory."""
    if not isinstance(path, str | bytes | os.PathLike):
        raise TypeError(f"{name} must be a path, but is {show(path)}")
    text = os.path.expanduser(os.fsdecode(path))
    if not os.path.basename(text) or (os.path.exists(text) and not os.path.isfile(text)):
        raise ValueError(f"{name} must be the path of a regular file, but is {text!r}")
    return os.path.realpath(text)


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


def _replace(path: str, temporary: str, saved: bytes) -> None:
    with open(temporary, "xb") as file:
        if os.path.exists(path):
            os.close(os.open(path, os.O_WRONLY))  # a rename would ignore its write protection
            os.chmod(temporary, stat.S_IMODE(os.stat(path).st_mode))
        file.write(saved)
        file.flush()
        os.fsync(file.fileno())
    os.replace(temporary, path)


def write_bytes(path: str, saved: bytes, what: str) -> None:
    """Write atomically: `path` holds the old bytes or the new, whenever the process dies."""
    temporary = os.path.join(os.path.dirname(path), f".pyhybrid-{os.urandom(6).hex()}.tmp")
    try:
        _replace(path, temporary, saved)
    except OSError as error:
        raise OSError(error.errno, f"cannot save {what}: {error.strerror}", path) from None
    finally:
        with suppress(OSError):
            os.unlink(temporary)


def write_file(path: str, handle: Handle) -> None:
    write_bytes(path, to_bytes(handle), "the run")
