"""abc and gaabc, step by step."""

import numpy as np
import pytest
from scipy import stats
from stepping import best_of, bowl, finish_generation, shared_genes, started, step, unclamped


def keep_better(sources, trials):
    """The sources after the trials, and the one that each trial came from."""
    visited = shared_genes(trials, sources).argmax(axis=1)
    sources = sources.copy()
    for i, trial in zip(visited, trials, strict=True):
        if bowl(trial) < bowl(sources[i]):
            sources[i] = trial
    return sources, visited


def fitness(values):
    return np.nan_to_num(np.where(values >= 0, 1 / (1 + abs(values)), 1 + abs(values)))


def test_bees_move_one_gene_and_better_trials_win_in_order():
    optimizer = started("abc", 9, pop_size=30)
    for phase in ["employed", "onlookers"] * 3:
        sources = optimizer.population
        trials = step(optimizer)
        expected, visited = keep_better(sources, trials)
        assert ((trials != sources[visited]).sum(axis=1) <= 1).all()
        assert (list(visited) == list(range(30))) == (phase == "employed")
        np.testing.assert_array_equal(optimizer.population, expected)
    assert optimizer.result.nit == 3


def test_the_bees_move_follows_equation_1():
    sources = np.array([[-1.0] * 4, [2.0] * 4])
    optimizer = started("abc", 4, lambda x: np.zeros(len(x)), sources, pop_size=2, limit=10**6)
    step(optimizer)  # the first generation has nothing to add
    trials = np.concatenate([step(optimizer, lambda x: np.ones(len(x))) for _ in range(400)])
    own = shared_genes(trials, sources).argmax(axis=1)
    r = (trials - sources[own]) / (sources[own] - sources[1 - own])
    assert stats.kstest(r.sum(axis=1), stats.uniform(-1, 2).cdf).pvalue > 1e-3
    assert stats.chisquare((r != 0).sum(axis=0)).pvalue > 1e-3


@pytest.mark.parametrize(("limit", "options"), [(15, {}), (4, {"limit": 4})])
def test_the_scout_abandons_the_source_with_the_most_failures(limit, options):
    def flat(points):
        return np.zeros(len(points))

    optimizer = started("abc", 3, flat, pop_size=5, **options)
    failures, scouts = np.zeros(5, int), 0
    for _ in range(25):
        sources = optimizer.population
        for _ in range(2):
            np.add.at(failures, shared_genes(step(optimizer, flat), sources).argmax(axis=1), 1)
        if failures.max() > limit:
            [sources[failures.argmax()]] = step(optimizer, lambda x: flat(x) - 0.0)
            failures[failures.argmax()] = 0
            scouts += 1
        np.testing.assert_array_equal(optimizer.population, sources)
    assert scouts > 3 and optimizer.result.nit == 25


def lags(values):
    return np.minimum(1, (values - values.min()) / (values.mean() - values.min()))


def test_gaabc_reports_its_self_adaptive_rates():
    optimizer = started("gaabc", 5)
    s = lags(optimizer.population_values[:50])
    assert optimizer.measure("crossover_rate") == pytest.approx(np.maximum(0.5, s).mean())
    assert optimizer.measure("mutation_rate") == pytest.approx(np.maximum(0.1, 0.5 * s).mean())


def test_gaabc_selects_by_tournament_and_mutates_worse_parents_more():
    optimizer = started("gaabc", 100, pop_size=201, swap_rate=0)
    parents = optimizer.population[:201]
    children = step(optimizer)[201:]
    rank = shared_genes(children, parents).argmax(axis=1)
    assert stats.kstest((rank + 0.5) / 201, lambda u: 1 - (1 - u) ** 2).pvalue > 1e-3
    rate = np.maximum(0.1, 0.5 * lags(bowl(parents)))[rank]
    hits = (children != parents[rank]).sum(axis=1)
    assert (
        stats.kstest((hits - 100 * rate) / np.sqrt(100 * rate * (1 - rate)), "norm").pvalue > 1e-3
    )


