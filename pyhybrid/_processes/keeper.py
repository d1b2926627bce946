"""Runs one program on POSIX, and sees to it that nothing which the program starts outlives it.

This file is run as a script, in a session of its own, and imports little so that it starts fast.
Its argument is a socket. Over that comes the order (arguments, environment, a descriptor that is
the program's, a scratch folder), and back goes the program's exit code, or why it did not start.
The keeper ends the whole tree when the program exits, when a byte comes, or when its parent dies.
Since it is a process of its own, that works after SIGKILL too, and whoever holds the GIL.
"""

import marshal
import os
import select
import signal
import sys
import time

_GRACE_SECONDS = 0.3  # after SIGTERM, in which mpirun or srun can end what runs elsewhere
_GIVE_UP_SECONDS = 5.0  # on a process that cannot be killed
_PR_SET_CHILD_SUBREAPER = 36


def _adopt_orphans() -> bool:
    """Become the parent of any descendant that loses its own, so that none can hide."""
    if sys.platform != "linux":
        return False
    try:
        import ctypes
    except ImportError:
        return False
    arguments = map(ctypes.c_ulong, (1, 0, 0, 0))
    return bool(ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, *arguments) == 0)


def _live_processes() -> list[tuple[int, int, int]]:
    """The id, parent and group of each process that is no zombie."""
    rows = []
    if sys.platform == "linux":
        for name in filter(str.isdigit, os.listdir("/proc")):
            try:
                with open(f"/proc/{name}/stat", "rb") as file:
                    rows.append([name.encode(), *file.read().rpartition(b")")[2].split()[:3]])
            except OSError:
                continue
    else:
        import subprocess

        listing = ["/bin/ps", "-A", "-o", "pid=", "-o", "state=", "-o", "ppid=", "-o", "pgid="]
        with subprocess.Popen(listing, stdout=subprocess.PIPE) as ps:
            rows = [line.split() for line in ps.communicate()[0].splitlines()]
        rows = [row for row in rows if int(row[0]) != ps.pid]
    return [(int(r[0]), int(r[2]), int(r[3])) for r in rows if len(r) == 4 and r[1][:1] != b"Z"]


def _members(known: set[int]) -> set[int]:
    """What lives of our group and of `known`, and all that descends from those or from us."""
    own, processes = os.getpid(), _live_processes()
    found = {own} | {pid for pid, _, group in processes if group == own or pid in known}
    while more := {pid for pid, parent, _ in processes if parent in found} - found:
        found |= more
    return found - {own}


def _reap(codes: dict[int, int | None]) -> bool:
    """Collect the children that have exited. Return whether any is left."""
    try:
        while (ended := os.waitpid(-1, os.WNOHANG))[0]:
            if ended[0] in codes:
                codes[ended[0]] = os.waitstatus_to_exitcode(ended[1])
    except ChildProcessError:
        return False
    return True


def _end_tree(codes: dict[int, int | None], adopts: bool) -> None:
    started, members, warned = time.monotonic(), set[int](), False
    while (_reap(codes) or not adopts) and (members := _members(members)):
        waited = time.monotonic() - started
        if waited > _GIVE_UP_SECONDS:
            return
        if waited > _GRACE_SECONDS or not warned:
            for pid in members:
                try:
                    os.kill(pid, signal.SIGKILL if warned else signal.SIGTERM)
                except OSError:
                    continue
        warned = True
        time.sleep(min(0.002 + waited / 2, 0.05))
    _reap(codes)


def _await_end(channel: int, parent: int, wakeup: int, codes: dict[int, int | None]) -> bool:
    """Wait for a reason to end the tree, and return whether it is the parent's death."""
    poller = select.poll()
    poller.register(channel, select.POLLIN)
    poller.register(wakeup, select.POLLIN)
    while _reap(codes) and None in codes.values():
        ready = dict(poller.poll(500))
        if channel in ready:
            return not os.read(channel, 1)
        if os.getppid() != parent:  # a fork of the parent may hold the socket open
            return True
        if wakeup in ready:
            os.read(wakeup, 4096)
    return False


def keep(channel: int) -> None:
    """Carry out the order that comes over `channel`. This process ends with its group."""
    os.set_inheritable(channel, False)
    wakeup, alarm = os.pipe()
    os.set_blocking(alarm, False)
    signal.set_wakeup_fd(alarm, warn_on_full_buffer=False)
    # Only the parent decides on the end. A handler, unlike SIG_IGN, is not passed on.
    for number in signal.SIGCHLD, signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        signal.signal(number, lambda *_: None)
    adopts = _adopt_orphans()
    with open(channel, "rb", buffering=0, closefd=False) as file:
        size, order = int.from_bytes(file.read(4), "little"), b""
        while len(order) < size and (more := file.read(size - len(order))):
            order += more
    if not order or len(order) < size:
        return
    parent, arguments, environment, passed, scratch = marshal.loads(order)
    report: int | tuple[int | None, str | None] | None
    try:
        defaults = signal.SIGPIPE, signal.SIGXFSZ  # which Python ignores
        program = os.posix_spawn(arguments[0], arguments, environment, setsigdef=defaults)
    except OSError as error:
        report = error.errno, error.strerror
    else:
        if passed is not None:
            os.close(passed)
        codes: dict[int, int | None] = {program: None}
        is_orphan = _await_end(channel, parent, wakeup, codes)
        _end_tree(codes, adopts)
        report = codes[program]
        if is_orphan and scratch is not None:
            import shutil

            shutil.rmtree(scratch, ignore_errors=True)
    try:
        os.write(channel, marshal.dumps(report))
    finally:
        os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    keep(int(sys.argv[1]))
