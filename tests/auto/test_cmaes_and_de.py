import numpy as np
import pytest
from landscapes import batches_of, spot, valley

from pyhybrid import Optimizer, functions, minimize

BOX = [(-5, 5)] * 10


def cost(fun, bounds, method, seed=1, **options):
    """Evaluations to reach 1e-8, or infinity."""
    settings = {"max_evals": 100_000, "target": 1e-8, "vectorized": True, "seed": seed}
    result = minimize(fun, bounds, method=method, options=options, **settings)
    return result.nfev if result.status == "target" else np.inf


def test_cmaes_learns_a_rotated_ellipsoid_as_fast_as_published():
    # Active CMA-ES takes about 4,000 evaluations here, and the plain update 5,500.
    costs = [cost(valley(spot(10, seed), 1e6, seed), BOX, "cmaes", seed) for seed in range(5)]
    assert np.median(costs) < 4500


def test_the_diagonal_form_learns_scales_but_no_rotation():
    f = functions.get("ellipsoid", 40, shift=1)
    assert 2 * cost(f, f.bounds, "cmaes", diagonal=True) < cost(f, f.bounds, "cmaes") < np.inf
    assert cost(valley(spot(10, 1), 1e6), BOX, "cmaes", diagonal=True) == np.inf


@pytest.mark.parametrize("method", ["cmaes", "de"])
def test_only_the_order_of_values_counts_at_first(method):
    fun = valley(spot(10, 2), 100)
    generations = 30 if method == "cmaes" else 1  # DE then weighs its rates by the gains
    runs = [
        batches_of(Optimizer(BOX, method=method, max_iter=generations, seed=1), objective)
        for objective in (fun, lambda x: np.log(fun(x)))
    ]
    np.testing.assert_array_equal(np.vstack(runs[0]), np.vstack(runs[1]))


def test_cmaes_samples_mirrored_pairs_at_right_angles_with_its_step_size():
    options = {"pop_size": 4000, "sigma": 0.01}
    optimizer = Optimizer(BOX, method="cmaes", options=options, seed=1)
    steps = (points := optimizer.ask()) - points.mean(axis=0)
    np.testing.assert_allclose(steps[:2000], -steps[2000:], atol=1e-12)
    np.testing.assert_allclose(np.triu(steps[:8] @ steps[:8].T, 1), 0, atol=1e-12)
    np.testing.assert_allclose(np.cov(steps.T) / 0.1**2, np.eye(10), atol=0.1)


def population_sizes(restarts):
    f = functions.get("rastrigin", 10, shift=1, rotate=1)
    options = {"restarts": restarts}
    optimizer = Optimizer(f.bounds, method="cmaes", options=options, max_evals=40_000, seed=1)
    sizes = [len(batch) for batch in batches_of(optimizer, f)[:-1]]
    return np.array(sizes)[np.flatnonzero(np.diff(sizes, prepend=0))].tolist()


def test_restarts_of_cmaes():
    assert population_sizes("same") == [10]
    assert population_sizes("ipop")[:4] == [10, 20, 40, 80]
    bipop = population_sizes("bipop")
    assert min(bipop[bipop.index(40) :]) < 40 < max(bipop)


@pytest.mark.parametrize("method", ["cmaes", "de"])
def test_an_optimum_on_several_faces_of_the_box(method):
    centre = np.array([7.0, -9, 1, 2, 5, -5, 0, 6, -1, 3])
    least = ((centre - centre.clip(-5, 5)) ** 2).sum()
    assert cost(lambda x: ((x - centre) ** 2).sum(axis=1) - least, BOX, method) < np.inf


def test_cmaes_moves_to_a_cluster_of_told_points():
    centre = spot(10, 3)
    fun, told = valley(centre, 1), centre + np.random.default_rng(0).normal(0, 0.01, (10, 10))
    optimizer = Optimizer(BOX, method="cmaes", seed=1)
    optimizer.tell(told, fun(told))
    assert fun(optimizer.ask()).max() < 0.1


def test_the_population_of_de_shrinks_in_a_line_over_the_budget():
    f = functions.get("rastrigin", 10, shift=1, rotate=1)
    options = {"pop_size": 100, "final_pop_size": 20}
    optimizer = Optimizer(f.bounds, method="de", options=options, max_evals=8000, seed=1)
    sizes = np.array([len(batch) for batch in batches_of(optimizer, f)])
    np.testing.assert_allclose(sizes[1:-1], 100 - 80 * sizes.cumsum()[:-2] / 8000, atol=1.1)


@pytest.mark.parametrize("pop_size", [50, 600])
def test_de_drops_its_worst_individuals(pop_size):
    f = functions.get("rastrigin", 10, shift=1)
    options = {"pop_size": pop_size}
    optimizer = Optimizer(f.bounds, method="de", options=options, max_evals=3000, seed=1)
    parents = np.full(pop_size, np.inf)
    for _ in range(5):
        trials = optimizer.ask()
        optimizer.tell(trials, f(trials))
        survivors = np.sort(np.minimum(parents, f(trials)))
        parents = optimizer.population_values
        np.testing.assert_array_equal(np.sort(parents), survivors[: len(parents)])
        np.testing.assert_array_equal(f(optimizer.population), parents)
    assert len(parents) < pop_size


def test_de_adapts_to_separable_and_to_rotated_problems():
    f = functions.get("rastrigin", 10, shift=1)
    assert cost(f, f.bounds, "de") < np.inf
    assert cost(valley(spot(10, 1), 1e6), BOX, "de") < np.inf
