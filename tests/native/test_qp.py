"""The quadratic programme of SQP, against the conditions of Karush, Kuhn and Tucker."""

import ctypes

import numpy as np
import pytest
from native_calls import call, padded


def solve(native, kernels, hessian, gradient, matrix, lower, upper):
    step, multipliers = np.empty(len(gradient)), np.empty(len(lower))
    problem = padded(hessian), padded(gradient), padded(matrix), lower, upper
    arguments = kernels, len(gradient), len(matrix), *problem, step, multipliers
    is_solved = call(native.shim_qp, *arguments, returns=ctypes.c_bool)
    return (step, multipliers) if is_solved else None


@pytest.mark.parametrize(("dim", "rows"), [(1, 1), (3, 9), (8, 4), (13, 30)])
def test_the_answer_is_feasible_and_stationary(native, kernels, dim, rows):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        root, gradient = rng.normal(size=(dim, 2 * dim)), 20 * rng.normal(size=dim)
        normals = np.vstack([np.eye(dim), rng.normal(size=(rows, dim))])
        normals[-1] = 2 * normals[rows // 2]  # a dependent limit
        inside = normals @ rng.normal(size=dim)
        lower = inside - rng.choice([0, 0.5, np.inf], dim + rows, p=[0.1, 0.5, 0.4])
        upper = inside + rng.uniform(0.1, 1, dim + rows)
        hessian = root @ root.T
        step, multipliers = solve(native, kernels, hessian, gradient, normals[dim:], lower, upper)
        reached = normals @ step
        assert (reached >= lower - 1e-9).all() and (reached <= upper + 1e-9).all()
        np.testing.assert_allclose(hessian @ step + gradient, multipliers @ normals, atol=1e-8)
        np.testing.assert_allclose(reached[multipliers > 0], lower[multipliers > 0], atol=1e-9)
        np.testing.assert_allclose(reached[multipliers < 0], upper[multipliers < 0], atol=1e-9)


def test_limits_that_contradict_are_reported(native, kernels):
    lower, upper = np.array([0.0, 0, 3]), np.array([1.0, 1, 4])
    assert solve(native, kernels, np.eye(2), np.ones(2), np.ones((1, 2)), lower, upper) is None
