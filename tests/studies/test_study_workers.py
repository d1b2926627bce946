"""The figures do not depend on the workers, and an early end keeps the runs that finished."""

import _thread
import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.pool import ThreadPool

import pytest
from invented import fingerprint
from runs import BOX, Recorder

from pyhybrid import compare
from pyhybrid.studies._plan import Plan


@pytest.fixture(params=["one", "processes", "executor", "map", "pool"])
def workers(request):
    with ThreadPoolExecutor(3) as executor, ThreadPool(2) as pool:
        kinds = {"one": 1, "processes": 2, "executor": executor, "map": map, "pool": pool.map}
        yield kinds[request.param]


def test_built_in_functions_on_any_number_of_threads():
    def study(workers):
        settings = {"dim": 3, "runs": 4, "max_evals": 1500, "seed": 5, "instruments": "diversity"}
        methods, problems = ["auto", "gaabc", "hcga"], ["quartic", "rastrigin"]
        return compare(methods, problems, shift=True, rotate=True, workers=workers, **settings)

    assert fingerprint(study(1)) == fingerprint(study(2)) == fingerprint(study(7))


def test_own_code_on_any_workers(workers):
    def sampler(fun, bounds, rng):
        while True:
            fun(rng.uniform(*bounds.T))

    def study(workers):
        problems = ["quartic", (lambda x: abs(x).sum(), BOX, 0.5)]
        return compare(["de", sampler], problems, runs=3, max_evals=80, seed=2, workers=workers)

    assert fingerprint(study(workers)) == fingerprint(study(1))


def test_a_failure_comes_out_unchanged_with_the_finished_runs(workers):
    class Diverged(Exception):
        def __init__(self, step, size):  # so that plain pickling fails
            super().__init__(f"step {step}, size {size}")

    def broken(x):
        raise Diverged(3, 4)

    sound = {f"sound {i}": (lambda x: x.sum(), BOX) for i in range(6)}
    settings = {"runs": 2, "max_evals": 40, "seed": 1}
    with pytest.raises(Diverged, match="step 3, size 4") as caught:
        compare("de", sound | {"broken": (broken, BOX)}, workers=workers, **settings)
    study = caught.value.pyhybrid_study
    assert "of 'de' on 'broken'" in caught.value.__notes__[0]
    assert study.runs and not study.complete
    assert f"Incomplete: {len(study.runs)} of 14" in str(study)
    whole = fingerprint(compare("de", sound, **settings))
    assert all(run in whole for run in fingerprint(study))


def test_ctrl_c_keeps_whole_rounds():
    interrupted = Recorder(at=4 * 50 + 10, error=KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt) as caught:
        compare(["de", "ga"], (interrupted, BOX), max_evals=50, on_error="skip")
    assert [it.runs for it in caught.value.pyhybrid_study.summaries] == [2, 2]
    assert "pyhybrid_study" in caught.value.__notes__[-1]


def test_ctrl_c_ends_the_threads_and_keeps_no_run_that_was_cut_short(monkeypatch, interruptible):
    begun, run = itertools.count(), Plan.run

    def interrupt_the_sixth(plan, job, cancelled):
        if next(begun) == 5:
            _thread.interrupt_main()
        return run(plan, job, cancelled)

    monkeypatch.setattr(Plan, "run", interrupt_the_sixth)
    threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt) as caught:
        compare("ga", "rastrigin", runs=100_000, max_evals=20_000, workers=2)
    runs = caught.value.pyhybrid_study.runs
    assert len(runs) >= 4
    assert {it.nfev for it in runs} == {20_000}
    assert threading.active_count() == threads


def test_skip_ends_only_the_run_that_raised():
    flaky = Recorder(at=60, error=OSError("licence lost"))
    study = compare("de", (flaky, BOX), runs=3, max_evals=50, on_error="skip")
    assert study.complete
    assert study.runs[0].error is None
    assert "licence lost" in study.runs[1].error
    assert study.summary("de").errors == 2  # the recorder goes on raising
    assert "2 of the runs of de raised" in str(study)


def test_a_method_cannot_hide_the_objectives_failure():
    def forgiving(fun, bounds):
        try:
            fun(bounds[:, 0])
        except BaseException:
            return

    with pytest.raises(ZeroDivisionError):
        compare(forgiving, (lambda x: 1 / 0, BOX))
