"""A process tree on Windows: a job object, which the system ends when its last handle closes."""

import ctypes
import subprocess
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from ctypes import wintypes
from typing import Any

assert sys.platform == "win32"

_CREATE_SUSPENDED = 0x4
_KILL_ON_JOB_CLOSE = 0x2000
_DIE_ON_UNHANDLED_EXCEPTION = 0x400  # rather than wait in a dialog
_BASIC_ACCOUNTING, _EXTENDED_LIMITS = 1, 9
_SET_QUOTA_TERMINATE_AND_RESUME = 0x100 | 0x1 | 0x800
_GIVE_UP_SECONDS = 5.0


class _BasicLimits(ctypes.Structure):
    _fields_ = (
        ("times", ctypes.c_int64 * 2),
        ("flags", wintypes.DWORD),
        ("working_set", ctypes.c_size_t * 2),
        ("processes", wintypes.DWORD),
        ("affinity", ctypes.c_size_t),
        ("classes", wintypes.DWORD * 2),
    )


class _ExtendedLimits(ctypes.Structure):
    _fields_ = (
        ("basic", _BasicLimits),
        ("io", ctypes.c_uint64 * 6),
        ("memory", ctypes.c_size_t * 4),
    )


class _Accounting(ctypes.Structure):
    _fields_ = (
        ("times", ctypes.c_int64 * 4),
        ("page_faults", wintypes.DWORD),
        ("total", wintypes.DWORD),
        ("active", wintypes.DWORD),
        ("terminated", wintypes.DWORD),
    )


_kernel = ctypes.WinDLL("kernel32", use_last_error=True)
_kernel.CreateJobObjectW.restype = _kernel.OpenProcess.restype = wintypes.HANDLE
_resume = ctypes.WinDLL("ntdll").NtResumeProcess  # Popen does not keep the thread's handle


def _checked(result: int | None) -> int:
    if not result:
        raise ctypes.WinError(ctypes.get_last_error())
    return result


class Launch:
    """See `Tree`, which adds what is the same on each system."""

    def __init__(
        self,
        arguments: Sequence[str],
        environment: Mapping[str, str],
        passed: int | None,
        scratch: str | None,
        **options: Any,
    ) -> None:
        self._lock = threading.Lock()  # Windows gives a closed handle's number out again
        self._job = wintypes.HANDLE(_checked(_kernel.CreateJobObjectW(None, None)))
        try:
            limits = _ExtendedLimits()
            limits.basic.flags = _KILL_ON_JOB_CLOSE | _DIE_ON_UNHANDLED_EXCEPTION
            pointer, size = ctypes.byref(limits), ctypes.sizeof(limits)
            _checked(_kernel.SetInformationJobObject(self._job, _EXTENDED_LIMITS, pointer, size))
            if passed is not None:
                _checked(_kernel.SetHandleInformation(wintypes.HANDLE(passed), 1, 1))
                attributes = {"handle_list": [passed]}
                options["startupinfo"] = subprocess.STARTUPINFO(lpAttributeList=attributes)
            # Suspended, so that it starts nothing outside the job. In a group, to be spared Ctrl-C.
            flags = _CREATE_SUSPENDED | subprocess.CREATE_NEW_PROCESS_GROUP
            self.process = subprocess.Popen(
                arguments, env=environment, creationflags=flags, **options
            )
            self._enlist()
        except BaseException:
            self.release()
            raise

    def _enlist(self) -> None:
        access = _SET_QUOTA_TERMINATE_AND_RESUME
        process = wintypes.HANDLE(_kernel.OpenProcess(access, False, self.process.pid))
        try:
            _checked(_kernel.AssignProcessToJobObject(self._job, process))
            if status := _resume(process):
                raise OSError(f"the process could not be resumed: status {status & 0xFFFFFFFF:#x}")
        except BaseException:
            self.process.kill()
            raise
        finally:
            _kernel.CloseHandle(process)

    def _has_members(self) -> bool:
        found = _Accounting()
        pointer, size = ctypes.byref(found), ctypes.sizeof(found)
        _kernel.QueryInformationJobObject(self._job, _BASIC_ACCOUNTING, pointer, size, None)
        return bool(found.active)

    def end(self) -> None:
        with self._lock:
            if self._job:
                _kernel.TerminateJobObject(self._job, 1)

    def wait(self, seconds: float) -> int | None:
        try:
            code = self.process.wait(seconds)
        except subprocess.TimeoutExpired:
            return None
        self.end()
        deadline = time.monotonic() + _GIVE_UP_SECONDS
        while self._has_members() and time.monotonic() < deadline:  # they hold their folder
            time.sleep(0.005)
        return code

    def release(self) -> None:
        with self._lock:
            if self._job:
                _kernel.CloseHandle(self._job)
            self._job = wintypes.HANDLE()
