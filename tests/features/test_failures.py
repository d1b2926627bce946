import numpy as np
import pytest
from runs import BOX, Recorder, bits, bowl

import pyhybrid

QUICK = {"seed": 1, "max_evals": 500, "on_error": "skip"}


def fragile(x):
    if np.any(x[..., 0] < 0):
        raise ArithmeticError("the solver diverged")
    return bowl(x)


def test_a_failed_point_ranks_as_nan_and_is_counted(method):
    seen = Recorder(lambda x: np.nan if x[0] < 0 else bowl(x))
    expected = pyhybrid.minimize(seen, BOX, method=method, **QUICK)
    result = pyhybrid.minimize(fragile, BOX, method=method, **QUICK)
    assert (result.x.tolist(), result.nfev, result.success) == (expected.x.tolist(), 500, True)
    assert result.nfail == np.isnan(seen.values).sum() > 0
    assert f"{result.nfail} of 500" in result.message


@pytest.mark.parametrize("way", [{"vectorized": True}, {"workers": map}], ids=str)
def test_only_the_points_at_fault_fail(way):
    expected = pyhybrid.minimize(fragile, BOX, **QUICK)
    assert bits(pyhybrid.minimize(fragile, BOX, **QUICK, **way)) == bits(expected)


def test_a_run_of_failures_shows_the_first(tmp_path):
    count = iter(range(1000))

    def fun(x):
        raise OSError(f"no licence {next(count)}")

    for _ in "first", "resumed":
        result = pyhybrid.minimize(fun, BOX, checkpoint=tmp_path / "run", **QUICK)
        assert (result.success, result.nfail) == (False, 500)
        assert result.message.startswith("Every evaluation failed.")
        assert result.message.endswith("OSError: no licence 0")


@pytest.mark.parametrize("kind", [KeyboardInterrupt, SystemExit])
def test_a_request_to_end_is_not_skipped(kind):
    with pytest.raises(kind):
        pyhybrid.minimize(Recorder(at=3, error=kind()), BOX, **QUICK)
