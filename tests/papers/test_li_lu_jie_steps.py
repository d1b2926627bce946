"""cga and hcga, step by step."""

import numpy as np
import pytest
from scipy import stats
from stepping import bowl, finish_generation, shared_genes, started, step, unclamped

import pyhybrid

SHAPES = {"cga": (1, 20, 20), "hcga": (8, 5, 10)}
SHIFTS = [(a, b) for a in (1, 0, -1) for b in (1, 0, -1) if a or b]


def neighbors(method):
    cells = np.arange(400).reshape(SHAPES[method])
    return np.stack([np.roll(cells, shift, (1, 2)).ravel() for shift in SHIFTS], axis=1)


def best_neighbors(method, values):
    around = neighbors(method)
    return around[range(400), values[around].argmin(axis=1)]


def replaced(cells, where, points, is_greedy=True):
    cells, wins = cells.copy(), (bowl(points) < bowl(cells[where])) | (not is_greedy)
    cells[where[wins]] = points[wins]
    return cells


@pytest.mark.parametrize("method", SHAPES)
def test_living_cells_cross_with_their_best_living_neighbour(method):
    optimizer = started(method, 6, crossover_rate=1, alive_share=0.25)
    cells, alive = optimizer.population, optimizer.alive
    mates = best_neighbors(method, np.where(alive, bowl(cells), np.inf))
    crossing = np.flatnonzero(alive & alive[mates])
    assert len(crossing) < alive.sum()
    p, q = cells[crossing], cells[mates[crossing]]
    one, other = step(optimizer).reshape(-1, 2, 6).transpose(1, 0, 2)
    np.testing.assert_allclose(one + other, p + q, atol=1e-13)
    assert stats.kstest(((one - q) / (p - q)).ravel(), "uniform").pvalue > 1e-3
    better = np.where((bowl(other) < bowl(one))[:, None], other, one)
    np.testing.assert_array_equal(optimizer.population, replaced(cells, crossing, better))


def test_most_living_cells_cross():
    optimizer = started("cga", 2, pop_size=1600, alive_share=1)
    assert stats.binomtest(len(optimizer.ask()) // 2, 1600, 0.8).pvalue > 1e-3


def test_cga_redraws_one_gene_and_always_keeps_the_mutant():
    optimizer = started("cga", 6, crossover_rate=0, mutation_rate=0.5)
    cells, alive = optimizer.population, optimizer.alive
    mutants = step(optimizer)
    where = shared_genes(mutants, cells).argmax(axis=1)
    assert alive[where].all() and ((mutants != cells[where]).sum(axis=1) == 1).all()
    assert stats.binomtest(len(where), int(alive.sum()), 0.5).pvalue > 1e-3
    assert stats.chisquare((mutants != cells[where]).sum(axis=0)).pvalue > 1e-3
    np.testing.assert_array_equal(optimizer.population, replaced(cells, where, mutants, False))


@pytest.mark.parametrize("greedy", [False, True])
@pytest.mark.parametrize(("inertia", "c1", "c2"), [(1, 0, 0), (0, 0, 2), (0.5, 2, 0)])
def test_hcga_mutates_by_equations_1_to_3(inertia, c1, c2, greedy):
    options = {"inertia": inertia, "c1": c1, "c2": c2, "greedy": greedy, "migration_interval": 2}
    optimizer = started("hcga", 5, mutation_rate=1, **options)
    firsts = bests = optimizer.population
    everyone, draws = np.arange(400), []
    for t in range(1, 6):
        previous, living = optimizer.population, np.flatnonzero(optimizer.alive)
        step(optimizer)
        cells = optimizer.population
        bests = replaced(bests, everyone, cells)
        mutants = step(optimizer)
        guides = previous[best_neighbors("hcga", bowl(previous))]
        pull = (c1 * (bests - cells) + c2 * (guides - cells))[living]
        drifted = (cells + inertia * (bests - firsts) / t)[living]
        np.testing.assert_allclose(mutants[pull == 0], drifted.clip(-10, 10)[pull == 0], atol=1e-13)
        free = (pull != 0) & unclamped(drifted) & unclamped(drifted + pull)
        draws += list((mutants - drifted)[free] / pull[free])
        cells = replaced(cells, living, mutants, greedy)
        assert t % 2 == 0 or (optimizer.population == cells).all()
        bests = replaced(replaced(bests, everyone, cells), everyone, optimizer.population)
    if c2 or (c1 and not greedy):
        assert stats.kstest(draws, "uniform").pvalue > 1e-3


def test_hcga_mutates_few_genes_and_spares_unchanged_cells():
    optimizer = started("hcga", 20, crossover_rate=0)
    genes = 20 * int(optimizer.alive.sum())
    moved = 20 - shared_genes(optimizer.ask(), optimizer.population).max(axis=1)
    assert moved.min() > 0 and stats.binomtest(int(moved.sum()), genes, 0.05).pvalue > 1e-3


@pytest.mark.parametrize("method", SHAPES)
@pytest.mark.parametrize("rule", [{}, {"survive": [2, 3], "born": [3]}])
def test_life(method, rule):
    optimizer = started(method, 2, **rule)
    assert stats.binomtest(int(optimizer.alive.sum()), 400, 0.5).pvalue > 1e-3
    for _ in range(3):
        alive = optimizer.alive
        count = alive[neighbors(method)].sum(axis=1)
        survives = np.isin(count, rule.get("survive", [2, 4, 6, 8]))
        expected = np.where(alive, survives, np.isin(count, rule.get("born", [1, 3, 5, 7])))
        finish_generation(optimizer)
        islands = SHAPES[method][0]
        lives_on = expected.reshape(islands, -1).any(axis=1).repeat(400 // islands)
        np.testing.assert_array_equal(optimizer.alive[lives_on], expected[lives_on])
        assert lives_on.mean() > 0.5
        assert optimizer.measure("alive_share") == optimizer.alive.mean()


def test_an_island_with_no_living_cell_draws_its_states_again():
    optimizer = started("hcga", 2, survive=[], born=[])
    before = optimizer.alive
    finish_generation(optimizer)
    assert optimizer.alive.reshape(8, 50).any(axis=1).all() and (optimizer.alive != before).any()


def test_the_best_fifth_replaces_the_worst_of_the_next_island_every_20_generations():
    optimizer = started("hcga", 3, crossover_rate=0, mutation_rate=0)
    islands = optimizer.population.reshape(8, 50, 3)
    for _ in range(19):
        finish_generation(optimizer)
    np.testing.assert_array_equal(optimizer.population, islands.reshape(400, 3))
    finish_generation(optimizer)
    order, expected = bowl(islands).argsort(axis=1), islands.copy()
    for k in range(8):
        expected[k, order[k, :-11:-1]] = islands[k - 1, order[k - 1, :10]]
    np.testing.assert_array_equal(optimizer.population, expected.reshape(400, 3))


@pytest.mark.parametrize("method", SHAPES)
def test_selection_only_copies_better_living_neighbours_at_once(method):
    optimizer = started(method, 3, selection_only=True)
    for _ in range(4):
        cells, alive = optimizer.population, optimizer.alive
        mates = best_neighbors(method, np.where(alive, bowl(cells), np.inf))
        where = np.flatnonzero(alive & alive[mates])
        finish_generation(optimizer)
        expected = replaced(cells, where, cells[mates[where]])
        np.testing.assert_array_equal(optimizer.population, expected)


def test_too_many_islands_are_refused():
    with pytest.raises(ValueError, match="pop_size must be at least 4 times islands"):
        pyhybrid.Optimizer([(0, 1)], method="hcga", options={"pop_size": 30, "islands": 8})