def test_gaabc_swaps_genes_within_pairs_and_spares_unchanged_children():
    optimizer = started("gaabc", 40, pop_size=400, mutation_rate=0, mutation_factor=0)
    parents = optimizer.population[:400]
    children = step(optimizer)[400:]
    shared = np.sort(shared_genes(children, parents), axis=1)
    assert (shared[:, -2:].sum(axis=1) == 40).all() and np.median(shared[:, -1]) < 24
    s = lags(bowl(parents))
    best_of_four = -np.diff((1 - np.arange(401) / 400) ** 4)
    crossing = best_of_four @ np.maximum(0.5, s)
    assert stats.binomtest(len(children) // 2, 200, crossing).pvalue > 1e-3


@pytest.mark.parametrize(
    "fun",
    [
        bowl,
        lambda x: bowl(x) - 500,
        lambda x: 1e-30 * bowl(x),
        lambda x: np.where(x[:, 0] > -3, np.nan, bowl(x)),
    ],
)
def test_gaabc_exchanges_by_revised_fitness(fun):
    optimizer = started("gaabc", 12, fun, pop_size=20, mutation_rate=0.9)
    for _ in range(5):
        step(optimizer, fun)
        bred = optimizer.population[:20]
        finish_generation(optimizer, fun)
        population, colony = np.split(optimizer.population, 2)
        both = np.concatenate([bred, colony])
        own = fitness(fun(both)).reshape(2, 20)
        revised = (own * own.mean() / own.mean(axis=1, keepdims=True)).ravel()
        expected = fun(both[np.lexsort([fun(both), -revised])[:20]])
        np.testing.assert_array_equal(fun(population), np.sort(expected))


def test_gaabc_keeps_the_best_children_and_its_colony_receives_nothing():
    optimizer = started("gaabc", 12, pop_size=20, mutation_rate=0.9)
    for _ in range(3):
        parents, colony = np.split(optimizer.population, 2)
        employed, children = np.split(step(optimizer), 2)
        np.testing.assert_array_equal(optimizer.population[:20], best_of(20, parents, children))
        colony, _ = keep_better(keep_better(colony, employed)[0], step(optimizer))
        np.testing.assert_array_equal(optimizer.population[20:], colony)


def test_gaabc_starts_each_population_spread_out():
    spread = started("gaabc", 1, entropy_threshold=0.16).population
    for x in np.split(spread, 2):
        similarity = 1 - abs(x - x.T)[np.triu_indices(50, 1)] / 20
        assert unclamped(x).all() and np.mean(-similarity * np.log10(similarity)) > 0.1


def test_literal_steps_cross_both_populations_without_tournaments():
    options = {"crossover_rate": 1, "mutation_rate": 0, "mutation_factor": 0}
    optimizer = started("gaabc", 40, pop_size=20, steps="literal", **options)
    parents, colony = np.split(optimizer.population, 2)
    trials, children = np.split(step(optimizer), 2)
    np.testing.assert_array_equal(np.sort(children, axis=0), np.sort(parents, axis=0))
    assert shared_genes(children, parents).max() < 40
    shared = np.sort(shared_genes(trials, colony), axis=1)
    assert (shared[:, -2] > 5).all() and (shared[:, -2:].sum(axis=1) >= 38).all()
    expected = np.where((bowl(trials) < bowl(colony))[:, None], trials, colony)
    np.testing.assert_array_equal(optimizer.population[20:], expected)
    np.testing.assert_array_equal(optimizer.population[:20], best_of(20, parents, children))


def test_literal_steps_mutate_the_colony_at_its_own_adaptive_rates():
    optimizer = started("gaabc", 400, pop_size=51, steps="literal", swap_rate=0)
    colony = optimizer.population[51:]
    moved = (step(optimizer)[:51] != colony).mean(axis=1)
    np.testing.assert_allclose(moved, np.maximum(0.1, 0.5 * lags(bowl(colony))), atol=0.1)


def test_gaabc_with_the_operators_of_ga():
    fixed = {"operators": "ga", "mutation_factor": 0, "crossover_rate": 1}
    optimizer = started("gaabc", 5, pop_size=20, mutation_rate=0, **fixed)
    parents = optimizer.population[:20]
    for one, other in step(optimizer)[20:].reshape(10, 2, 5):
        p, q = np.argwhere(np.isclose(parents[:, None] + parents, one + other).all(axis=-1))[0]
        assert p == q or np.ptp((one - parents[q]) / (parents[p] - parents[q])) < 1e-9
    optimizer = started(
        "gaabc", 50, x0=np.full((20, 50), 3.0), pop_size=20, mutation_rate=1, **fixed
    )
    assert stats.kstest(step(optimizer)[20:].ravel(), stats.uniform(-10, 20).cdf).pvalue > 1e-3
