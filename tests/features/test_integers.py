import numpy as np
import pytest
from runs import Recorder, bowl, never
from scipy.stats import chisquare

import pyhybrid


def test_end_values_are_as_likely_as_the_others():
    optimizer = pyhybrid.Optimizer(
        [(-1.5, 2.2), (0, 1)], method="de", integrality=[1, 0], options={"pop_size": 4000}, seed=1
    )
    values, counts = np.unique(optimizer.ask()[:, 0], return_counts=True)
    assert values.tolist() == [-1, 0, 1, 2]
    assert chisquare(counts).pvalue > 1e-3


def test_bounds_must_hold_an_integer():
    with pytest.raises(ValueError, match=r"bounds\[1\].*no integer"):
        pyhybrid.minimize(never, [(0, 1), (0.2, 0.8)], integrality=True)


def test_x0_must_be_whole():
    with pytest.raises(ValueError, match=r"x0.*whole number.*0.5"):
        pyhybrid.minimize(never, [(0, 1)], integrality=True, x0=[0.5])


def test_a_small_discrete_box_is_scored_once(method):
    seen = Recorder()
    result = pyhybrid.minimize(seen, [(-2, 3)] * 2, method=method, integrality=True, seed=1)
    assert len({tuple(x) for x in seen.points}) == result.nfev == 36
    assert (result.status, result.x.tolist()) == ("exhausted", [1, 1])


def test_a_mixed_problem():
    result = pyhybrid.minimize(
        lambda x: bowl(x - 0.4),
        [(-9, 9)] * 4,
        method="de",
        integrality=[1, 0, 1, 0],
        seed=1,
        max_evals=4000,
    )
    assert result.x == pytest.approx([1, 1.4, 1, 1.4], abs=1e-4)
