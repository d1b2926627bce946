"""The kernels that make the trial points of de and cmaes, on every SIMD level."""

import numpy as np
import pytest
from native_calls import padded
from operator_bench import Bench, leading

SIZE = 40


@pytest.fixture(params=[1, 7, 8, 21, 45])
def bench(request, native, kernels):
    return Bench(native, kernels, request.param, SIZE)


def test_differential_mutation_and_binomial_crossover(bench):
    rows, numbers = bench.points(SIZE, 4), bench.random.random((SIZE, 4))
    numbers[:, 2] = np.linspace(0, 1, SIZE)
    numbers[:, 3] = bench.random.integers(bench.dim, size=SIZE)
    x, leader, plus, minus = rows.transpose(1, 0, 2)
    pull, weight, rate, forced = numbers.T[:, :, None]
    mutant = x + pull * (leader - x) + weight * (plus - minus)
    lower, upper, _ = bench.limits
    mutant = np.select([mutant < lower, mutant > upper], [(x + lower) / 2, (x + upper) / 2], mutant)
    crosses = leading(bench, 16) >> np.uint64(48) < np.floor(rate * 2**16)
    crosses |= np.arange(bench.stride) == forced
    trials = np.empty_like(x, order="C")
    bench("differential", rows, numbers, trials)
    np.testing.assert_array_equal(trials, np.where(crosses, mutant, x))


def test_fold_mirrors_a_step_and_bends_it_near_a_bound(bench):
    margin, mean = 0.1, 0.25  # in widths, from the lower bound
    steps = bench.random.uniform(-1.5, 2, (SIZE, bench.dim))
    period = 2 * (1 + 2 * margin)
    u = abs((mean + steps + margin + period / 2) % period - period / 2) - margin
    low, high = (u + margin) ** 2 / (4 * margin), 1 - (u - 1 - margin) ** 2 / (4 * margin)
    expected = np.select([u < margin, u > 1 - margin], [low, high], u)
    rows = margin * bench.width, bench.lower + mean * bench.width, bench.width, steps
    points = np.empty((SIZE, bench.stride))
    bench("fold", *map(padded, rows), points)
    shares = (points[:, : bench.dim] - bench.lower) / bench.width
    np.testing.assert_allclose(shares, expected, atol=1e-14)
    assert not points[:, bench.dim :].any()
