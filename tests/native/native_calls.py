"""Passing NumPy arrays to the C core through ctypes."""

import ctypes

import numpy as np

BLOCK = 8


def to_c(argument):
    if isinstance(argument, np.ndarray):
        assert argument.flags.c_contiguous
        return ctypes.c_void_p(argument.ctypes.data)
    if isinstance(argument, int):
        return ctypes.c_uint64(argument)
    if isinstance(argument, float):
        return ctypes.c_double(argument)
    return argument


def call(function, *arguments, returns=None):
    """Calls with arrays as pointers, ints as 64 bits and floats as doubles."""
    function.restype = returns
    return function(*map(to_c, arguments))


def padded(rows):
    """A copy whose last axis is filled with zeros to whole blocks."""
    rows = np.asarray(rows, dtype=float)
    widths = [(0, 0)] * (rows.ndim - 1) + [(0, -rows.shape[-1] % BLOCK)]
    return np.ascontiguousarray(np.pad(rows, widths))


def assert_same_bits(a, b):
    """NaNs count as equal, as processors differ in their sign."""
    a, b = (np.where(np.isnan(x), np.nan, x).view(np.uint64) for x in (a, b))
    np.testing.assert_array_equal(a, b)
