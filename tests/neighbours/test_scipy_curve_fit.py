"""The drop-in `curve_fit`, by SciPy's own tests and beside SciPy's own answers."""

import inspect
import math

import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose, assert_array_equal

from pyhybrid.scipy import curve_fit

scipys = pytest.importorskip("scipy.optimize.tests.test_minpack")
T = np.linspace(0, 10, 200)
NOISE = np.random.default_rng(1).normal(0, 0.1, len(T))


class TestAsSciPyDoes(scipys.TestCurveFit):
    @pytest.fixture(autouse=True)
    def swap(self, monkeypatch):
        monkeypatch.setattr(scipys, "curve_fit", curve_fit)
        monkeypatch.setattr(scipy.optimize, "curve_fit", curve_fit)


def wave(t, height, frequency, phase):
    return height * np.sin(frequency * t + phase)


def decay(t, height, rate):
    return height * np.exp(-rate * t)


WAVE, DECAY = wave(T, 2, 3.7, 0.5) + NOISE, decay(T, 5, 0.7) + NOISE


def test_the_signature_is_scipys():
    ours, theirs = (inspect.signature(f).parameters for f in (curve_fit, scipy.optimize.curve_fit))
    assert [(it.name, it.kind, it.default) for it in ours.values()] == [
        (it.name, it.kind, it.default) for it in theirs.values()
    ]


@pytest.mark.parametrize("bounds", [(-np.inf, np.inf), (0, 10)])
def test_a_fit_that_scipy_gets_right_is_unchanged(bounds):
    given = decay, T, DECAY, [1, 1], 0.1 + T / 100
    ours, theirs = (f(*given, bounds=bounds) for f in (curve_fit, scipy.optimize.curve_fit))
    assert_array_equal(ours[0], theirs[0])
    assert_allclose(ours[1], theirs[1], rtol=1e-10)


@pytest.mark.parametrize("guess", [0.5, 1, 2, 7, 12])
@pytest.mark.parametrize("absolute_sigma", [False, True])
def test_a_frequency_is_found_from_a_wrong_guess(guess, absolute_sigma):
    settings = {"sigma": 0.3, "absolute_sigma": absolute_sigma}
    popt, pcov = curve_fit(wave, T, WAVE, [1, guess, 0], **settings)
    right, covariance = scipy.optimize.curve_fit(wave, T, WAVE, [2, 3.7, 0.5], **settings)
    assert popt[1] == pytest.approx(right[1])
    assert_allclose(pcov.diagonal(), covariance.diagonal(), rtol=1e-3)
    assert abs(scipy.optimize.curve_fit(wave, T, WAVE, [1, guess, 0])[0][1] - 3.7) > 0.1


def test_full_output_describes_the_better_fit():
    calls = []
    popt, _, info, _, status = curve_fit(
        lambda t, *p: calls.append(p) or wave(t, *p), T, WAVE, [1, 1, 0], full_output=True
    )
    assert (info["nfev"], status in (1, 2, 3, 4)) == (len(calls), True)
    assert_array_equal(info["fvec"], wave(T, *popt) - WAVE)
    assert {"fjac", "ipvt", "qtf"} < set(info)


def test_calls_repeat_unless_they_are_given_another_seed():
    spent = [
        curve_fit(wave, T, WAVE, [1, 1, 0], full_output=True, **seed)[2]["nfev"]
        for seed in ({}, {}, {"rng": 5})
    ]
    assert spent[0] == spent[1] != spent[2]


def test_maxfev_is_a_limit_and_no_budget():
    spent = [
        curve_fit(decay, T, DECAY, full_output=True, maxfev=most)[2]["nfev"]
        for most in (0, 10**6, 40)
    ]
    assert spent[0] == spent[1] > spent[2] == 40
    with pytest.raises(RuntimeError, match="Optimal parameters not found"):
        curve_fit(decay, T, DECAY, maxfev=3)


def test_a_model_need_not_bear_the_far_points_of_the_search():
    def model(t, height, rate):
        return height * np.exp(-math.sqrt(rate) * t)

    assert curve_fit(model, T, DECAY, [5, 0.5])[0] == pytest.approx([5, 0.49], rel=0.03)
    with pytest.raises(ValueError, match=r"math domain|nonnegative"):
        curve_fit(model, T, DECAY, [5, -1])


@pytest.mark.parametrize("method", ["lm", "trf"])
def test_a_guess_with_no_value_is_searched_past(method):
    def model(t, height, rate):
        return decay(t, height, rate) if rate < 0.9 else np.full_like(t, np.nan)

    assert curve_fit(model, T, DECAY, method=method)[0] == pytest.approx([5, 0.7], rel=0.03)


def test_a_model_that_is_printed_to_five_digits():
    def printed(t, *p):
        return np.array([float(f"{value:.5g}") for value in decay(t, *p)])

    popt, pcov = curve_fit(printed, T, DECAY, [1, 1])
    right, covariance = scipy.optimize.curve_fit(decay, T, DECAY)
    assert_allclose(popt, right, rtol=1e-3)
    assert_allclose(np.sqrt(pcov), np.sqrt(covariance), rtol=0.02)


def test_a_parameter_with_no_effect_gets_no_small_error_under_bounds():
    with pytest.warns(scipy.optimize.OptimizeWarning) as caught:
        _, pcov = curve_fit(lambda t, a, b: a * t, T, 2 * T + NOISE, bounds=(0, 10))
    assert np.isinf(pcov).all()
    assert [it.filename for it in caught] == [__file__]


def test_a_robust_loss_holds_in_the_search_too():
    spoilt = np.where(np.arange(len(T)) % 20, WAVE, 15)
    popt, _ = curve_fit(wave, T, spoilt, [1, 2, 0], bounds=(0, 8), loss="cauchy", f_scale=0.3)
    assert popt[:2] == pytest.approx([2, 3.7], rel=0.02)
