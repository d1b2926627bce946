"""Point 8 of the contract: the seed and the settings decide the run, however it is driven."""

import copy
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from runs import BOX, Recorder, bits, bowl, finish, terraces

import pyhybrid

PROBLEMS = {
    "smooth": (bowl, {}),
    "ties": (terraces, {"x0": [2, 2, 2], "patience": 700}),
    "mixed": (bowl, {"integrality": [0, 1, 0], "constraints": lambda x: 1.5 - x[0]}),
    "discrete": (bowl, {"integrality": True}),
}


@pytest.fixture(params=PROBLEMS)
def case(request, method):
    """An objective, its settings, and the bits of a plain run."""
    fun, settings = PROBLEMS[request.param]
    settings = settings | {"method": method, "seed": 5, "max_evals": 950}
    return fun, settings, bits(pyhybrid.minimize(fun, BOX, **settings))


def test_ways_of_calling(case):
    fun, settings, expected = case
    with ThreadPoolExecutor(3) as threads:
        for way in {"vectorized": True}, {"workers": threads, "vectorized": True}:
            assert bits(pyhybrid.minimize(fun, BOX, **settings, **way)) == expected, way
    assert bits(pyhybrid.minimize(fun, BOX, **settings, callback=lambda s: None)) == expected
    assert bits(finish(pyhybrid.Optimizer(BOX, **settings), fun)) == expected


def test_told_in_pieces_in_any_order_and_copied_on_the_way(case):
    fun, settings, expected = case
    rng = np.random.default_rng(0)
    optimizer = pyhybrid.Optimizer(BOX, **settings)
    while not optimizer.done:
        for piece in np.array_split(rng.permutation(optimizer.ask()), 3):
            optimizer.tell(piece, fun(piece))
            if rng.random() < 10 / (optimizer.result.nit + 10) ** 1.5:
                optimizer = copy.deepcopy(optimizer)
    assert bits(optimizer.result) == expected


def test_resumed(case, tmp_path):
    fun, settings, expected = case
    settings = settings | {"checkpoint": tmp_path / "run"}
    for at in 1, 2, 100:
        with pytest.raises(KeyboardInterrupt):
            pyhybrid.minimize(Recorder(fun, at, KeyboardInterrupt()), BOX, **settings)
    assert bits(pyhybrid.minimize(Recorder(fun), BOX, **settings)) == expected


def test_workers_of_other_kinds(method):
    settings = {"method": method, "seed": 5, "max_evals": 500}
    expected = bits(pyhybrid.minimize(terraces, BOX, **settings))
    with ThreadPoolExecutor(3) as threads:
        for workers in threads, map:
            assert bits(pyhybrid.minimize(terraces, BOX, workers=workers, **settings)) == expected


@pytest.mark.parametrize("dim", [1, 3, 17])
def test_every_simd_level(method, dim, monkeypatch):
    runs = set()
    for level in "baseline", "avx2", "avx512":
        monkeypatch.setenv("PYHYBRID_SIMD", level)
        f = pyhybrid.functions.get("ackley", dim, shift=1, rotate=2)
        runs.add(bits(pyhybrid.minimize(f, f.bounds, method=method, seed=5, max_evals=5000)))
    assert len(runs) == 1


def test_noise_of_a_built_in_comes_from_the_seed(method):
    name = next(name for name in pyhybrid.functions.names() if pyhybrid.functions.info(name).noisy)
    f = pickle.loads(pickle.dumps(pyhybrid.functions.get(name, 3)))
    settings = {"method": method, "seed": 5, "max_evals": 500}
    expected = bits(pyhybrid.minimize(f, f.bounds, **settings))
    with ThreadPoolExecutor(3) as threads:
        for way in {"workers": threads}, {"workers": map}, {"workers": 2}, {"vectorized": True}:
            assert bits(pyhybrid.minimize(f, f.bounds, **settings, **way)) == expected, way
        settings["constraints"] = lambda x: 0.1 - x[0]
        constrained = pyhybrid.minimize(f, f.bounds, **settings)
        assert bits(pyhybrid.minimize(f, f.bounds, **settings, workers=threads)) == bits(
            constrained
        )
    assert constrained.fun == f(constrained.x, seed=5, first=constrained.history.nfev[-1] - 1)


def test_a_built_in_runs_as_it_would_through_python(method):
    f = pyhybrid.functions.get("rastrigin", 5, shift=1)
    settings = {"method": method, "seed": 5, "max_evals": 1500}
    through_python = pyhybrid.minimize(lambda x: f(x), f.bounds, vectorized=True, **settings)
    assert bits(pyhybrid.minimize(f, f.bounds, **settings)) == bits(through_python)


def test_maximize_mirrors_minimize(method):
    settings = {"method": method, "seed": 5, "max_evals": 900, "vectorized": True}
    low = pyhybrid.minimize(bowl, BOX, **settings)
    high = pyhybrid.maximize(lambda x: -bowl(x), BOX, **settings)
    assert (high.x.tolist(), high.fun) == (low.x.tolist(), -low.fun)


def test_seed_of_the_result_repeats_an_unseeded_run(method):
    states = random.getstate(), repr(np.random.get_state())  # noqa: NPY002
    first, other = (pyhybrid.minimize(bowl, BOX, method=method, max_evals=100) for _ in range(2))
    assert (random.getstate(), repr(np.random.get_state())) == states  # noqa: NPY002
    assert first.seed != other.seed
    again = pyhybrid.minimize(bowl, BOX, method=method, max_evals=100, seed=first.seed)
    assert bits(again) == bits(first)


def test_seeds_differ(method):
    runs = [Recorder(), Recorder()]
    for seed, seen in enumerate(runs):
        pyhybrid.minimize(seen, BOX, method=method, seed=seed, max_evals=100)
    assert runs[0].values != runs[1].values
