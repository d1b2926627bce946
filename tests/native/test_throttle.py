"""Where wide vectors slow the clock, a run uses them only while they save more than they cost."""

import numpy as np
import pytest
from native_calls import call

CALLS = 1000
# Seconds in the objective, and in the method on the wide and on the narrow kernels.
CHEAP_OBJECTIVE = 5e-6, 5e-6, 12e-6
PYTHON_OBJECTIVE = 100e-6, 5e-6, 12e-6
HEAVY_METHOD = 10.0, 0.05, 0.12  # the slow spell is over long before the objective is


@pytest.mark.parametrize(
    ("phases", "expected"),
    [
        ([CHEAP_OBJECTIVE], [1]),
        ([PYTHON_OBJECTIVE], [0]),
        ([HEAVY_METHOD], [1]),
        ([PYTHON_OBJECTIVE, CHEAP_OBJECTIVE, PYTHON_OBJECTIVE], [0, 1, 0]),
    ],
)
def test_share_of_calls_on_the_wide_kernels(native, phases, expected):
    wide_calls = np.zeros(len(phases), np.uint64)
    call(native.shim_throttle, np.array(phases), len(phases), CALLS, wide_calls)
    np.testing.assert_allclose(wide_calls / CALLS, expected, atol=0.05)
