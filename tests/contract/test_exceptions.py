"""Point 7 of the contract: exceptions come out unchanged, with the result so far."""

import signal
from dataclasses import dataclass

import pytest
from runs import BOX, Recorder, bowl, start_script

import pyhybrid


@dataclass(frozen=True)
class FrozenError(Exception):
    code: int = 0


@pytest.mark.parametrize("kind", [KeyError, StopIteration, KeyboardInterrupt, SystemExit])
def test_from_the_objective(method, kind):
    seen = Recorder(at=450, error=kind())
    with pytest.raises(kind) as caught:
        pyhybrid.minimize(seen, BOX, method=method, seed=1)
    assert caught.value is seen.error
    result = caught.value.pyhybrid_result
    assert (result.nfev, result.fun, result.success) == (449, min(seen.values), False)
    assert result.status == ("error" if issubclass(kind, Exception) else "interrupted")


@pytest.mark.parametrize("vectorized", [False, True])
def test_from_the_first_evaluation(vectorized):
    with pytest.raises(ZeroDivisionError) as caught:
        pyhybrid.minimize(lambda x: 1 / 0, BOX, vectorized=vectorized)
    assert caught.value.pyhybrid_result.nfev == 0
    assert caught.traceback[-1].name == "<lambda>"


def test_one_that_takes_no_attributes():
    try:
        pyhybrid.minimize(Recorder(at=3, error=FrozenError()), BOX)
    except FrozenError as error:
        assert error.pyhybrid_result.nfev == 2
    else:
        pytest.fail("nothing was raised")


def test_from_the_callback(method):
    with pytest.raises(ZeroDivisionError) as caught:
        pyhybrid.minimize(bowl, BOX, method=method, seed=1, callback=lambda s: 0 / (s.nit - 2))
    assert caught.value.pyhybrid_result.nit == 2


@pytest.mark.parametrize(
    "callback", [lambda s: s.nit == 2, lambda s: s.nit == 2 and next(iter(()))]
)
def test_a_callback_can_stop_the_run(method, callback):
    result = pyhybrid.minimize(bowl, BOX, method=method, seed=1, callback=callback)
    assert (result.nit, result.status, result.success) == (2, "callback", True)


def test_ctrl_c_reaches_a_run_in_c():
    code = """
        import signal, threading, pyhybrid
        signal.signal(signal.SIGINT, signal.default_int_handler)
        f = pyhybrid.functions.get("rastrigin")
        threading.Timer(0.3, print, ["running"], {"flush": True}).start()
        try:
            pyhybrid.minimize(f, f.bounds, max_evals=10**15)
        except KeyboardInterrupt as error:
            print(error.pyhybrid_result.status, error.pyhybrid_result.nfev > 0)
    """
    with start_script(code) as process:
        try:
            assert process.stdout.readline() == "running\n"
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60) == ("interrupted True\n", "")
        finally:
            process.kill()
