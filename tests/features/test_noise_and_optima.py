import numpy as np
import pytest
from runs import Recorder

import pyhybrid

BOX = [(-5, 5)] * 3


def bowl(x):
    return ((x - [1, -2, 3]) ** 2).sum(axis=-1)


def shaken(seed, sign=1):
    rng = np.random.default_rng(seed)
    return lambda x: sign * (bowl(x) + rng.normal(0, 0.5, x.shape[:-1]))


@pytest.mark.parametrize("method", ["auto", "de"])
def test_the_value_is_unbiased_and_its_error_is_honest(method):
    settings = {"noisy": True, "vectorized": True, "max_evals": 1000, "method": method}
    results = [pyhybrid.minimize(shaken(seed), BOX, seed=seed, **settings) for seed in range(200)]
    scores = np.array([(it.fun - bowl(it.x)) / it.fun_stderr for it in results])
    assert abs(scores.mean()) < 3 / np.sqrt(len(scores))
    assert 0.89 < np.mean(abs(scores) < 2) < 0.99


def test_the_answer_is_better_than_the_luckiest_point():
    def miss(noisy):
        settings = {"noisy": noisy, "vectorized": True, "max_evals": 3000}
        results = [
            pyhybrid.minimize(shaken(seed), BOX, seed=seed, **settings) for seed in range(20)
        ]
        return np.median([bowl(it.x) for it in results])

    assert miss(True) < miss(False) / 3


def test_every_method_returns_a_point_that_it_evaluated(method):
    seen = Recorder(shaken(1, sign=-1))
    result = pyhybrid.maximize(seen, BOX, noisy=True, method=method, max_evals=900, seed=1)
    there = [it for x, it in zip(seen.points, seen.values, strict=True) if (x == result.x).all()]
    assert (result.nfev, len(seen.points)) == (900, 900)
    assert any(np.mean(there[-count:]) == pytest.approx(result.fun) for count in range(2, 99))


def test_the_message_suggests_the_flag_only_for_chance():
    random = pyhybrid.minimize(shaken(1), BOX, max_evals=2000, seed=1)
    rounded = pyhybrid.minimize(lambda x: round(bowl(x), 2), BOX, max_evals=2000, seed=1)
    assert ("noisy=True" in random.message, "noisy" in rounded.message) == (True, False)
    assert random.fun_stderr is None


@pytest.mark.parametrize("sign", [1, -1])
def test_the_optima_of_a_tilted_double_well(sign):
    entry = pyhybrid.minimize if sign > 0 else pyhybrid.maximize
    result = entry(lambda x: sign * ((x[0] ** 2 - 1) ** 2 + 0.3 * x[0]), [(-2, 2)], seed=1)
    low, _, high = np.sort(np.roots([4, 0, -4, 0.3]))
    assert [it.x[0] for it in result.optima] == pytest.approx([low, high], abs=1e-4)
    assert result.optima[0].fun == result.fun and min(it.hits for it in result.optima) > 1


def test_a_bowl_has_one_optimum():
    result = pyhybrid.minimize(lambda x: np.float32(1 + bowl(x)), BOX, max_evals=9000, seed=1)
    assert [it.hits > 3 for it in result.optima] == [True]
