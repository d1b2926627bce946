import contextlib
import math

import numpy as np
import pytest
from invented import fingerprint
from runs import BOX, Recorder, bowl
from scipy import optimize

import pyhybrid
from pyhybrid import Problem, compare, functions

SMALL = {"runs": 2, "max_evals": 200, "seed": 1}


def test_minimize_repeats_each_run(method):
    study = compare(method, "quartic", dim=3, tolerance=0.05, **SMALL)
    f = functions.get("quartic", 3)
    for run in study.runs:
        again = pyhybrid.minimize(
            f, f.bounds, method=method, seed=run.seed, max_evals=200, target=0.05
        )
        assert (run.fun, run.nfev, run.nit) == (again.fun, again.nfev, again.nit)
    assert study.runs[0].seed != study.runs[1].seed


def test_the_cost_of_a_success_is_that_of_the_evaluation_that_met_the_target():
    seen = Recorder()
    (run,) = compare("pso", (seen, BOX, 0), runs=1, seed=1, tolerance=0.01).runs
    index = int(np.argmax(np.array(seen.values) <= 0.01))
    assert (run.target_nfev, run.target_nit) == (index + 1, index // 40)


def test_the_default_budget_is_in_evaluations():
    study = compare(["pso", "hcga"], "rastrigin", dim=2, runs=1, tolerance=None)
    assert [run.nfev for run in study.runs] == [20_000] * 2
    by_generations = compare(["pso", "hcga"], "rastrigin", runs=1, max_iter=7)
    assert [run.nit for run in by_generations.runs] == [7] * 2


def test_a_study_is_repeated_by_its_seed_and_extended_by_more_runs():
    study = compare("de", "sphere", dim=2, runs=2, shift=True)
    more = compare(["de", "ga"], "sphere", dim=2, runs=3, shift=True, seed=study.settings.seed)
    assert fingerprint(more)[:2] == fingerprint(study)


def test_each_run_has_a_shift_that_all_methods_share():
    study = compare(["de", "cmaes"], "sphere", dim=2, runs=3, seed=1, shift=True)
    de, cmaes = (np.array([run.x for run in study.select(it)]) for it in study.methods)
    assert np.allclose(de, cmaes, atol=0.02)
    assert np.ptp(de, axis=0).min() > 1


@pytest.mark.parametrize(
    ("methods", "names"),
    [
        ("AGA_PSO", ["aga-pso"]),
        (("ga", {"pop_size": 8}), ["ga(pop_size=8)"]),
        (["ga", ("ga", None)], ["ga", "ga (2)"]),
        ({"ga": {"pop_size": 8}, "mine": "de"}, ["ga", "mine"]),
        (optimize.dual_annealing, ["dual_annealing"]),
    ],
)
def test_ways_to_give_methods(methods, names):
    assert list(compare(methods, (bowl, BOX), **SMALL).methods) == names


def test_options_reach_the_method():
    study = compare({"pso": {"pop_size": 7}}, "sphere", runs=1, max_iter=2)
    assert study.runs[0].nfev == 21


@pytest.mark.parametrize(
    ("problems", "names"),
    [
        (["sphere", "easom"], ["sphere", "easom"]),
        ([functions.get("levy", 2), functions.get("levy", 3)], ["levy(dim=2)", "levy(dim=3)"]),
        ((bowl, optimize.Bounds([0, 0], [2, 2])), ["bowl"]),
        ({"mine": (bowl, BOX, 0)}, ["mine"]),
        (Problem(bowl, BOX, name="rows", vectorized=True), ["rows"]),
    ],
)
def test_ways_to_give_problems(problems, names):
    assert [it.name for it in compare("de", problems, dim=3, **SMALL).problems] == names


def test_where_the_target_comes_from():
    problems = ["easom", (bowl, BOX), Problem(bowl, BOX, target=3)]

    def targets(**settings):
        return [it.target for it in compare("de", problems, **SMALL, **settings).problems]

    assert targets(tolerance=0.25) == [-0.75, None, 3]
    assert targets(tolerance=None) == [None, None, 3]
    assert targets(target=2) == [2, 2, 3]


def test_an_optimum_that_is_shut_out_is_not_the_target():
    f = functions.get("sphere", 2)
    problems = [(f, [(-1, 2)] * 2), (f, [(1, 2)] * 2), Problem(f, f.bounds, constraints=sum)]
    assert [it.f_opt for it in compare("de", problems, **SMALL).problems] == [0, None, None]


def test_constraints_integers_and_args():
    problem = Problem(
        lambda x, centre: ((x - centre) ** 2).sum(),
        [(-5, 5)] * 2,
        args=(1.2,),
        integrality=[True, False],
        constraints=lambda x: x[1],
    )
    (run,) = compare("de", problem, runs=1, max_evals=1500, seed=1).runs
    assert run.x == pytest.approx([1, 0], abs=1e-3)


def endless(fun, bounds):
    while True:
        with contextlib.suppress(Exception):
            fun(bounds[:, 1] + 1)


def test_a_callable_is_held_to_the_budget_and_the_box():
    seen = Recorder()
    (run,) = compare(endless, (seen, BOX), runs=1, max_evals=50).runs
    assert run.nfev == len(seen.points) == 50
    assert np.array_equal(seen.points, [[4, 2, 6]] * 50)
    assert (run.fun, run.nit) == (35, None)


def test_a_callable_is_scored_by_what_it_evaluated():
    def boastful(fun, bounds):
        for x in [0, 0, 1], [math.nan] * 3, [1, 0, 1], [3, 0, 1]:
            fun(x)
        return -1e9

    (run,) = compare(boastful, (bowl, BOX, 0), runs=1).runs
    assert (run.fun, run.nfev, run.target_nfev, run.x.tolist()) == (1, 4, None, [1, 0, 1])
    assert (run.history.nfev.tolist(), run.history.fun.tolist()) == ([1, 3], [2, 1])


def test_scipy_stops_at_the_target_and_is_seeded():
    seen = Recorder()
    settings = {"runs": 1, "seed": 1, "tolerance": 0.1}
    study = compare(optimize.differential_evolution, (seen, BOX, 0), **settings)
    assert study.runs[0].target_nfev == len(seen.values)
    assert seen.values[-1] <= 0.1 < min(seen.values[:-1])
    again = compare(optimize.differential_evolution, (Recorder(), BOX, 0), **settings)
    assert fingerprint(again) == fingerprint(study)


def test_a_callable_gets_its_settings_by_name_or_by_place():
    got = []

    def note(fun, bounds, budget, seed):
        got.append((budget, seed))
        fun(bounds[:, 0])

    methods = [
        lambda f, b, n, s: note(f, b, n, s),
        lambda f, b, seed, budget: note(f, b, budget, seed),
        lambda f, b, *, maxfev, random_state=None: note(f, b, maxfev, random_state),
        lambda f, b, **given: note(f, b, given["max_evals"], given["seed"]),
        lambda f, b, max_evals, rng: note(f, b, max_evals, rng.random()),
    ]
    seed = compare(methods, (bowl, BOX), runs=1, max_evals=77).runs[0].seed
    assert got == [(77, seed)] * 4 + [(77, np.random.default_rng(seed).random())]


def test_readings_are_those_of_the_optimizer():
    names = ["diversity", "takeover", "crossover_rate", "mutation_rate", "alive_share"]
    f = functions.get("rastrigin", 3)
    for method in "aga", "hcga":
        study = compare(
            method, [f, (lambda x: f(x), f.bounds)], runs=1, max_iter=4, instruments=names
        )
        optimizer = pyhybrid.Optimizer(f.bounds, method=method, seed=study.runs[0].seed, max_iter=4)
        while not optimizer.done:
            points = optimizer.ask()
            optimizer.tell(points, f(points))
        for run in study.runs:
            assert run.fun == optimizer.result.fun
            assert run.readings["nit"].tolist() == [0, 1, 2, 3, 4]
            last = [run.readings[name][-1] for name in names]
            np.testing.assert_array_equal(last, [optimizer.measure(name) for name in names])


def test_diversity_is_the_mean_entropy_of_the_histograms():
    # Four bins of width 1 hold (2, 1, 0, 1) and (4, 0, 0, 0): 1.5 bits of 2, and none.
    points = [[0.1, 0.5], [0.9, 0.6], [1.5, 0.7], [4, 0.8]]
    optimizer = pyhybrid.Optimizer([(0, 4)] * 2, method="ga", options={"pop_size": 4}, x0=points)
    optimizer.tell(optimizer.ask(), [1, 1, 2, 3])
    assert optimizer.measure("diversity") == pytest.approx(0.375)
    assert optimizer.measure("takeover") == 0.5


def test_a_bar_shows_only_on_request_or_on_a_terminal(capsys, monkeypatch):
    monkeypatch.setattr("pyhybrid.studies._compare._QUIET_SECONDS", 0)
    compare("de", "sphere", **SMALL)
    assert capsys.readouterr() == ("", "")
    compare("de", "sphere", progress=True, **SMALL)
    assert "2/2" in capsys.readouterr().err
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    compare("de", "sphere", progress=False, **SMALL)
    assert not capsys.readouterr().err
    compare("de", "sphere", **SMALL)
    assert "/2" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"methods": ["de", "hgca"]}, "Did you mean 'hcga'"),
        ({"methods": ["de", ("hcga", {"islands": 0})]}, "islands"),
        ({"methods": []}, "methods must not be empty"),
        ({"methods": {" ": "de"}}, "must not be blank"),
        ({"methods": lambda fun: 0}, r"must take \(fun, bounds, max_evals, seed\)"),
        ({"methods": lambda fun, bounds, seed, n: 0}, "must take"),
        ({"methods": ["de", endless], "max_iter": 5}, "needs max_evals"),
        ({"problems": bowl}, "needs its bounds"),
        ({"problems": "spere"}, "Did you mean 'sphere'"),
        ({"problems": (bowl, [(1, 0)])}, "low <= high"),
        ({"methods": endless, "problems": Problem(bowl, BOX, constraints=sum)}, "constraints"),
        ({"problems": (functions.get("easom"), [(0, 5)] * 2), "shift": True}, "own box"),
        ({"shift": True}, "for built-in functions"),
        ({"runs": 0}, "runs must be at least 1"),
        ({"tolerance": -1}, "tolerance"),
        ({"target": math.inf}, "target must be finite"),
        ({"workers": 0}, "workers"),
        ({"instruments": "entropy"}, "unknown instrument"),
        ({"on_error": "ignore"}, "on_error"),
    ],
)
def test_bad_input_fails_before_any_run(change, message):
    seen = Recorder()
    with pytest.raises((TypeError, ValueError), match=message):
        compare(**{"methods": "de", "problems": (seen, BOX)} | change)
    assert not seen.points
