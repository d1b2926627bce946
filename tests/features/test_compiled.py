import ctypes
import shutil
import subprocess
import sys
import sysconfig
import threading
from ctypes import CFUNCTYPE, POINTER, c_double, c_int, c_size_t, c_void_p

import numpy as np
import pytest
from runs import BOX, bits, bowl, start_script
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


def test_a_recompiled_function_is_called_in_its_new_form():
    scope = {"LEVEL": 1.0}
    fun = numba.njit(eval("lambda x: LEVEL", scope))
    assert pyhybrid.minimize(fun, BOX, max_evals=1).fun == 1
    scope["LEVEL"] = 7.0
    fun.recompile()
    assert pyhybrid.minimize(fun, BOX, max_evals=1).fun == 7


def test_parallel_numba_that_allows_no_threads_gets_processes(monkeypatch):
    def start(*arguments):
        raise LookupError("a process was asked for")

    monkeypatch.setattr(numba, "threading_layer", lambda: "workqueue")
    monkeypatch.setattr("pyhybrid._workers.crew.Worker", start)
    with pytest.raises(LookupError, match="a process was asked for"):
        pyhybrid.minimize(numba.njit(lambda x: x[0]), BOX, workers=2, **QUICK)


CYTHON = """
cdef api double fragile(int n, double *x, void *data) nogil:
    if x[0] < 0:
        with gil:
            raise ValueError("diverged")
    return -1 if x[0] > 3 else x[0]

cdef api double with_objects(int n, double *x, void *data):
    return sum([x[j] for j in range(n)])
"""


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cc"), reason="compiles with cc")
def test_cython_functions_that_raise_or_need_the_gil(tmp_path):
    (tmp_path / "model.pyx").write_text(CYTHON)
    include = sysconfig.get_paths()["include"]
    for command in (
        [sys.executable, "-m", "cython", "-3", "model.pyx"],
        ["cc", "-shared", "-fPIC", "-I", include, "model.c", "-o", "model.so"],
    ):
        subprocess.run(command, cwd=tmp_path, check=True)
    code = """
        import model, pyhybrid, scipy
        for workers in 1, 2:
            for name in "fragile", "with_objects":
                fun = scipy.LowLevelCallable.from_cython(model, name)
                settings = {"x0": [[-2], [2], [4]], "max_evals": 3, "workers": workers}
                result = pyhybrid.minimize(fun, [(-5, 5)], on_error="skip", **settings)
                print(result.x[0], result.fun, result.nfail)
    """
    with start_script(code, cwd=tmp_path) as process:
        assert process.communicate(timeout=60) == ("4.0 -1.0 1\n-2.0 -2.0 0\n" * 2, "")


ROW = CFUNCTYPE(c_size_t, c_size_t, POINTER(c_double), c_size_t, POINTER(c_double), c_void_p)


def writing(fun):
    """A function pointer that writes the row which `fun` returns."""

    def write(n, x, room, row, data):
        numbers = fun(np.array(x[:n]))
        for at, number in enumerate(numbers[:room]):
            row[at] = number
        return len(numbers)

    return ROW(write)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_pointer_gives_a_row(workers):
    def fun(x):
        return [bowl(x), 2 - x[0], x[1] - x[2]]

    def offsets(x):
        return [*(x - 1), x.sum() - 7]

    settings = QUICK | {"inequalities": 1, "equalities": 1}
    result = pyhybrid.minimize(writing(fun), BOX, workers=workers, **settings)
    assert bits(result) == bits(pyhybrid.minimize(fun, BOX, **settings))
    fit = pyhybrid.least_squares(writing(offsets), BOX, workers=workers, seed=1, max_evals=300)
    assert fit.x == pytest.approx([2, 2, 2], abs=1e-5)
    assert fit.residuals == pytest.approx([1, 1, 1, -1], abs=1e-5)


def test_a_row_of_no_length_is_a_failure_and_one_of_another_a_mistake():
    fun = writing(lambda x: [x[0]] * int(x[0]))
    settings = {"bounds": [(0, 5)], "inequalities": 1, "max_evals": 2, "on_error": "skip"}
    result = pyhybrid.minimize(fun, x0=[[0], [2]], **settings)
    assert (result.fun, result.nfail) == (2, 1)
    with pytest.raises(ValueError, match="then 1 constraint values"):
        pyhybrid.minimize(fun, x0=[[2], [4]], **settings)
    with pytest.raises(TypeError, match="must give several numbers"):
        pyhybrid.minimize(OURS(pointed_bowl), **settings)
