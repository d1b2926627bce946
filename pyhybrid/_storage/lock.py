"""Keeps two runs off one file.

The lock is on a hidden file beside it, since a save replaces the file itself. The system drops the
lock when its process dies. On POSIX it is a record lock, which works over NFS and which a forked
worker does not inherit. Such a lock does not exclude its own process, so `_held` does that.
"""

import errno
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from pyhybrid._storage.files import IS_WINDOWS, beside, cannot_save

_BUSY = (errno.EACCES, errno.EAGAIN, errno.EDEADLK)

_guard = threading.Lock()
_held: set[tuple[int, int, int]] = set()


def _identity(file: str | int) -> tuple[int, int, int] | None:
    try:
        status = os.stat(file)
    except FileNotFoundError:
        return None
    return os.getpid(), status.st_dev, status.st_ino


def _try_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in _BUSY  # a file system without locks is used without one
    return True


def _acquire(path: str) -> int | None:
    """Return the descriptor that holds the lock, or None if another has it."""
    while IS_WINDOWS or _identity(path) not in _held:  # to open and close it would unlock it
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT | getattr(os, "O_NOFOLLOW", 0), 0o666)
        is_ours = _try_lock(descriptor)
        # The last holder may have removed the file since we opened it.
        if is_ours and (IS_WINDOWS or _identity(descriptor) == _identity(path)):
            return descriptor
        os.close(descriptor)
        if not is_ours:
            break
    return None


def _release(path: str, descriptor: int) -> None:
    """POSIX must remove the file while it is locked, and Windows once it is closed."""
    if not IS_WINDOWS:
        with suppress(OSError):
            if _identity(descriptor) == _identity(path):
                os.unlink(path)
    with suppress(OSError):
        os.close(descriptor)
        if IS_WINDOWS:
            os.unlink(path)


@contextmanager
def locked(path: str, name: str, what: str = "the run") -> Iterator[None]:
    """Hold the file at `path`, which the user knows as `name`, or raise if another run does."""
    lock_path = beside(path, "lock")
    with _guard:
        try:
            descriptor = _acquire(lock_path)
        except OSError as error:
            raise cannot_save(what, path, error) from None
        if descriptor is None:
            raise ValueError(
                f"{name} {path} is in use by another run. Wait for that one to end, or give "
                "another path"
            )
        key = _identity(descriptor)
        assert key is not None
        _held.add(key)
    try:
        with suppress(OSError):  # so that a colleague can take over after this process is killed
            os.chmod(lock_path, 0o666)
        yield
    finally:
        with _guard:
            _held.discard(key)
            _release(lock_path, descriptor)


def refuse_if_locked(path: str, name: str) -> None:
    """Raise if a run holds the file at `path`."""
    if os.path.exists(beside(path, "lock")):
        with locked(path, name):
            pass
