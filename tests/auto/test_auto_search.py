"""Each kind of problem that `auto` has a part for. A part that is switched off must be missed."""

import numpy as np
import pytest
from landscapes import rotation, spot, valley

import pyhybrid
from pyhybrid import functions, minimize

SEEDS = range(5)


def solved(fun, bounds, max_evals, target, seeds=SEEDS, **settings):
    """How many of the seeds reach the target."""
    settings |= {"max_evals": max_evals, "target": target}
    return sum(minimize(fun, bounds, seed=seed, **settings).status == "target" for seed in seeds)


def test_it_is_the_default():
    assert minimize(lambda x: x[0], [(0, 1)], max_evals=5).method == "auto"
    assert pyhybrid.Optimizer([(0, 1)]).result.method == "auto"


def test_sqp_solves_a_narrow_smooth_valley():
    task = valley(spot(14, 1), 1e6), [(-5, 5)] * 14, 2000, 1e-8
    assert solved(*task, vectorized=True, options={"trust_region": False}) == 5
    assert solved(*task, vectorized=True, options={"trust_region": False, "sqp": False}) == 0


def test_the_trust_region_solves_a_narrow_smooth_valley():
    task = valley(spot(8, 1), 1e6), [(-5, 5)] * 8, 400, 1e-4
    assert solved(*task, vectorized=True, options={"sqp": False}) == 5
    assert solved(*task, vectorized=True, options={"sqp": False, "surrogate": False}) == 0


def test_sqp_follows_kinks():
    turn, centre = rotation(8, 2), spot(8, 2)
    task = lambda x: np.abs((x - centre) @ turn).sum(axis=-1), [(-5, 5)] * 8, 1500, 1e-4
    assert solved(*task, vectorized=True) >= 4


def test_coordinate_search_solves_a_sum_of_rugged_terms():
    f = functions.get("rastrigin", 30, shift=3)
    assert solved(f, f.bounds, 6000, 1e-8) == 5
    assert solved(f, f.bounds, 6000, 1e-8, options={"coordinate": False}) == 0


def test_populations_see_through_ripples():
    f = functions.get("rastrigin", 5, shift=4, rotate=4)
    assert solved(f, f.bounds, 50_000, 1e-8) >= 4


def test_plateaus_do_not_hold_it():
    smooth = valley(spot(8, 5), 100)
    assert solved(lambda x: np.floor(smooth(x)), [(-5, 5)] * 8, 3000, 0, vectorized=True) == 5


@pytest.mark.parametrize("dim", [1, 2, 10, 100, 1000])
def test_twenty_evaluations_for_each_dimension_get_far(dim):
    f = functions.get("sphere", dim, shift=dim)
    assert minimize(f, f.bounds, max_evals=20 * dim, seed=1).fun < 1e-6


def test_variables_of_very_different_scale():
    scales, fun = np.geomspace(1e-9, 1e9, 7), valley(spot(7, 6), 1e3)
    bounds = np.outer(scales, [-5, 5])
    assert solved(lambda x: fun(x / scales), bounds, 1000, 1e-8, vectorized=True) == 5


def test_scales_that_the_box_does_not_show():
    centre, scales = spot(8, 7), np.geomspace(1e-2, 1e4, 8)

    def fun(x):
        return (((x - centre) * scales) ** 2).sum(axis=-1)

    assert solved(fun, [(-5, 5)] * 8, 500, 1e-8, vectorized=True) == 5


def test_a_box_that_spans_decades():
    fun = valley(np.log([3e-6, 40, 2e-3, 7e-5]), 100)
    assert solved(lambda x: fun(np.log(x)), [(1e-8, 1e4)] * 4, 3000, 1e-8, vectorized=True) == 5


def test_noise_is_averaged_out():
    fun, rng = valley(spot(6, 8), 10), np.random.default_rng(0)

    def noisy(x):
        return fun(x) + rng.normal(0, 0.1, len(x))

    for seed in SEEDS:
        result = minimize(noisy, [(-5, 5)] * 6, vectorized=True, max_evals=5000, seed=seed)
        assert fun(result.x) < 0.15
        assert result.members["sqp"] < 0.15 * result.nfev


def test_a_start_point_leads_to_its_own_narrow_well():
    wide, narrow = spot(6, 9), spot(6, 10)

    def fun(x):
        return min(((x - wide) ** 2).sum(), 1e4 * ((x - narrow) ** 2).sum() - 1)

    assert solved(fun, [(-5, 5)] * 6, 300, -1 + 1e-8, x0=narrow + 0.002) == 5
    assert solved(fun, [(-5, 5)] * 6, 300, -1 + 1e-8) == 0


@pytest.mark.parametrize("beyond", [None, 1e10, np.nan])
def test_the_surrogate_finds_a_quadratic_optimum_even_beside_a_cliff(beyond):
    centre = spot(5, 11)
    bowl = valley(centre, 1e4)

    def fun(x):
        return bowl(x) if beyond is None else np.where(x[:, 0] > centre[0] + 0.01, beyond, bowl(x))

    task, only_cmaes = (fun, [(-5, 5)] * 5, 200, 1e-8), {"sqp": 0, "coordinate": 0, "de": 0}
    assert solved(*task, vectorized=True, options=only_cmaes) >= 4
    assert solved(*task, vectorized=True, options=only_cmaes | {"surrogate": False}) == 0


def test_the_surrogate_sees_through_noise_that_is_a_share_of_the_value():
    fun, rng = valley(spot(8, 12), 1e4), np.random.default_rng(0)

    def noisy(x):
        return fun(x) * rng.normal(1, 0.05, len(x))

    task = noisy, [(-5, 5)] * 8, 1500, 1e-8
    assert solved(*task, vectorized=True) >= 4
    alone = {"trust_region": False, "sqp": False}
    assert solved(*task, vectorized=True, options=alone) >= 4
    assert solved(*task, vectorized=True, options=alone | {"surrogate": False}) == 0
