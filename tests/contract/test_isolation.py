"""Point 10 of the contract: a run is quiet, leaves nothing behind and disturbs no other."""

import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

from runs import BOX, bits, bowl

import pyhybrid


def run(method, seed=1):
    f = pyhybrid.functions.get("rastrigin", 6, shift=1)
    in_c = pyhybrid.minimize(f, f.bounds, method=method, seed=seed, max_evals=4000)
    return bits(in_c), bits(pyhybrid.minimize(bowl, BOX, method=method, seed=seed, max_evals=100))


def test_nothing_is_printed_written_or_left_running(method, capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    threads = set(threading.enumerate())
    run(method)
    assert capfd.readouterr() == ("", "")
    assert not list(tmp_path.iterdir())
    assert set(threading.enumerate()) <= threads


def test_runs_in_threads(method):
    with ThreadPoolExecutor(4) as threads:
        together = list(threads.map(run, [method] * 4, range(4)))
    assert together == [run(method, seed) for seed in range(4)]


def test_nested_runs(method):
    settings = {"method": method, "seed": 1, "max_evals": 30}
    plain = bits(pyhybrid.minimize(bowl, BOX, **settings))

    def outer(x):
        assert bits(pyhybrid.minimize(bowl, BOX, **settings)) == plain
        return bowl(x)

    assert bits(pyhybrid.minimize(outer, BOX, **settings)) == plain


def test_history_stays_short_when_every_evaluation_improves():
    falling = iter(range(0, -(10**6), -1))
    result = pyhybrid.minimize(lambda x: next(falling), BOX, method="de", seed=1, max_evals=200_000)
    assert len(result.history) < 1500
    assert (result.history.nfev[0], result.history.nfev[-1]) == (1, 200_000)


def test_runs_keep_no_python_objects():
    def some_runs():
        for _ in range(100):
            pyhybrid.minimize(bowl, BOX, max_evals=5, constraints=bowl)

    some_runs()
    tracemalloc.start()
    try:
        some_runs()
        kept, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert kept < 20_000
