import threading

import pytest
from runs import BOX, Recorder, bits, bowl

import pyhybrid


def test_the_bar_shows_the_count_and_the_best_value(capsys):
    threads = set(threading.enumerate())
    result = pyhybrid.minimize(bowl, BOX, seed=1, max_evals=300, progress=True)
    out, err = capsys.readouterr()
    last = err.split("\r")[-1]
    assert (out, "300/300" in last, f"best={result.fun:.6g}" in last) == ("", True, True)
    assert bits(result) == bits(pyhybrid.minimize(bowl, BOX, seed=1, max_evals=300))
    assert set(threading.enumerate()) <= threads


def test_the_bar_is_closed_after_an_error(capsys):
    with pytest.raises(KeyError):
        pyhybrid.minimize(Recorder(at=8, error=KeyError()), BOX, max_iter=9, progress=True)
    last = capsys.readouterr().err.split("\r")[-1]
    assert ("7eval" in last, last[-1]) == (True, "\n")
