"""Paths, and writes that leave a file whole whenever the process or the machine dies."""

import errno
import os
import stat
import sys
import time
import zlib
from contextlib import suppress

from pyhybrid._inputs.checks import show

_LONGEST_NAME = 200  # bytes; most file systems allow 255
_UNSUPPORTED = (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP)
_RENAME_DELAYS = (0.01, 0.03, 0.1, 0.3, 1.0)  # seconds
IS_WINDOWS = sys.platform == "win32"


def read_path(name: str, path: object) -> str:
    """An absolute path with links followed, so that it outlasts a change of directory."""
    if not isinstance(path, str | bytes | os.PathLike):
        raise TypeError(f"{name} must be a path, but is {show(path)}")
    text = os.path.expanduser(os.fsdecode(path))
    if not os.path.basename(text) or (os.path.exists(text) and not os.path.isfile(text)):
        raise ValueError(f"{name} must be the path of a regular file, but is {text!r}")
    return os.path.realpath(text)


def beside(path: str, suffix: str) -> str:
    """The path of a hidden file that belongs to `path`."""
    folder, name = os.path.split(path)
    if len(encoded := os.fsencode(name)) > _LONGEST_NAME:
        name = f"pyhybrid-{zlib.crc32(encoded):08x}"
    return os.path.join(folder, f".{name}.{suffix}")


def _sync(descriptor: int) -> None:
    if sys.platform == "darwin":  # where fsync leaves the data in the drive's cache
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise


def _sync_folder(folder: str) -> None:
    """Make a rename last through a power cut. Windows cannot open a folder."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _copy_access(path: str, model: os.stat_result) -> None:
    """Give a file the owner, the group and the mode of `model`, as far as that is allowed."""
    if hasattr(os, "chown"):
        for owner in model.st_uid, -1:
            with suppress(OSError):
                os.chown(path, owner, model.st_gid)
                break
    with suppress(OSError):
        os.chmod(path, stat.S_IMODE(model.st_mode))


def _rename(temporary: str, path: str) -> None:
    """Windows refuses while another program has either file open, as a virus scanner may."""
    for delay in _RENAME_DELAYS if IS_WINDOWS else ():
        try:
            os.replace(temporary, path)
            return
        except PermissionError:
            time.sleep(delay)
    os.replace(temporary, path)


def _replace(path: str, temporary: str, content: bytes) -> None:
    old = None
    with suppress(FileNotFoundError):
        os.close(os.open(path, os.O_WRONLY))  # a rename would ignore its write protection
        old = os.stat(path)
    mode = 0o666 if old is None else old.st_mode & 0o777
    with open(temporary, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
        if old is not None:
            _copy_access(temporary, old)
        file.write(content)
        file.flush()
        _sync(file.fileno())
    _rename(temporary, path)
    _sync_folder(os.path.dirname(path) or ".")


def write_bytes(path: str, content: bytes, what: str, is_locked: bool = False) -> None:
    """Write atomically: `path` holds the old bytes or the new.

    The holder of a lock always uses the same temporary file, and so clears away what a killed
    process has left.
    """
    temporary = beside(path, "tmp" if is_locked else f"{os.urandom(6).hex()}.tmp")
    try:
        with suppress(FileNotFoundError):
            os.unlink(temporary)
        _replace(path, temporary, content)
    except BaseException as error:
        with suppress(OSError):
            os.unlink(temporary)
        if isinstance(error, OSError):
            raise cannot_save(what, path, error) from None
        raise


def cannot_save(what: str, path: str, cause: OSError) -> OSError:
    return OSError(cause.errno, f"cannot save {what}: {cause.strerror or cause}", path)
