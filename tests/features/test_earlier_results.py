"""`x0` with `y0`."""

import numpy as np
import pytest
from runs import BOX, Recorder, bits, bowl, finish, never

import pyhybrid

X0 = np.array([[0.0, 0, 1], [1, 1, 1.5], [3, -4, 5]])
Y0 = bowl(X0)


def test_known_points_are_neither_evaluated_nor_counted(method):
    seen = Recorder()
    keywords = {"method": method, "x0": X0, "y0": Y0, "max_evals": 40, "seed": 1}
    result = pyhybrid.minimize(seen, BOX, **keywords)
    assert len(seen.points) == result.nfev == 40
    assert not any((x == X0).all(axis=1).any() for x in seen.points[:3])
    assert result.fun == min(*seen.values, *Y0)
    assert bits(finish(pyhybrid.Optimizer(BOX, **keywords))) == bits(result)


@pytest.mark.parametrize(("run", "y0"), [(pyhybrid.minimize, -9), (pyhybrid.maximize, [999])])
def test_a_known_point_can_be_the_answer(run, y0):
    result = run(bowl, BOX, x0=[0, 0, 1], y0=y0, max_evals=5)
    assert (result.x.tolist(), result.fun, result.success) == ([0, 0, 1], np.ravel(y0)[0], True)


@pytest.mark.parametrize(
    ("keywords", "y0"),
    [
        ({"inequalities": 2}, [(-1, [0, -1]), (-9, [0, 3]), (np.nan, [0, 0])]),
        ({"inequalities": 2}, [[-1, 0, -1], [-9, 0, 3], [np.nan] * 3]),
        ({"constraints": lambda x: [x[0], -1]}, [-1, -9, np.nan]),
        ({"constraints": lambda x: [-1, -1]}, [[-1, 0, -1], [-9, 0, 3], [np.nan] * 3]),
    ],
)
def test_an_infeasible_known_point_is_not_the_answer(keywords, y0):
    fun = (lambda x: (bowl(x), [0, 0])) if "inequalities" in keywords else bowl
    assert pyhybrid.minimize(fun, BOX, x0=X0, y0=y0, max_evals=9, **keywords).fun == -1


def test_rounded_results_do_not_stop_a_resume(tmp_path):
    keywords = {"x0": X0, "y0": Y0 - 5, "seed": 1, "checkpoint": tmp_path / "run"}
    for budget in 5, 9:
        assert pyhybrid.minimize(bowl, BOX, max_evals=budget, **keywords).nfev == budget
    with pytest.raises(ValueError, match="differs in its objective"):
        pyhybrid.minimize(lambda x: bowl(x) + 1, BOX, **keywords)
    with pytest.raises(ValueError, match="differs in its y0"):
        pyhybrid.minimize(never, BOX, **keywords | {"y0": Y0})


@pytest.mark.parametrize(
    ("keywords", "said"),
    [
        ({"x0": None}, "y0 needs x0"),
        ({"y0": [1, 2]}, r"each of the 3 points.*\(2,\)"),
        ({"y0": [1, None, 2]}, "None.*NaN"),
        ({"y0": np.ones((3, 2))}, "its value, but has 2"),
        ({"inequalities": 1}, "then 1 constraint values"),
    ],
)
def test_bad_results(keywords, said):
    with pytest.raises((TypeError, ValueError), match=said):
        pyhybrid.minimize(never, BOX, **{"x0": X0, "y0": Y0} | keywords)


def test_the_same_seed_does_not_repeat_the_earlier_points(method):
    settings, points = {"method": method, "max_evals": 30, "seed": 1}, []

    def fun(x):
        points.append(tuple(x))
        return x @ x

    pyhybrid.minimize(fun, [(-5, 5)] * 3, **settings)
    known = np.array(points)
    pyhybrid.minimize(fun, [(-5, 5)] * 3, x0=known, y0=[x @ x for x in known], **settings)
    assert len(set(points[:30]) & set(points[30:])) <= 2
