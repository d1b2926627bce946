import ctypes
import sys
import threading
from ctypes import CFUNCTYPE, POINTER, c_double, c_int, c_size_t, c_void_p

import numpy as np
import pytest
from runs import BOX, bits, bowl
from scipy import LowLevelCallable

import pyhybrid

cffi = pytest.importorskip("cffi")
numba = pytest.importorskip("numba")

QUICK = {"method": "de", "seed": 1, "max_evals": 300}
OURS = CFUNCTYPE(c_double, c_size_t, POINTER(c_double), c_void_p)
SCIPYS = CFUNCTYPE(c_double, c_int, POINTER(c_double), c_void_p)
FFI = cffi.FFI()


def pointed_bowl(n, x, data):
    total = 0.0
    for j in range(n):
        total += (x[j] - 1) * (x[j] - 1)
        x[j] = 99  # the point must be a copy
    return total


def pointed_fragile(n, x, data):
    if x[0] < 0:
        raise ValueError("diverged")
    return 1 + x[0]


def fragile(x):
    if x[0] < 0:
        raise ValueError("diverged")
    return 1 + x[0]


KINDS = {
    "ctypes": OURS,
    "ctypes, int": SCIPYS,
    "cffi": FFI.callback("double(size_t, const double *, void *)"),
    "cfunc": numba.cfunc("float64(uintp, CPointer(float64), voidptr)"),
    "LowLevelCallable": lambda fun: LowLevelCallable(OURS(fun)),
    "LowLevelCallable, cffi": lambda fun: LowLevelCallable(
        FFI.callback("double(int, double *, void *)", fun)
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_gives_the_bits_of_python(kind):
    fun = KINDS[kind](pointed_bowl)
    for more in {}, {"workers": 2}, {"constraints": lambda x: 2 - x[0]}:
        expected = pyhybrid.minimize(bowl, BOX, **QUICK, **more | {"workers": 1})
        assert bits(pyhybrid.minimize(fun, BOX, **QUICK, **more)) == bits(expected)


@pytest.mark.parametrize("kind", ["ctypes", "cffi", "cfunc", "njit"])
def test_an_exception_never_passes_for_a_value(kind):
    fun = numba.njit(fragile) if kind == "njit" else KINDS[kind](pointed_fragile)
    hook = sys.unraisablehook
    for more in {}, {"workers": 2}, {"constraints": lambda x: -1}:
        with pytest.raises(ValueError, match="diverged"):
            pyhybrid.minimize(fun, BOX, **QUICK, **more)
        expected = pyhybrid.minimize(
            fragile, BOX, on_error="skip", **QUICK, **more | {"workers": 1}
        )
        assert bits(pyhybrid.minimize(fun, BOX, on_error="skip", **QUICK, **more)) == bits(expected)
    assert sys.unraisablehook is hook


def test_other_unraisable_errors_are_passed_on(monkeypatch):
    class Untidy:
        def __del__(self):
            raise KeyError

    reports = []
    monkeypatch.setattr(sys, "unraisablehook", lambda report: reports.append(report.exc_type))
    result = pyhybrid.minimize(OURS(lambda n, x, data: bool(Untidy())), BOX, max_evals=2)
    assert (result.fun, reports) == (1, [KeyError] * 2)


def test_user_data_is_passed():
    offset = c_double(42)
    read = OURS(lambda n, x, data: c_double.from_address(data).value)
    fun = LowLevelCallable(read, ctypes.cast(ctypes.pointer(offset), c_void_p))
    assert pyhybrid.minimize(fun, BOX, max_evals=1).fun == 42


def test_workers_are_threads():
    names = set()
    fun = OURS(lambda n, x, data: names.add(threading.current_thread().name) or 0)
    pyhybrid.minimize(fun, BOX, workers=2, **QUICK)
    assert {name.split("_")[0] for name in names} == {"pyhybrid"}


def test_njit_that_cannot_be_wrapped_is_called_from_python():
    assert pyhybrid.minimize(numba.njit(lambda x: x[:1]), [(2, 2)]).fun == 2
    assert pyhybrid.minimize(numba.njit(lambda x, a: x[0] * a), [(2, 2)], args=(3,)).fun == 6


@pytest.mark.parametrize(
    "fun",
    [
        CFUNCTYPE(c_double, c_double)(abs),
        CFUNCTYPE(ctypes.c_float, c_size_t, POINTER(c_double), c_void_p)(pointed_bowl),
        ctypes.CDLL(None).labs,
        FFI.callback("double(int, float *, void *)", pointed_bowl),
        FFI.new("double *"),
        LowLevelCallable(CFUNCTYPE(c_double, c_double)(abs)),
    ],
    ids=range(6),
)
def test_a_wrong_signature_lists_the_right_ones(fun):
    with pytest.raises(TypeError, match=r"size_t n, const double \*x.*int, double \*, void \*"):
        pyhybrid.minimize(fun, BOX)


def test_a_null_pointer_and_args_are_refused():
    with pytest.raises(ValueError, match="NULL"):
        pyhybrid.minimize(OURS(), BOX)
    with pytest.raises(TypeError, match="takes no args"):
        pyhybrid.minimize(OURS(pointed_bowl), BOX, args=(np.ones(3),))


def test_numpys_pointer_type_counts_as_a_pointer():
    def declared_with(dtype):
        signature = CFUNCTYPE(c_double, c_size_t, np.ctypeslib.ndpointer(dtype), c_void_p)
        return ctypes.cast(fun, signature)

    fun = OURS(pointed_bowl)
    result = pyhybrid.minimize(declared_with(np.float64), BOX, **QUICK)
    assert bits(result) == bits(pyhybrid.minimize(bowl, BOX, **QUICK))
    with pytest.raises(TypeError, match=r"float32 \*"):
        pyhybrid.minimize(declared_with(np.float32), BOX)
