"""Fits, against NIST's certified values, NumPy and SciPy."""

import pickle

import numpy as np
import pytest
import scipy.optimize
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import pyhybrid
from pyhybrid import least_squares, plots

# From NIST's Statistical Reference Datasets for nonlinear regression: the model, x, y, the far
# start, and the certified parameters, deviations and sum of squares.
NIST = {
    "BoxBOD": (
        lambda x, a, b: a * (1 - np.exp(-b * x)),
        [1, 2, 3, 5, 7, 10],
        [109, 149, 149, 191, 213, 224],
        [1, 1],
        [213.80940889, 0.54723748542],
        [12.354515176, 0.10455993237],
        1168.0088766,
    ),
    "Rat42": (
        lambda x, a, b, c: a / (1 + np.exp(b - c * x)),
        [9, 14, 21, 28, 42, 57, 63, 70, 79],
        [8.93, 10.8, 18.59, 22.33, 39.35, 56.11, 61.73, 64.62, 67.08],
        [100, 1, 0.1],
        [72.462237576, 2.6180768402, 0.067359200066],
        [1.7340283401, 0.088295217536, 0.0034465663377],
        8.0565229338,
    ),
}
T = np.linspace(0, 4, 40)
Y = 3 * np.exp(-0.8 * T) + np.random.default_rng(0).normal(0, 0.05, len(T))


def decay(p):
    return p[0] * np.exp(-p[1] * T) - Y


RIGHT = scipy.optimize.least_squares(decay, [1, 1], xtol=1e-14, ftol=1e-14).x


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", NIST)
def test_certified_values_and_deviations(name, seed):
    model, x, y, start, values, deviations, squares = NIST[name]
    fit = least_squares(lambda p: model(np.array(x), *p) - y, x0=start, seed=seed)
    assert (fit.status, fit.dof, fit.fun) == (
        "converged",
        len(x) - len(start),
        pytest.approx(squares),
    )
    assert_allclose(fit.x, values, rtol=1e-5)
    assert_allclose(fit.stderr, deviations, rtol=0.01)
    assert_allclose(fit.residuals, model(np.array(x), *fit.x) - y)


def test_every_method_minimizes_the_sum_and_gives_errors(method):
    fit = least_squares(decay, [(0, 5), (0, 2)], method=method, max_evals=4000, seed=1)
    assert fit.fun == pytest.approx(decay(fit.x) @ decay(fit.x))
    assert fit.nfev <= 4000
    assert_allclose(fit.stderr, least_squares(decay, x0=[1, 1], seed=1).stderr, rtol=0.5)


@pytest.mark.parametrize("loss", ["soft_l1", "huber", "cauchy", "arctan"])
def test_robust_losses(loss):
    def spoiled(p):
        return decay(p) + 5 * (np.arange(len(T)) % 9 == 4)

    settings = {"x0": [3, 1], "loss": loss, "f_scale": 0.1}
    right = scipy.optimize.least_squares(spoiled, xtol=1e-13, ftol=1e-13, **settings)
    fit = least_squares(spoiled, seed=1, **settings)
    assert fit.fun == pytest.approx(2 * right.cost)
    assert_allclose(fit.x, right.x, rtol=1e-3)


def test_a_parameter_that_the_data_cannot_fix_gets_no_false_error():
    space = dict.fromkeys(["a", "rate", "twin"], (0.1, 9))
    fit = least_squares(lambda p: decay([p["a"] * p["twin"], p["rate"]]), space, seed=1)
    assert np.isinf(fit.stderr).tolist() == [True, False, True]
    assert "a and twin" in fit.message


def test_a_parameter_on_a_bound_is_named_and_a_pinned_one_has_no_error():
    fit = least_squares(decay, [(0, 2), (0, 5)], seed=1)
    assert (fit.x[0], np.isnan(fit.stderr).tolist()) == (2, [True, False])
    assert "x[0]" in fit.message
    pinned = least_squares(decay, [(3, 3), (0, 5)], seed=1)
    assert (pinned.stderr[0], pinned.dof) == (0, len(T) - 1)


