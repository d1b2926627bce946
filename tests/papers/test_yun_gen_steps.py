"""ga, aga, ga-pso, aga-pso and pso, step by step."""

import numpy as np
import pytest
from scipy import stats
from stepping import best_of, bowl, shared_genes, started, step, unclamped


def test_ga_crosses_disjoint_pairs_with_one_weight_and_the_best_survive():
    optimizer = started("ga", 5, pop_size=21, crossover_rate=1, mutation_rate=0)
    parents = optimizer.population
    children = step(optimizer)
    pairs = []
    for one, other in children.reshape(10, 2, 5):
        p, q = np.argwhere(np.isclose(parents[:, None] + parents, one + other).all(axis=-1))[0]
        a = (one - parents[q]) / (parents[p] - parents[q])
        assert 0 < a[0] < 1 and np.ptp(a) < 1e-9
        pairs += [p, q]
    [single] = set(range(21)) - set(pairs)
    expected = best_of(21, parents, children, parents[[single]])
    np.testing.assert_array_equal(optimizer.population, expected)


def test_ga_redraws_genes_and_its_unchanged_offspring_compete_unscored():
    optimizer = started("ga", 10, pop_size=500, crossover_rate=0)
    parents = optimizer.population
    mutants = step(optimizer)
    shared = shared_genes(mutants, parents)
    assert stats.binomtest(int((10 - shared.max(axis=1)).sum()), 5000, 0.05).pvalue > 1e-3
    assert shared.max() < 10
    clones = np.delete(parents, shared.argmax(axis=1), axis=0)
    np.testing.assert_array_equal(optimizer.population, best_of(500, parents, mutants, clones))


def test_ga_crosses_half_of_its_pairs():
    crossed = len(step(started("ga", 2, pop_size=4000, mutation_rate=0))) // 2
    assert stats.binomtest(crossed, 2000, 0.5).pvalue > 1e-3


@pytest.mark.parametrize(
    "fun", [bowl, lambda x: bowl(x) - 100, lambda x: np.where(x[:, 0] > -6, np.nan, bowl(x))]
)
def test_aga_raises_its_rates_while_the_mean_falls(fun):
    optimizer = started("aga", 6, fun, crossover_step=0.2)
    rises = 0
    for _ in range(60):
        before = np.nanmean(optimizer.population_values)
        step(optimizer, fun)
        after = np.nanmean(optimizer.population_values)
        rises += (before - after) / abs(after) >= 0.1
        assert optimizer.measure("crossover_rate") == pytest.approx(min(1, 0.5 + 0.2 * rises))
        assert optimizer.measure("mutation_rate") == pytest.approx(0.05 + 0.005 * rises)
    assert 0 < rises < 60


def test_aga_read_literally_also_lowers_its_rates():
    options = {"offspring": "children", "crossover_rate": 1, "crossover_step": 0}
    optimizer = started("aga", 6, pop_size=20, **options)
    rate, signs = 0.05, set()
    for _ in range(60):
        before = optimizer.population_values.mean()
        after = bowl(step(optimizer)).mean()
        sign = int(before / after - 1 >= 0.1) - int(before / after - 1 <= -0.1)
        rate = max(0, rate + 0.005 * sign)
        signs.add(sign)
        assert optimizer.measure("mutation_rate") == pytest.approx(rate)
    assert signs == {-1, 0, 1}


def test_ga_keeps_its_rates():
    optimizer = started("ga", 6)
    for _ in range(10):
        step(optimizer)
    assert (optimizer.measure("crossover_rate"), optimizer.measure("mutation_rate")) == (0.5, 0.05)


@pytest.mark.parametrize("method", ["ga-pso", "aga-pso"])
def test_the_worse_half_flies_towards_the_best(method):
    optimizer = started(method, 100, pop_size=40, c1=0.25, c2=0.75)
    ranked = optimizer.population
    fliers = step(optimizer)[:20]
    pull = (fliers - ranked[20:]) / (ranked[0] - ranked[20:])
    assert stats.kstest(pull.ravel(), stats.trapezoid(0.25, 0.75).cdf).pvalue > 1e-3
    assert (shared_genes(fliers, optimizer.population).max(axis=1) == 100).all()


