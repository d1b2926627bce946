"""Each variation kernel against its equation, bit for bit, on every SIMD level."""

import numpy as np
import pytest
from native_calls import assert_same_bits, padded
from operator_bench import Bench, halves, leading, uniform

SIZE = 11


@pytest.fixture(params=[1, 7, 8, 21, 45])
def bench(request, native, kernels):
    return Bench(native, kernels, request.param, SIZE)


@pytest.fixture
def plan(bench):
    """Two children for each recipe, then its parent, mate and weight."""
    arrays = bench.points(SIZE, 2), bench.points(SIZE), bench.points(SIZE)
    weights = np.linspace(0, 1, SIZE)[:, None].copy()
    bench("plan", *arrays, weights)
    return *arrays, weights


def test_copy_writes_one_row(bench, plan):
    children, parents, _, _ = plan
    beside = children[:, 1].copy()
    bench("copy_rows")
    assert_same_bits(children, np.stack([parents, beside], axis=1))


def test_arithmetic_crossover(bench, plan):
    children, p, q, a = plan
    bench("blend_rows")
    assert_same_bits(children[:, 0], bench.clamp(q + a * (p - q)))
    assert (abs(children[:, 0] - (a * p + (1 - a) * q)) <= 1e-15 * padded(bench.width)).all()


def test_arithmetic_crossover_with_a_weight_for_each_gene(bench, plan):
    children, p, q, _ = plan
    step = uniform(leading(bench, 16)) * (p - q)
    bench("blend_genes")
    assert_same_bits(children, bench.clamp(np.stack([q + step, p - step], axis=1)))


def test_uniform_crossover(bench, plan):
    children, p, q, rate = plan
    swaps = uniform(leading(bench, 16)) < rate
    bench("swap_genes")
    assert_same_bits(children, np.stack([np.where(swaps, q, p), np.where(swaps, p, q)], axis=1))


def test_normal_step(bench, plan):
    children, _, _, scale = plan
    normals = bench.random.normal(size=(SIZE, bench.stride))
    expected = bench.clamp(children[:, 0] + scale * normals)
    bench("perturb", normals)
    np.testing.assert_array_equal(children[:, 0], expected)


def test_bee_move_of_each_gene(bench, plan):
    children, _, _, rate = plan
    x, others, changed = children[:, 0].copy(), bench.points(5), np.zeros(SIZE, bool)
    u, pick = halves(bench.words())
    y = np.take_along_axis(others, (pick * len(others)).astype(int), axis=0)
    with np.errstate(all="ignore"):
        r = u * (2 / rate) - 1
        expected = np.where(u < rate, bench.clamp(x + r * (x - y)), x)
    bench("move_genes", others, len(others), changed)
    np.testing.assert_array_equal(children[:, 0], expected)
    np.testing.assert_array_equal(changed, (u < rate)[:, : bench.dim].any(axis=1))


def test_flight_clamps_the_position_but_not_the_velocity(bench):
    rows, w = bench.points(SIZE, 5), bench.random.random((SIZE, 1))
    _, v, x, own, social = rows.transpose(1, 0, 2)
    words = leading(bench, 32)
    r1, r2 = uniform(words), uniform(words << np.uint64(16))
    velocity = w * v + 1.5 * r1 * (own - x) + 2.5 * r2 * (social - x)
    bench("fly", rows, w, 1.5, 2.5)
    np.testing.assert_array_equal(rows[:, 1], velocity)
    np.testing.assert_array_equal(rows[:, 0], bench.clamp(x + velocity))


def test_a_velocity_never_decays_into_subnormal_numbers(bench):
    rows = np.zeros((SIZE, 5, bench.stride))
    rows[:, 1] = 3e-308
    bench("fly", rows, np.full(SIZE, 0.5), 2.0, 2.0)
    assert not rows[:, 1].any()


@pytest.mark.parametrize("mean", [1e-6, 19.5, 1e7, 1e16])
def test_exponential_waits(native, kernels, levels, mean):
    found = []
    for table in (kernels, levels["plain"]):
        bench = Bench(native, table, 16, SIZE)
        found.append(np.empty((SIZE, 16)))
        bench("waits", mean, found[-1], found[-1].size)
    words = bench.words().ravel()[: SIZE * 8].reshape(SIZE, 8)
    low, high = halves(words)
    expected = np.minimum(-mean * np.log(np.hstack([high, low]) + 2.0**-33), 2.0**52)
    np.testing.assert_allclose(found[0], expected, rtol=1e-8)
    assert_same_bits(*found)