def test_a_constraint_and_a_whole_number():
    limit = {"type": "ineq", "fun": lambda p: 3.5 - p[0] - p[1]}
    right = scipy.optimize.minimize(
        lambda p: decay(p) @ decay(p), [2.8, 0.7], constraints=limit, tol=1e-12
    )
    assert_allclose(least_squares(decay, x0=[1, 1], constraints=limit, seed=1).x, right.x, 1e-4)
    assert least_squares(decay, [(0, 9), (0, 5)], integrality=[1, 0], seed=1).x[0] == 3


def test_inexact_residuals():
    fit = least_squares(lambda p: decay(p).astype(np.float32).round(5), x0=[1, 1], seed=1)
    assert_allclose(fit.x, RIGHT, rtol=1e-3)


def test_a_start_that_gives_nan_is_searched_past():
    fit = least_squares(lambda p: decay(p) * (np.nan if p[0] < 2 else 1), x0=[1, 1], seed=1)
    assert_allclose(fit.x, RIGHT, rtol=1e-5)


def test_residuals_that_change_in_length():
    with pytest.raises(ValueError, match=r"39.*40"):
        least_squares(lambda p: decay(p)[int(p[0] != 1) :], x0=[1, 1])


def test_a_checkpoint_does_not_hold_many_residuals(tmp_path):
    t = np.linspace(0, 1, 100_000)
    settings = {"x0": [1, 1], "max_evals": 20, "seed": 1, "checkpoint": tmp_path / "fit"}
    fits = [least_squares(lambda p: p[0] + p[1] * t - t * t, **settings) for _ in range(2)]
    assert (tmp_path / "fit").stat().st_size < t.nbytes / 10
    assert_allclose(fits[1].x, np.polyfit(t, t * t, 1)[::-1], rtol=1e-6)
    assert fits[0].residuals.tolist() == fits[1].residuals.tolist()


def test_a_fit_prints_pickles_and_plots():
    fit = least_squares(lambda p: decay([p["<a>"], p["k"]]), {"<a>": (0, 9), "k": (0, 5)}, seed=1)
    assert f"k: {fit.x[1]:.4f} ± {fit.stderr[1]:.4f}" in repr(fit)
    assert "&lt;a&gt;" in fit._repr_html_()
    assert pickle.loads(pickle.dumps(fit)).as_dict() == fit.as_dict()
    figure = plots.fit(fit, lambda t, p: p["<a>"] * np.exp(-p["k"] * t), T, Y, figure=Figure())
    assert_allclose(figure.axes[1].lines[0].get_ydata(), -fit.residuals)


def test_minimize_points_here():
    with pytest.raises((TypeError, ValueError), match=r"(?s)(?=.*least_squares)(?=.*pareto)"):
        pyhybrid.minimize(decay, x0=[1, 1])


@pytest.mark.parametrize("seed", range(3))
def test_coarsely_rounded_residuals_still_give_errors(seed):
    fit = least_squares(lambda p: (decay(p) + Y).round(2) - Y, x0=[1, 1], seed=seed)
    assert_allclose(fit.stderr, least_squares(decay, x0=[1, 1], seed=1).stderr, rtol=0.15)


def test_habits_from_scipy_and_slips_of_shape_are_named():
    with pytest.raises(ValueError, match=r"x0=\[1, 1\]"):
        least_squares(decay, [1, 1])
    with pytest.raises(ValueError, match="zip"):
        least_squares(decay, ([0, 1], [5, 10]))
    assert "shapes" in least_squares(lambda p: p[0] * T - Y[:, None], x0=[1]).message
    assert "gaps" in least_squares(lambda p: [p[0], np.nan], x0=[1], max_evals=9).message


def test_a_guess_with_names_needs_no_bounds():
    fit = least_squares(lambda p: decay([p["a"], p["k"]]), x0={"a": 1, "k": 1}, seed=1)
    assert_allclose([*fit.params.values()], RIGHT, rtol=1e-5)