@pytest.mark.parametrize("method", ["ga-pso", "aga-pso"])
def test_a_velocity_travels_with_its_individual_and_starts_at_rest(method):
    # Every breeder crosses, since a clone would look like its parent but be at rest.
    options = {"c1": 0.3, "c2": 0, "inertia_min": 0.6, "inertia_max": 0.6, "crossover_rate": 1}
    optimizer = started(method, 8, pop_size=32, **options)
    velocities, carried = {}, 0
    for _ in range(8):
        ranked = optimizer.population
        for x, moved in zip(ranked[16:], step(optimizer), strict=False):
            carried += x.tobytes() in velocities
            change = moved - x - 0.6 * velocities.pop(x.tobytes(), 0)
            if unclamped(moved).all():
                assert (abs(change - 0.15 * (ranked[0] - x)) <= 0.15001 * abs(ranked[0] - x)).all()
            velocities[moved.tobytes()] = moved - x
    assert 30 < carried < 7 * 16


def test_ga_pso_crosses_each_breeder_with_the_next_in_rank():
    optimizer = started("ga-pso", 5, pop_size=20, mutation_rate=0)
    p = optimizer.population[:10]
    fliers, children = np.split(step(optimizer), 2)
    q = np.roll(p, -1, axis=0)
    a = (children - q) / (p - q)
    assert (np.ptp(a, axis=1) < 1e-9).all() and (abs(a - 0.5) < 0.5).all()
    expected = best_of(20, best_of(10, p, children), fliers)
    np.testing.assert_array_equal(optimizer.population, expected)


def test_ga_pso_mutates_by_a_uniform_multiple_of_a_normal_step():
    optimizer = started("ga-pso", 100, pop_size=600, crossover_rate=0, mutation_scale=1e-3)
    parents = optimizer.population[:300]
    mutants = step(optimizer)[300:]
    assert stats.binomtest(len(mutants), 300, 0.2).pvalue > 1e-3
    steps = mutants - parents[abs(mutants[:, None] - parents).sum(axis=-1).argmin(axis=1)]
    scales = steps.std(axis=1, keepdims=True)
    assert stats.kstest(scales.ravel() * 1e3, "uniform").pvalue > 1e-3
    assert stats.kstest((steps / scales).ravel(), "norm").pvalue > 1e-3


@pytest.mark.parametrize("neighborhood", ["global", "ring"])
def test_pso_pulls_towards_the_best_of_the_neighbourhood(neighborhood):
    optimizer = started("pso", 50, neighborhood=neighborhood, constriction=0.5, c1=0, c2=0.4)
    x = bests = optimizer.population
    velocity, draws = 0, []
    reach = range(-1, 2) if neighborhood == "ring" else range(40)
    around = (np.arange(40)[:, None] + reach) % 40
    for _ in range(5):
        way = bests[around[range(40), bowl(bests)[around].argmin(axis=1)]] - x
        moved = step(optimizer)
        draws += list((moved - x - 0.5 * velocity)[way != 0] / (0.2 * way[way != 0]))
        bests = np.where((bowl(moved) < bowl(bests))[:, None], moved, bests)
        x, velocity = moved, moved - x
    assert stats.kstest(draws, "uniform").pvalue > 1e-3


def test_pso_pulls_towards_each_particles_own_best():
    optimizer = started("pso", 50, constriction=0.5, c1=2, c2=1e-6)
    first = optimizer.population
    second = step(optimizer, lambda x: np.full(len(x), 1e9))
    pull = (step(optimizer) - second) / (first - second + 1e-300)
    # Inertia gives -0.5, the own best U(0, 1), and the swarm's best a positive ratio of draws.
    moving = (second != first).any(axis=1)
    assert pull[moving].max() == pytest.approx(0.5, abs=0.1)
