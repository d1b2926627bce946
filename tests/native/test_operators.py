"""Sparse mutation, the roulette, the entropy start and the grid, against their definitions."""

import numpy as np
import pytest
from operator_bench import Bench, halves
from scipy import stats

WORST_KEY = 1e150


@pytest.fixture
def bench_of(native, levels):
    return lambda *arguments, **named: Bench(native, levels["plain"], *arguments, **named)


def redrawn(bench, rate):
    rows = np.full((bench.size, bench.stride), np.nan)
    bench("redraw", rate, rows)
    assert np.isnan(rows[:, bench.dim :]).all()
    return (rows[:, : bench.dim] - bench.lower) / bench.width


@pytest.mark.parametrize("rate", [0.002, 0.05, 0.6])
@pytest.mark.parametrize("dim", [1, 7, 49])
def test_uniform_mutation_hits_each_gene_on_its_own(bench_of, dim, rate):
    genes = redrawn(bench_of(dim, 100_000 // dim), rate)
    hit = ~np.isnan(genes)
    assert stats.binomtest(int(hit.sum()), hit.size, rate).pvalue > 1e-3
    in_a_row = hit.ravel()[:-1:2] & hit.ravel()[1::2]
    assert stats.binomtest(int(in_a_row.sum()), in_a_row.size, rate**2).pvalue > 1e-3
    assert dim == 1 or stats.chisquare(hit.sum(axis=0)).pvalue > 1e-3
    assert stats.kstest(genes[hit], "uniform").pvalue > 1e-3


@pytest.mark.parametrize(
    ("rate", "share"), [(0.0, 0), (1e-300, 0), (1e-15, 0), (np.nan, 0), (1.0, 1)]
)
def test_uniform_mutation_at_extreme_rates(bench_of, rate, share):
    assert np.isfinite(redrawn(bench_of(49, 30), rate)).mean() == share


@pytest.mark.parametrize(
    "keys",
    [
        np.random.default_rng(1).normal(size=200) * 3,
        10 ** np.random.default_rng(2).uniform(-6, 7, 200),
        np.tile([WORST_KEY, 1e99, 3e99, 2e105], 50),
        np.tile([-1e100, 0, -3e100], 50),
        np.zeros(77),
        np.array([1.0, 0.0]),
    ],
)
def test_roulette_follows_equation_2(bench_of, keys):
    bench = bench_of(1, len(keys))
    fitness = np.where(keys >= 0, 1 / (1 + abs(keys)), 1 + abs(keys)) * (keys < 1e105)
    _, spins = halves(bench.words().ravel()[: len(keys)])
    chosen = np.empty(len(keys), np.uint32)
    bench("roulette", keys, chosen)
    edges = np.cumsum(fitness) / fitness.sum()
    np.testing.assert_array_equal(chosen, np.searchsorted(edges, spins, side="right"))


@pytest.mark.parametrize("key", [WORST_KEY, np.nan, -np.inf])
def test_roulette_without_fitness_is_uniform(bench_of, key):
    bench, chosen = bench_of(1, 50), np.empty(50, np.uint32)
    bench("roulette", np.full(50, key), chosen)
    np.testing.assert_array_equal(chosen, (50 * halves(bench.words().ravel()[:50])[1]).astype(int))


def entropy(bench, rows):
    x = np.array(rows)[:, : bench.dim]
    first, second = np.triu_indices(len(x), 1)
    similarity = 1 - abs(x[first] - x[second]) / bench.width
    return np.mean(-similarity * np.log10(similarity))


@pytest.mark.parametrize("threshold", [0.0, 0.085, 0.098, 0.16])
@pytest.mark.parametrize("dim", [1, 2, 9])
def test_entropy_start_follows_the_plain_rule(bench_of, dim, threshold):
    size, tries = 40, 5
    bench = bench_of(dim, size)
    stream = np.empty((size * tries, bench.stride))
    bench.twin(len(stream))("sample", stream)
    candidates = iter(stream)
    expected = [next(candidates)]
    while len(expected) < size:
        tried = [next(candidates)]
        while len(tried) < tries and entropy(bench, [*expected, tried[-1]]) <= threshold:
            tried.append(next(candidates))
        expected.append(max(tried, key=lambda x: entropy(bench, [*expected, x])))
    rows = np.empty((size, bench.stride))
    bench("entropy_start", threshold, tries, rows)
    np.testing.assert_array_equal(rows, expected)


def neighbors_of(bench):
    neighbors = np.empty((bench.size, 8), np.uint32)
    bench("neighbors", neighbors)
    return neighbors.astype(int)


@pytest.mark.parametrize(
    ("islands", "shape"), [(1, (20, 20)), (2, (10, 20)), (4, (10, 10)), (8, (5, 10)), (16, (5, 5))]
)
def test_the_papers_tori(bench_of, islands, shape):
    cells = np.arange(400).reshape(islands, *shape)
    shifts = [(a, b) for a in (1, 0, -1) for b in (1, 0, -1) if a or b]
    expected = np.stack([np.roll(cells, shift, (1, 2)).ravel() for shift in shifts], axis=1)
    np.testing.assert_array_equal(neighbors_of(bench_of(1, 400, islands)), expected)


@pytest.mark.parametrize("islands", [1, 3, 8])
def test_any_size_makes_tori(bench_of, islands):
    for size in range(4 * islands, 130):
        neighbors = neighbors_of(bench_of(1, size, islands))
        linked = np.zeros((size, size), bool)
        linked[np.arange(size)[:, None], neighbors] = True
        island = np.searchsorted(np.arange(1, islands + 1) * size // islands, range(size), "right")
        assert (island[neighbors] == island[:, None]).all()
        assert (linked == linked.T).all() and not linked.diagonal().any()
        assert size < 9 * islands or (linked.sum(axis=1) == 8).all()
