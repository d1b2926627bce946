"""Catches the exceptions of compiled objectives.

numba, ctypes, cffi and Cython cannot raise through a C function pointer. They hand the exception to
`sys.unraisablehook` and return 0, which would pass for a value. So the hook is ours while such an
objective runs, and passes on whatever is not the objective's.
"""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

Catcher: TypeAlias = Callable[[BaseException], None]

_lock = threading.Lock()
_catchers: dict[int, list[Catcher]] = {}  # for each thread, the innermost last


def _is_from_c_callback(report: Any) -> bool:
    """numba and Cython give the function's name in place of an object; the others say so."""
    message = report.err_msg or ""
    return isinstance(report.object, str) or "ctypes" in message or "cffi" in message


class _Hook:
    def __init__(self) -> None:
        self.previous = sys.unraisablehook

    def __call__(self, report: Any) -> None:
        catchers = _catchers.get(threading.get_ident())
        if catchers and _is_from_c_callback(report):
            catchers[-1](report.exc_value or report.exc_type())
        else:
            self.previous(report)


@contextmanager
def diverted_to(catcher: Catcher) -> Iterator[None]:
    """Give `catcher` the exceptions that C callbacks raise in this thread."""
    thread = threading.get_ident()
    with _lock:
        if not isinstance(sys.unraisablehook, _Hook):
            sys.unraisablehook = _Hook()
        _catchers.setdefault(thread, []).append(catcher)
    try:
        yield
    finally:
        with _lock:
            _catchers[thread].pop()
            if not _catchers[thread]:
                del _catchers[thread]
            if not _catchers and isinstance(sys.unraisablehook, _Hook):
                sys.unraisablehook = sys.unraisablehook.previous
