"""An objective that returns constraint values along with its own."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from runs import BOX, Recorder, bits, bowl

import pyhybrid

QUICK = {"seed": 1, "max_evals": 150}
COUNTS = {"inequalities": 2, "equalities": 1}


def limits(x):
    return [2 - x[..., 0], x[..., 1] - 0.5, x[..., 2] - x[..., 0]]


def outcome(result):
    return result.x.tolist(), result.fun, result.maxcv, result.nfev, result.nfail


def called(**settings):
    parts = [lambda x: limits(x)[:2], {"type": "eq", "fun": lambda x: limits(x)[2]}]
    return outcome(pyhybrid.minimize(bowl, BOX, constraints=parts, **QUICK | settings))


FORMS = {
    "pair": lambda f, g: (f, g),
    "pair with an array": lambda f, g: (f, np.array(g)),
    "three parts": lambda f, g: (f, g[:2], g[2]),
    "flat tuple": lambda f, g: (f, *g),
    "flat array": lambda f, g: np.array([f, *g]),
    "nested list": lambda f, g: [np.array([f]), tuple(g)],
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_returned_values_count_like_called_ones(form):
    result = pyhybrid.minimize(lambda x: form(bowl(x), limits(x)), BOX, **COUNTS, **QUICK)
    assert outcome(result) == called()


def test_for_every_method_and_on_threads(method):
    with ThreadPoolExecutor(3) as threads:
        result = pyhybrid.minimize(
            lambda x: (bowl(x), limits(x)), BOX, method=method, workers=threads, **COUNTS, **QUICK
        )
    assert outcome(result) == called(method=method)


@pytest.mark.parametrize(
    "form",
    [
        lambda f, g: (f, np.transpose(g)),
        lambda f, g: (f, *g),
        lambda f, g: np.column_stack([f, *g]),
    ],
)
def test_vectorized(form):
    result = pyhybrid.minimize(
        lambda x: form(bowl(x), limits(x)), BOX, vectorized=True, **COUNTS, **QUICK
    )
    assert outcome(result) == called()


def test_called_and_returned_constraints_together():
    parts = [{"type": "eq", "fun": lambda x: limits(x)[2]}, lambda x: limits(x)[0]]
    result = pyhybrid.minimize(
        lambda x: (bowl(x), limits(x)[1]), BOX, constraints=parts, inequalities=1, **QUICK
    )
    assert outcome(result) == called()


@pytest.mark.parametrize(
    "returned", [1.0, (1.0, [0.0]), (1.0, [0.0] * 3), ([1.0, 2.0], 0.0), (1.0, None), "123"]
)
def test_a_row_of_the_wrong_shape_is_never_skipped(returned):
    with pytest.raises((TypeError, ValueError), match="the objective must return its value"):
        pyhybrid.minimize(lambda x: returned, BOX, inequalities=2, on_error="skip")


def test_a_pair_without_its_count_gets_a_hint():
    with pytest.raises(TypeError, match="inequalities="):
        pyhybrid.minimize(lambda x: (1.0, [0.0, 0.0]), BOX)


@pytest.mark.parametrize("failures", [1, 7, 60])
def test_failures_before_the_sizes_are_known_change_nothing(method, failures):
    def run(constraint, **more):
        def fun(x):
            return 1 / (x.tobytes() not in doomed) * bowl(x)

        settings = QUICK | {"method": method, "on_error": "skip"}
        return bits(pyhybrid.minimize(fun, BOX, constraints=constraint, **settings, **more))

    seen = Recorder(lambda x: 1 / 0)
    pyhybrid.minimize(seen, BOX, method=method, inequalities=3, on_error="skip", **QUICK)
    doomed = {x.tobytes() for x in seen.points[:failures]}
    with ThreadPoolExecutor(4) as threads:
        assert run(limits, workers=threads) == run(limits)


class Tensor:
    """As PyTorch's behaves with a gradient attached, or with a type that NumPy lacks."""

    def __init__(self, value):
        self.value = value

    def __array__(self, dtype=None, copy=None):
        raise RuntimeError("call detach() first")

    def detach(self):
        return self

    def tolist(self):
        return self.value


def test_tensors_are_numbers():
    result = pyhybrid.minimize(
        lambda x: (Tensor(3.0), [Tensor(-1.0), Tensor(0.25)]),
        BOX,
        inequalities=2,
        constraints=lambda x: Tensor([0.125]),
        max_evals=2,
    )
    assert (result.fun, result.maxcv) == (3.0, 0.25)
    assert pyhybrid.minimize(lambda x: Tensor(2.0), BOX, max_evals=1).fun == 2
    optimizer = pyhybrid.Optimizer(BOX, inequalities=1)
    optimizer.tell(optimizer.ask(2), Tensor([5.0, 4.0]), [[Tensor(-1.0)], [Tensor(1.0)]])
    assert optimizer.result.fun == 5
