"""The generator against its published output, and the distributions against their formulas."""

import math

import numpy as np
import pytest
from native_calls import BLOCK, assert_same_bits, call, padded

# The output of the authors' reference programs, as the Rust crate rand_xoshiro lists it.
XOSHIRO_FROM_1_2_3_4 = [
    41943041, 58720359, 3588806011781223, 3591011842654386, 9228616714210784205,
    9973669472204895162, 14011001112246962877, 12406186145184390807, 15849039046786891736,
    10450023813501588000,
]  # fmt: skip
SPLITMIX_FROM_1477776061723855037 = [
    1985237415132408290, 2979275885539914483, 13511426838097143398, 8488337342461049707,
    15141737807933549159,
]  # fmt: skip


def seed_words(native, kernels, seed):
    words = np.empty((4, BLOCK), np.uint64)
    call(native.shim_seed_words, kernels, seed, words)
    return words


def bits(native, kernels, words, blocks):
    out = np.empty((blocks, BLOCK), np.uint64)
    call(native.shim_bits, kernels, words, out, out.size)
    return out


def fractions(words):
    return (words >> np.uint64(12)) * 2.0**-52


def draw(function, kernels, seed, count):
    out = np.full(count + BLOCK, np.nan)
    call(function, kernels, seed, out, count)
    assert np.isnan(out[count:]).all()
    return out[:count]


def test_seeding_is_splitmix64(native, kernels):
    words = seed_words(native, kernels, 1477776061723855037)
    assert words.T.ravel()[:5].tolist() == SPLITMIX_FROM_1477776061723855037


@pytest.mark.parametrize("lane", range(BLOCK))
def test_each_lane_is_xoshiro256_plus_plus(native, kernels, lane):
    words = seed_words(native, kernels, 1)
    words[:, lane] = [1, 2, 3, 4]
    assert bits(native, kernels, words, 10)[:, lane].tolist() == XOSHIRO_FROM_1_2_3_4


def test_uniform_numbers_are_the_top_52_bits(native, kernels):
    expected = fractions(bits(native, kernels, seed_words(native, kernels, 5), 100))
    assert_same_bits(draw(native.shim_uniform, kernels, 5, 800), expected.ravel())


@pytest.mark.parametrize("dim", [1, 3, 8, 13])
def test_points_are_scaled_uniform_numbers(native, kernels, dim):
    lower = -np.geomspace(1e-6, 1e7, dim)
    limits = padded([lower, -2 * lower, -3 * lower])
    rows = np.full((9, limits.shape[1]), np.nan)
    call(native.shim_points, kernels, 5, dim, limits, rows, len(rows))
    uniform = draw(native.shim_uniform, kernels, 5, rows.size).reshape(rows.shape)
    np.testing.assert_array_equal(rows, limits[0] + uniform * limits[2])


@pytest.mark.parametrize("blocks", [1, 2, 501])
def test_normal_numbers_follow_box_and_muller(native, kernels, blocks):
    words = bits(native, kernels, seed_words(native, kernels, 5), blocks + blocks % 2)
    radius = np.sqrt(-2 * np.log1p(-fractions(words[::2])))
    angle = (fractions(words[1::2]) - 0.5) * np.pi / 2
    mirror = words[1::2] % np.uint64(4)
    angle = np.where(mirror % 2, np.pi / 2 - angle, angle) + np.pi * (mirror // 2)
    expected = np.hstack([radius * np.cos(angle), radius * np.sin(angle)]).ravel()
    normal = draw(native.shim_normal, kernels, 5, blocks * BLOCK)
    np.testing.assert_allclose(normal, expected[: normal.size], rtol=0, atol=1e-14)


def test_normal_numbers_are_normal_and_uncorrelated(native, levels):
    x = draw(native.shim_normal, levels["plain"], 7, 400_000)
    for edge in np.linspace(-4, 4, 17):
        share = math.erfc(-edge / math.sqrt(2)) / 2
        assert abs(np.mean(x < edge) - share) < 4 * math.sqrt(share * (1 - share) / x.size)
    for power in (1, 2):
        for lag in (1, BLOCK):
            assert abs(np.corrcoef(x[lag:] ** power, x[:-lag] ** power)[0, 1]) < 4 / x.size**0.5


def test_normal_numbers_have_the_same_bits_on_every_level(native, levels):
    plain = draw(native.shim_normal, levels["plain"], 3, 8_008)
    for kernels in levels.values():
        assert_same_bits(draw(native.shim_normal, kernels, 3, 8_008), plain)


def test_cauchy_numbers_are_tangents_of_uniform_angles_on_every_level(native, levels):
    x = draw(native.shim_cauchy, levels["plain"], 7, 80_000)
    shares = np.sort(np.arctan(x)) / np.pi + 0.5
    assert abs(shares - np.linspace(0, 1, x.size)).max() < 2 / x.size**0.5
    for kernels in levels.values():
        assert_same_bits(draw(native.shim_cauchy, kernels, 7, x.size), x)
