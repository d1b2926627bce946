"""Finds the C function pointer behind a ctypes, cffi, numba or SciPy objective.

Such an object can only exist once its library has been imported, so none is imported here.
"""

import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from types import FunctionType
from typing import Any

_SIZE = r"size_t|ssize_t|u?intptr_t|npy_u?intp|Py_ssize_t|u?int64_t|(unsigned|u)?long(long)?"
_SIGNATURE = re.compile(rf"double(\(\*\))?\(((?P<int>int|int32_t)|{_SIZE}),double\*,void\*\)")
_ROW_SIGNATURE = re.compile(rf"({_SIZE})(\(\*\))?\(({_SIZE}),double\*,({_SIZE}),double\*,void\*\)")
ROW_SIGNATURE = "size_t (size_t n, const double *x, size_t room, double *row, void *data)"


@dataclass(frozen=True)
class Compiled:
    """A function pointer, its `void *` argument, and the objects that own them.

    Attributes:
        gives_row: Whether it has `ROW_SIGNATURE`.
        needs_gil: Whether it may use Python without taking the GIL first.
    """

    source: object
    owner: object
    address: int
    data: int
    takes_int: bool = False
    gives_row: bool = False
    needs_gil: bool = False

    def __reduce__(self) -> tuple[Callable[..., object], tuple[object]]:
        return find_compiled, (self.source,)  # an address means nothing in another process

    @property
    def allows_threads(self) -> bool:
        """numba's fallback for parallel code ends the process if two threads enter it at once."""
        if not type(self.owner).__module__.startswith("numba"):
            return True
        try:
            return bool(sys.modules["numba"].threading_layer() != "workqueue")
        except ValueError:  # no parallel code has been compiled
            return True


def _checked(source: object, owner: object, signature: str, address: int, data: int) -> Compiled:
    bare = re.sub(r"\bconst\b|\s", "", signature)
    match = _SIGNATURE.fullmatch(bare)
    if not match and not _ROW_SIGNATURE.fullmatch(bare):
        raise TypeError(
            f"fun is a compiled function with the signature `{signature}`, but must be "
            "`double (size_t n, const double *x, void *data)` or `double (int, double *, void *)`"
            f", or for several numbers `{ROW_SIGNATURE}`"
        )
    if not address:
        raise ValueError("fun is a NULL function pointer")
    takes_int = bool(match and match["int"])
    return Compiled(source, owner, address, data, takes_int, not match, _needs_gil(source))


def _needs_gil(fun: Any) -> bool:
    """A capsule, as Cython exports it, does not say whether its function is `nogil`."""
    if _is_instance(fun, "scipy._lib._ccallback", "LowLevelCallable"):
        return type(fun.function).__name__ == "PyCapsule" or _needs_gil(fun.function)
    if _is_instance(fun, "_ctypes", "CFuncPtr"):
        return bool(type(fun)._flags_ & sys.modules["_ctypes"].FUNCFLAG_PYTHONAPI)
    return False


def _ctypes_name(kind: Any) -> str:
    if kind is None:
        return "void"
    name = str(getattr(kind, "__name__", kind))
    if name.startswith("LP_"):
        return f"{_ctypes_name(kind._type_)} *"
    if getattr(kind, "_dtype_", None) is not None:  # from numpy.ctypeslib.ndpointer
        return f"{'double' if kind._dtype_ == 'float64' else kind._dtype_} *"
    return "void *" if name == "c_void_p" else name.removeprefix("c_")


def _from_ctypes(source: object, pointer: Any) -> Compiled:
    import ctypes

    arguments = "argtypes not set"
    if pointer.argtypes is not None:
        arguments = ", ".join(map(_ctypes_name, pointer.argtypes))
    signature = f"{_ctypes_name(pointer.restype)} ({arguments})"
    address = ctypes.cast(pointer, ctypes.c_void_p).value or 0
    return _checked(source, source, signature, address, 0)


def _from_cffi(fun: Any, backend: Any) -> Compiled | None:
    ffi = backend.FFI()
    pointer = fun
    if isinstance(getattr(fun, "__self__", None), backend.Lib):  # from a module that cffi compiled
        pointer = ffi.addressof(fun.__self__, fun.__name__)
    if not isinstance(pointer, ffi.CData):
        return None
    is_function = ffi.typeof(pointer).kind == "function"
    address = int(ffi.cast("uintptr_t", pointer)) if is_function else 0
    return _checked(fun, pointer, ffi.typeof(pointer).cname, address, 0)


def _from_low_level_callable(fun: Any) -> Compiled:
    from ctypes import PYFUNCTYPE, c_char_p, c_void_p, py_object, pythonapi

    capsule = tuple.__getitem__(fun, 0)  # the class hides it, though C code reads it this way
    get_pointer = PYFUNCTYPE(c_void_p, py_object, c_char_p)(("PyCapsule_GetPointer", pythonapi))
    get_context = PYFUNCTYPE(c_void_p, py_object)(("PyCapsule_GetContext", pythonapi))
    address = get_pointer(capsule, fun.signature.encode())
    return _checked(fun, fun, fun.signature, address, get_context(capsule) or 0)


@lru_cache(maxsize=32)
def _wrapped(fun: Any) -> tuple[Compiled | None, list[object]]:
    """A wrapper, and the compiled forms of `fun` as they were when it was made."""
    return _wrap(fun), list(fun.overloads.values())


def _from_jitted(fun: Any) -> Compiled | None:
    wrapper, forms = _wrapped(fun)
    if not set(map(id, forms)) <= set(map(id, fun.overloads.values())):
        _wrapped.cache_clear()  # `recompile` has replaced the code that the wrapper calls
        wrapper, _ = _wrapped(fun)
    return wrapper


def _wrap(fun: Any) -> Compiled | None:
    """Wrap an njit function of x. If that does not compile, a call from Python will say why."""
    import numba

    def objective(size: int, x: Any, data: Any) -> float:
        return float(fun(numba.carray(x, size)))

    types = numba.types
    signature = types.float64(types.uintp, types.CPointer(types.float64), types.voidptr)
    try:
        wrapper = numba.cfunc(signature)(objective)
    except (numba.core.errors.NumbaError, TypeError):
        return None
    return Compiled(fun, wrapper, wrapper.address, 0)


def _is_instance(fun: object, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(fun, getattr(sys.modules[module], name))


def find_compiled(fun: Any, wrap_jitted: bool = True) -> Compiled | None:
    """Return the pointer to call, or None for an objective that Python must call."""
    if type(fun) is FunctionType:
        return None
    if _is_instance(fun, "numba.core.ccallback", "CFunc"):
        return _from_ctypes(fun, fun.ctypes)
    if _is_instance(fun, "numba.core.registry", "CPUDispatcher"):
        return _from_jitted(fun) if wrap_jitted else None
    if _is_instance(fun, "scipy._lib._ccallback", "LowLevelCallable"):
        return _from_low_level_callable(fun)
    if _is_instance(fun, "_ctypes", "CFuncPtr"):
        return _from_ctypes(fun, fun)
    backend = sys.modules.get("_cffi_backend")
    return _from_cffi(fun, backend) if backend else None
