"""The number of constraint values comes from the first evaluation, and changes nothing."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from runs import BOX, Recorder, bits, bowl, finish

import pyhybrid


def limits(x):
    return [1.5 - x[0], x[1] - 0.5, -x[2]]


def fragile(share):
    """Fails in all but a `share` of the box, so that whole batches fail at first."""

    def fun(x):
        if x[0] < 4 - 7 * share:
            raise ArithmeticError
        return bowl(x)

    return fun


@pytest.mark.parametrize("share", [1, 0.5, 0.02])
def test_the_run_is_that_with_known_sizes(method, share, tmp_path):
    fun = fragile(share)
    keywords = {"method": method, "seed": 3, "max_evals": 400, "on_error": "skip"}
    known = bits(pyhybrid.minimize(lambda x: (fun(x), limits(x)), BOX, inequalities=3, **keywords))
    keywords["constraints"] = limits

    def run(fun=fun, **more):
        result = pyhybrid.minimize(fun, BOX, **keywords, **more)
        return bits(result).replace("constraints[", "inequalities[")

    assert run() == known
    with ThreadPoolExecutor(3) as pool:
        assert run(workers=pool) == known
    calls = iter(range(2))
    with pytest.raises(KeyboardInterrupt):
        run(
            lambda x: fun(x) if next(calls, None) is not None else stop(), checkpoint=tmp_path / "c"
        )
    assert run(checkpoint=tmp_path / "c") == known


def stop():
    raise KeyboardInterrupt


@pytest.mark.parametrize("n", [None, 5])
def test_an_optimizer_calls_a_constraint_only_where_it_is_told(method, n):
    seen = Recorder(limits)
    optimizer = pyhybrid.Optimizer(BOX, method=method, constraints=seen, seed=1, max_evals=99)
    points = optimizer.ask(n)
    assert seen.points == []
    copy = pickle.loads(pickle.dumps(optimizer))
    for each in optimizer, copy:
        each.tell(points[-1], bowl(points[-1]))
        assert np.array_equal(each.ask()[: len(points) - 1], points[:-1])
    assert bits(finish(optimizer)) == bits(finish(copy))
    assert len(seen.points) == 99
