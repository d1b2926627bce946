"""What a result says beyond its best point: violations, optima and noise."""

import math
import pickle

import numpy as np
import pytest
from runs import BOX, bits, bowl
from scipy.optimize import NonlinearConstraint

import pyhybrid


def test_an_infeasible_result_names_each_violated_constraint():
    constraints = [
        lambda x: [-1, 2],
        NonlinearConstraint(lambda x: [5, 5, 5, 5], [0, 8, 1, 5], [1, 9, 1, 5]),
        lambda x: 0.5,
    ]
    result = pyhybrid.minimize(
        lambda x: (0, [7, -1, 1e-9, -6]),
        BOX,
        constraints=constraints,
        inequalities=2,
        equalities=2,
        max_evals=3,
    )
    assert result.violations == {
        "constraints[0][1]": 2,
        "constraints[1][0]": 4,
        "constraints[1][1]": 3,
        "constraints[1][2]": 4,
        "constraints[2]": 0.5,
        "inequalities[0]": 7,
        "equalities[1]": 6,
    }
    assert "inequalities[0] by 7, equalities[1] by 6, " in result.message
    assert "and 2 more" in result.message
    assert pyhybrid.minimize(bowl, BOX, constraints=lambda x: -1, max_evals=3).violations == {}


def test_a_constraint_without_a_value_is_named():
    result = pyhybrid.minimize(bowl, BOX, constraints=lambda x: [-1, math.nan], max_evals=3)
    assert "constraints[1], which has no finite value" in result.message


def wells(x):
    return (x[0] ** 2 - 1) ** 2 + 0.3 * x[0] + x[1] ** 2


@pytest.mark.parametrize(("run", "sign"), [(pyhybrid.minimize, 1), (pyhybrid.maximize, -1)])
def test_both_wells_are_listed(run, sign):
    result = run(lambda p: sign * wells([*p.values()]), dict.fromkeys("ab", (-2, 2)), seed=1)
    least, _, greatest = np.sort(np.roots([4, 0, -4, 0.3]))
    assert [it.params["a"] for it in result.optima] == pytest.approx([least, greatest], abs=1e-3)
    assert [it.fun for it in result.optima] == [sign * wells(it.x) for it in result.optima]
    assert min(it.hits for it in result.optima) >= 1
    assert bits(pickle.loads(pickle.dumps(result))) == bits(result)


def test_the_first_optimum_is_the_best_point(method):
    result = pyhybrid.minimize(bowl, BOX, method=method, max_evals=300)
    assert (result.optima[0].x.tolist(), result.optima[0].fun) == (result.x.tolist(), result.fun)


def test_the_message_suggests_the_flag_only_for_random_values():
    rng = np.random.default_rng(1)

    def noisy(x):
        return bowl(x) + rng.normal(scale=0.1)

    def run(fun, **keywords):
        return pyhybrid.minimize(fun, BOX, max_evals=3000, seed=1, **keywords)

    assert "noisy=True" in run(noisy).message
    assert "noisy=True" not in run(noisy, noisy=True).message
    rounded = run(lambda x: float(f"{bowl(x) + 1:.4g}"))
    assert ("noisy=True" in rounded.message, rounded.fun_stderr) == (False, None)


def test_a_long_point_is_cut_short_in_the_views():
    result = pyhybrid.minimize(lambda p: 0, {f"v{j}": (0, 1) for j in range(999)}, max_evals=1)
    assert max(len(str(result)), len(result._repr_html_()) // 4) < 3000
    assert "v49 = " in str(result) and "..." in result._repr_html_()
