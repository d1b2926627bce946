"""Problems that are too large for a Hessian or a whole Jacobian, and gradients that partly fail."""

import zlib

import numpy as np
import pytest
import scipy.optimize
from landscapes import spot, valley
from runs import bits

import pyhybrid

DIM = 600
CENTRE = np.random.default_rng(0).uniform(-6, 6, DIM)


def distance(x):
    return ((x - CENTRE) ** 2).sum(axis=-1)


def chain(x):
    return distance(x) + 5 * (np.diff(x - CENTRE) ** 2).sum(axis=-1)


def test_a_smooth_problem_takes_about_what_lbfgsb_takes():
    box = [(-5, 5)] * DIM
    peer = scipy.optimize.minimize(chain, np.zeros(DIM), bounds=box, options={"maxfun": 10**6})
    result = pyhybrid.minimize(chain, box, vectorized=True, max_evals=2 * peer.nfev, seed=1)
    assert result.fun <= peer.fun * (1 + 1e-8)


def test_the_working_set_finds_the_few_constraints_that_matter():
    normals = np.linalg.qr(np.random.default_rng(1).normal(size=(DIM, 30)))[0].T
    slack = np.full(1500, -1.0)
    result = pyhybrid.minimize(
        lambda x: (distance(x), np.r_[slack, normals @ x]),
        [(-20, 20)] * DIM,
        inequalities=1530,
        max_evals=10 * DIM,
        seed=1,
    )
    least = (np.maximum(normals @ CENTRE, 0) ** 2).sum()
    assert (result.maxcv, result.fun) == (0, pytest.approx(least))


def test_an_equality_with_most_variables_on_a_bound():
    total = {"type": "eq", "fun": lambda x: x.sum() - 100}
    result = pyhybrid.minimize(distance, [(0, 1)] * DIM, constraints=total, max_evals=6000, seed=1)
    shift = scipy.optimize.brentq(lambda t: (CENTRE - t).clip(0, 1).sum() - 100, -9, 9)
    assert (result.success, result.fun) == (
        True,
        pytest.approx(distance((CENTRE - shift).clip(0, 1))),
    )


def test_a_gradient_can_be_saved_halfway(tmp_path):
    def run(saves):
        optimizer = pyhybrid.Optimizer([(-5, 5)] * DIM, inequalities=1, max_evals=2500, seed=1)
        while not optimizer.done:
            points = optimizer.ask()
            if saves:
                optimizer.save(tmp_path / "run")
                optimizer = pyhybrid.Optimizer.load(tmp_path / "run")
            optimizer.tell(points, chain(points), points.sum(axis=1) + 500)
        return bits(optimizer.result)

    assert run(saves=True) == run(saves=False)


def test_the_largest_dimension_is_accepted():
    result = pyhybrid.minimize(lambda x: x[0], np.tile([0.0, 1], (10**6, 1)), max_evals=2)
    assert result.nfev == 2


@pytest.mark.parametrize("seed", range(3))
def test_a_descent_retries_the_differences_that_fail(seed):
    fun = valley(spot(15, seed), 1e4, seed)

    def fragile(x):
        return np.nan if zlib.crc32(x.tobytes()) % 10 == 0 else fun(x)

    result = pyhybrid.minimize(fragile, [(-5, 5)] * 15, max_evals=5000, target=1e-6, seed=seed)
    assert (result.status, result.best_member) == ("target", "sqp")
