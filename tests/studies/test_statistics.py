import math

import numpy as np
import pytest
from invented import solved, study_of
from scipy import stats

from pyhybrid.studies._statistics import holm


def test_the_figures_of_five_runs():
    outcomes = [solved(100, 4), solved(300, 8), 2, 4, 9]
    it = study_of({"a": outcomes}).summary("a")
    assert (it.runs, it.successes, it.stuck, it.success_rate) == (5, 2, 3, 0.4)
    assert (it.generations, it.evaluations) == (6, 200)
    assert it.ert == (100 + 300 + 3 * 1000) / 2
    assert (it.mean, it.median, it.iqr, it.best, it.worst) == (3, 2, 4, 0, 9)
    assert it.std == pytest.approx(math.sqrt((9 + 9 + 1 + 1 + 36) / 4))
    assert it.cpu_seconds == 3


@pytest.mark.parametrize(
    ("successes", "runs", "low", "high"),
    [(0, 20, 0, 0.1611), (20, 20, 0.8389, 1), (5, 10, 0.2366, 0.7634), (1, 29, 0.0061, 0.1718)],
)
def test_the_interval_is_wilsons(successes, runs, low, high):
    """(k + z^2/2 -+ z sqrt(k (n - k) / n + z^2/4)) / (n + z^2), with z = 1.96."""
    it = study_of({"a": [solved(9)] * successes + [1] * (runs - successes)}).summary("a")
    assert (it.success_low, it.success_high) == pytest.approx((low, high), abs=1e-4)


def test_figures_that_do_not_apply():
    never = study_of({"a": [1]}).summary("a")
    assert (never.ert, never.evaluations, never.std) == (math.inf, None, None)
    aimless = study_of({"a": [1, 2]}, target=None).summary("a")
    assert (aimless.successes, aimless.stuck, aimless.ert, aimless.mean) == (None, None, None, 1.5)


@pytest.mark.parametrize("scale", [1e-300, 1, 1e300])
def test_spread_at_any_scale(scale):
    values = np.random.default_rng(1).normal(size=14)
    it = study_of({"a": list(values * scale)}, target=None).summary("a")
    expected = np.array([values.mean(), np.median(values), stats.tstd(values), stats.iqr(values)])
    assert np.array([it.mean, it.median, it.std, it.iqr]) / scale == pytest.approx(expected)


def test_a_run_without_a_value_leaves_the_quartiles():
    it = study_of({"a": [1, 2, 3, 4, math.inf]}).summary("a")
    assert (it.median, it.iqr, it.mean) == (3, 2, math.inf)


def test_holm():
    # In order: 4 x 0.005, 3 x 0.01, 2 x 0.03, and 1 x 0.04, which may not be less than the third.
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.7]) == [1, 1]
    assert holm([]) == []


def test_a_clean_sweep_has_the_exact_p():
    (test,) = study_of({"a": [5, 6, 7, 8], "b": [1, 2, 3, 4]}).tests
    assert (test.better, test.worse, test.effect, test.significant) == ("b", "a", 1, True)
    assert test.p == pytest.approx(2 / math.comb(8, 4))


def test_the_correction_counts_the_tests_of_all_problems():
    study = study_of({"a": [5, 6, 7, 8], "b": [1, 2, 3, 4]}, problems=("p", "q"))
    assert [test.p_holm for test in study.tests] == pytest.approx([4 / 70] * 2)
    assert not study.beats("b", "a", "p")


def test_rank_test_with_ties_is_scipys():
    first, second = np.random.default_rng(2).integers(1, 9, (2, 30)) + np.array([[0], [2]])
    (test,) = study_of({"a": list(first), "b": list(second)}).tests
    assert test.p == pytest.approx(stats.mannwhitneyu(first, second).pvalue)
    pairs = first[:, np.newaxis] - second
    assert test.effect == pytest.approx((pairs < 0).mean() + (pairs == 0).mean() / 2)


def test_successes_rank_first_by_what_they_cost():
    outcomes = {
        "few evaluations": [solved(10 + i, generation=50 + i) for i in range(6)],
        "few generations": [solved(900 + i, generation=1 + i) for i in range(6)],
        "stuck": [0.02 + i for i in range(6)],
    }
    by_evaluations, by_generations = study_of(outcomes), study_of(outcomes, max_evals=None)
    assert by_generations.beats("few generations", "few evaluations")
    beaten = [row["beats"] for row in by_evaluations.rows()]
    assert beaten == ["few generations; stuck", "stuck", ""]


def test_equal_runs_show_no_difference():
    study = study_of({"a": [1] * 9, "b": [1] * 9})
    assert (study.tests[0].p, study.tests[0].effect) == (1, 0.5)
    assert "No difference is significant" in str(study)


@pytest.mark.parametrize(("methods", "needed"), [(2, 4), (3, 5), (5, 6)])
def test_a_study_says_when_its_runs_are_too_few_to_find_anything(methods, needed):
    """Runs that do not overlap have p = 2 / C(2n, n), before the correction for all pairs."""

    def far_apart(runs):
        return study_of({f"m{k}": range(100 * k + 1, 100 * k + 1 + runs) for k in range(methods)})

    assert f"too few for the test to find any difference: it needs {needed}." in str(
        far_apart(needed - 1)
    )
    assert "too few" not in str(far_apart(needed))
    assert far_apart(needed).beats("m0", "m1")
