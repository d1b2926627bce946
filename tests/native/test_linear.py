"""Linear algebra against NumPy, on every SIMD level."""

import ctypes

import numpy as np
import pytest
from native_calls import BLOCK, assert_same_bits, call, padded

pytestmark = pytest.mark.parametrize("n", [1, 7, 8, 21])


def numbers(seed, *shape):
    random = np.random.default_rng(seed)
    return random.choice([-1, 1], shape) * 10 ** random.uniform(-6, 7, shape)


def positive_definite(n):
    root = np.random.default_rng(n).normal(size=(n, 2 * n))
    return root @ root.T


def cholesky(native, kernels, matrix):
    factor = np.full_like(padded(matrix), np.nan)
    arguments = kernels, padded(np.triu(matrix)), len(matrix), factor
    return factor if call(native.ph_cholesky, *arguments, returns=ctypes.c_bool) else None


def test_dot_sums_in_one_fixed_order(native, kernels, n):
    a, b = padded(numbers(1, 2, n))
    lanes = sum((a * b).reshape(-1, BLOCK))
    while len(lanes) > 1:
        lanes = np.add(*np.split(lanes, 2))
    assert call(native.shim_dot, kernels, a, b, len(a), returns=ctypes.c_double) == lanes[0]


def test_blend(native, kernels, n):
    x, y = padded(numbers(2, 2, n))
    expected = 0.3 * y + 1.7 * x
    call(native.shim_blend, kernels, y, 0.3, x, 1.7, len(y))
    assert_same_bits(y, expected)


@pytest.mark.parametrize("order", ["C", "F"])
def test_add_product_adds_its_terms_in_turn(native, kernels, n, order):
    for rows, inner in [(1, 1), (4, 3), (11, 9)]:
        a = np.array(numbers(3, rows, inner), order=order)
        b, out = padded(numbers(4, inner, n)), padded(numbers(5, rows, n))
        expected = sum(map(np.outer, a.T, b), start=out)
        steps = [step // a.itemsize for step in a.strides]
        arguments = out, a.ravel(order), *steps, b, rows, inner, b.shape[1]
        call(native.shim_add_product, kernels, *arguments)
        np.testing.assert_array_equal(out, expected)


def test_cholesky(native, kernels, levels, n):
    matrix = positive_definite(n)
    factor = cholesky(native, kernels, matrix)
    np.testing.assert_allclose(factor, padded(np.linalg.cholesky(matrix).T), atol=1e-13)
    assert_same_bits(factor, cholesky(native, levels["plain"], matrix))


@pytest.mark.parametrize("corner", [-1.0, np.nan, np.inf])
def test_cholesky_refuses_what_is_not_positive_definite(native, kernels, n, corner):
    matrix = positive_definite(n)
    matrix[-1, -1] = corner
    assert cholesky(native, kernels, matrix) is None


def test_triangular_solves_invert_the_matrix(native, kernels, n):
    matrix, given = positive_definite(n), np.arange(n) - 2.0
    factor, x = cholesky(native, kernels, matrix), padded(given)
    call(native.ph_solve_transposed, kernels, factor, n, x)
    call(native.ph_solve_upper, kernels, factor, n, x)
    np.testing.assert_allclose(x, padded(np.linalg.solve(matrix, given)), atol=1e-12)
