"""The core's sin, cos, exp and log against NumPy's."""

import ctypes

import numpy as np
import pytest
from native_calls import assert_same_bits, call, padded

RANDOM = np.random.default_rng(1)
SIZES = 10 ** RANDOM.uniform(-6, 7, 20_000)
SIGNED = np.concatenate([SIZES, -SIZES, [0.0]])
QUARTER_TURNS = RANDOM.integers(1, 6_000_000, 5_000) * (np.pi / 2)
EVERY_SCALE = 2 ** RANDOM.uniform(-1074, 1023.99, 20_000)
EXTREME = np.concatenate([EVERY_SCALE, -EVERY_SCALE, [0, np.inf, -np.inf, np.nan, 5e-324]])

# For each function: its oracle, its arguments, and the most units in the last place it may be off.
CASES = {
    "sin": (np.sin, [SIGNED, QUARTER_TURNS], 3),
    "cos": (np.cos, [SIGNED, QUARTER_TURNS], 3),
    "exp": (np.exp, [SIGNED[abs(SIGNED) < 709], np.linspace(-750, 709.78, 5_000)], 2),
    "log": (np.log, [SIZES, EVERY_SCALE, 1 + SIGNED[abs(SIGNED) < 1]], 2),
    "sin_pi_squared": (lambda x: np.sin(np.pi * (x - np.rint(x))) ** 2, [SIGNED, EVERY_SCALE], 10),
    "one_minus_decay": (lambda x: -np.expm1(-x), [SIZES, EVERY_SCALE], 3),
}


def apply(native, level, name, x):
    arguments = padded(x)
    out = np.empty_like(arguments)
    call(native[f"shim_{level}_{name}"], arguments, out, out.size)
    return out[: len(x)]


@pytest.mark.parametrize("name", CASES)
def test_is_accurate(native, level, name):
    oracle, arguments, ulps = CASES[name]
    x = np.concatenate(arguments)
    expected = oracle(x)
    error = abs(apply(native, level, name, x) - expected) / np.spacing(abs(expected))
    assert error.max() <= ulps, x[error.argmax()]


@pytest.mark.parametrize("name", CASES)
def test_levels_give_the_same_bits(native, levels, name):
    x = np.concatenate([SIGNED, EXTREME])
    if name == "one_minus_decay":
        x = abs(x)
    for level in levels:
        assert_same_bits(apply(native, level, name, x), apply(native, "plain", name, x))


@pytest.mark.parametrize("name", ["exp", "log"])
def test_scalar_forms_give_the_kernels_bits(native, name):
    x = np.concatenate([SIGNED[::200], EXTREME[-5:]])
    scalar = [call(native[f"ph_{name}"], float(one), returns=ctypes.c_double) for one in x]
    assert_same_bits(np.array(scalar), apply(native, "plain", name, x))


@pytest.mark.parametrize("name", ["sin", "cos"])
def test_waves_stay_within_one_for_any_finite_argument(native, level, name):
    y = apply(native, level, name, EXTREME)
    assert np.all(abs(y[np.isfinite(EXTREME)]) <= 1)
    assert np.isnan(y[~np.isfinite(EXTREME)]).all()


@pytest.mark.parametrize(
    ("name", "x", "expected"),
    [
        ("exp", [0, 710, 1e300, np.inf, np.nan], [1, np.inf, np.inf, np.inf, np.nan]),
        ("exp", [-745, -746, -1e300, -np.inf], [5e-324, 0, 0, 0]),
        ("log", [1, 0, -0.0, np.inf], [0, -np.inf, -np.inf, np.inf]),
        ("log", [-5e-324, -1, -np.inf, np.nan], [np.nan] * 4),
        ("sin", [0, 5e-324, 1e-200], [0, 5e-324, 1e-200]),
        ("cos", [0, 1e-200, np.pi], [1, 1, -1]),
    ],
)
def test_special_values(native, level, name, x, expected):
    np.testing.assert_array_equal(apply(native, level, name, x), expected)
