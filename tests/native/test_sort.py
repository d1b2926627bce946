"""Ranking against NumPy, on every SIMD level."""

import ctypes

import numpy as np
import pytest
from native_calls import call

SIZES = [*range(1, 20), 31, 32, 33, 63, 64, 65, 100, 127, 128, 129, 257, 1000, 70_000]

KEYS = {
    "spread": lambda random, n: random.choice([-1, 1], n) * 10 ** random.uniform(-300, 150, n),
    "tied": lambda random, n: random.choice([-1.0, -0.0, 0.0, 2.0, 1e150], n),
    "adjacent": lambda random, n: 1 + random.integers(0, 300, n) * 2.0**-52,
    "nested": lambda random, n: random.choice([-1, 1], n) * (1 + 2 ** random.uniform(-52, 9, n)),
    "constant": lambda random, n: np.ones(n),
    "rising": lambda random, n: np.arange(float(n)),
    "falling": lambda random, n: -np.arange(float(n)),
    "damaged": lambda random, n: random.choice([np.nan, np.inf, -np.inf, 1.0], n),
}


@pytest.mark.parametrize("kind", KEYS)
def test_argsort_is_stable_and_argmin_is_its_first(native, kernels, kind):
    for n in SIZES:
        keys = KEYS[kind](np.random.default_rng(n), n)
        expected = np.where(np.isnan(keys), np.inf, keys).argsort(kind="stable")
        order = np.empty(n, np.uint32)
        scratch = np.empty(call(native.ph_sort_scratch_size, n, returns=ctypes.c_size_t), np.uint8)
        call(native.ph_argsort, kernels, keys, n, order, scratch)
        np.testing.assert_array_equal(order, expected)
        least = call(native.ph_argmin, kernels, keys, n, returns=ctypes.c_size_t)
        assert least == expected[0] or (least < n and not (keys < np.inf).any())
