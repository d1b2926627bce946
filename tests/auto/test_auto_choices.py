import numpy as np
import pytest
from runs import Recorder

import pyhybrid

OPTIONS, BEST = 21, 7


@pytest.mark.parametrize("budget", [150, 3000])
def test_the_neighbours_of_the_best_option_get_no_more_tries_than_others(budget):
    tries = np.zeros(OPTIONS)
    for seed in range(40):
        seen = Recorder(lambda x: (x[0] - 1) ** 2 + (x[1] - 2) ** 2 + (x[2] != BEST))
        kinds = [(-5, 5), pyhybrid.Integer(-5, 5), pyhybrid.Choice(range(OPTIONS))]
        pyhybrid.minimize(seen, kinds, max_evals=budget, seed=seed)
        counts = np.bincount(np.array(seen.points)[:, 2].astype(int), minlength=OPTIONS)
        tries += np.sqrt(counts)
    near, far = tries[[BEST - 1, BEST + 1]].mean(), np.delete(tries, range(4, 11)).mean()
    assert near / far == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("seed", range(3))
def test_many_choices_are_found_one_by_one(seed):
    wanted = np.random.default_rng(seed).integers(0, 8, 12)
    result = pyhybrid.minimize(
        lambda x: np.count_nonzero(x[1:] != wanted) + (x[0] - 1) ** 2,
        [(-5, 5), *[pyhybrid.Choice(range(8))] * 12],
        max_evals=5000,
        target=1e-8,
        seed=seed,
    )
    assert result.nfev < 400


@pytest.mark.parametrize("seed", range(6))
def test_an_option_whose_own_optimum_lies_at_an_edge_that_fails(seed):
    """The lightest tube of the tutorial: aluminium, with a diameter of 50 walls."""

    def tube(x):
        outer, inner = x[0], x[0] - 2 * x[1]
        density, modulus, allowed = [(7.85e-6, 210e3, 160), (2.7e-6, 70e3, 90)][int(x[2])]
        inertia = np.pi / 64 * (outer**4 - inner**4)
        mass = density * 500 * np.pi * (outer**2 - inner**2) if outer <= 50 * x[1] else np.nan
        return mass, [1e6 * outer / inertia / allowed - 1, 8e12 / (60 * modulus * inertia) - 1]

    kinds = [(40, 160), (1, 12), pyhybrid.Choice(range(2))]
    result = pyhybrid.minimize(
        tube, kinds, inequalities=2, x0=[100, 5, 0], max_evals=1000, seed=seed
    )
    assert result.fun < 5.4
