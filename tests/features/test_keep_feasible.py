from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from runs import BOX, Recorder, bits, bowl, finish, never
from scipy.optimize import LinearConstraint, NonlinearConstraint

import pyhybrid

QUICK = {"seed": 1, "max_evals": 200}
KEPT = NonlinearConstraint(lambda x: [x[0], -x[1]], [2, 0], np.inf, keep_feasible=True)


def guarded(x):
    assert (x[..., 0] >= 2).all() and (x[..., 1] <= 0).all()
    return bowl(x)


def test_only_feasible_points_are_evaluated_and_counted(method):
    seen = Recorder(guarded)
    result = pyhybrid.minimize(seen, BOX, constraints=KEPT, method=method, **QUICK)
    assert (result.nfev, len(seen.points), result.nfail, result.success) == (200, 200, 0, True)
    assert result.fun == min(seen.values)


def test_the_optimum_on_the_edge_is_found():
    result = pyhybrid.minimize(guarded, BOX, constraints=KEPT, seed=1, max_evals=1000)
    assert result.x == pytest.approx([2, 0, 1], abs=1e-3)


@pytest.mark.parametrize("others", [[], [lambda x: 2 - x[1:] ** 2]])
def test_every_way_of_running_gives_the_same_bits(others):
    settings = QUICK | {"constraints": [*others, KEPT]}
    expected = bits(pyhybrid.minimize(guarded, BOX, **settings))
    with ThreadPoolExecutor(3) as threads:
        for way in {"workers": threads}, {"workers": map}, {"vectorized": True}:
            assert bits(pyhybrid.minimize(guarded, BOX, **settings, **way)) == expected
    assert bits(finish(pyhybrid.Optimizer(BOX, **settings), guarded)) == expected


def test_asking_for_a_number_of_points():
    optimizer = pyhybrid.Optimizer(BOX, constraints=KEPT, **QUICK)
    points = np.vstack([optimizer.ask(7), optimizer.ask(30)])
    assert len(np.unique(guarded(points))) == 37


def test_only_the_marked_components_are_kept():
    seen = Recorder()
    limit = LinearConstraint(np.eye(3), [2, 0, 3], [9, 9, 3], keep_feasible=[True, False, True])
    pyhybrid.minimize(seen, BOX, constraints=limit, **QUICK)
    least = np.min(seen.points, axis=0)
    assert (least[0] >= 2, least[1] < 0, least[2] < 3) == (True, True, True)


def test_a_region_too_small_to_hit_ends_with_a_message():
    limits = [
        LinearConstraint([1, 0, 0], ub=9),
        NonlinearConstraint(lambda x: [0, 1 + bowl(x)], -np.inf, 0.5, keep_feasible=True),
    ]
    result = pyhybrid.minimize(never, BOX, constraints=limits, method="de", **QUICK)
    assert (result.status, result.nfev, result.success) == ("infeasible", 0, False)
    assert result.violations == {"constraints[1][1]": pytest.approx(0.5)}
    assert "keep_feasible" in result.message


def test_a_gate_that_raises():
    def root(x):
        return float(x[0] - 2) ** -1 if x[0] > 2 else 1 / 0

    limit = NonlinearConstraint(root, 0, np.inf, keep_feasible=True)
    with pytest.raises(ZeroDivisionError):
        pyhybrid.minimize(bowl, BOX, constraints=limit, **QUICK)
    seen = Recorder()
    pyhybrid.minimize(seen, BOX, constraints=limit, on_error="skip", **QUICK)
    assert (len(seen.points), np.min(seen.points, axis=0)[0] > 2) == (200, True)
    with pytest.raises(ValueError, match=r"raised at all.*ZeroDivisionError"):
        pyhybrid.minimize(never, [(0, 1)], constraints=limit, on_error="skip")


def test_a_checkpoint_resumes(tmp_path):
    settings = QUICK | {"constraints": KEPT}
    with pytest.raises(KeyboardInterrupt):
        fun = Recorder(guarded, at=77, error=KeyboardInterrupt())
        pyhybrid.minimize(fun, BOX, checkpoint=tmp_path / "run", **settings)
    resumed = pyhybrid.minimize(guarded, BOX, checkpoint=tmp_path / "run", **settings)
    assert list(resumed.history) == list(pyhybrid.minimize(guarded, BOX, **settings).history)


@pytest.mark.parametrize("seed", range(3))
def test_a_descent_follows_a_curved_barrier(seed):
    slope = np.arange(1.0, 9)
    ball = NonlinearConstraint(lambda x: x @ x, -np.inf, 4, keep_feasible=True)
    target = -2 * np.linalg.norm(slope) + 1e-5
    result = pyhybrid.minimize(
        slope.dot, [(-3, 5)] * 8, constraints=ball, target=target, max_evals=5000, seed=seed
    )
    assert result.nfev < 500


def test_a_dict_takes_the_flag():
    seen, limit = Recorder(), {"type": "ineq", "fun": lambda x: x[0] - 2, "keep_feasible": True}
    pyhybrid.minimize(seen, BOX, constraints=limit, **QUICK)
    assert np.min(seen.points, axis=0)[0] >= 2
