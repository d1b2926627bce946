import math
import pickle
import time

import optuna
import pytest
from optuna.storages.journal import JournalFileBackend, JournalStorage

from pyhybrid.optuna import Sampler

optuna.logging.set_verbosity(optuna.logging.ERROR)
pytestmark = pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
SMALL = {"method": "de", "options": {"pop_size": 8}, "seed": 1}


def bowl(trial):
    return (trial.suggest_float("x", -5, 5) - 1) ** 2 + (trial.suggest_float("y", -5, 5) + 2) ** 2


def mixed(trial):
    return (
        (math.log10(trial.suggest_float("rate", 1e-8, 1, log=True)) + 6) ** 2
        + 10 * abs(trial.suggest_float("dropout", 0.1, 0.7, step=0.1) - 0.3)
        + abs(trial.suggest_int("width", 10, 90, step=20) - 70) / 20
        + abs(math.log(trial.suggest_int("batch", 1, 1024, log=True) / 4))
        + (trial.suggest_categorical("kind", ["a", None, 2.5]) is not None)
        + trial.suggest_int("only", 0, 0)
    )


def run(objective, trials, sampler=None, n_jobs=1, catch=(), **settings):
    study = optuna.create_study(sampler=sampler or Sampler(seed=1, n_trials=trials), **settings)
    study.optimize(objective, trials, n_jobs=n_jobs, catch=catch)
    return study


def params(study):
    return [tuple(trial.params.values()) for trial in study.trials]


def test_every_kind_of_parameter():
    # A single study can miss: this is a test of the axes, not of the search.
    studies = [run(mixed, 250, Sampler(seed=seed, n_trials=250)) for seed in range(3)]
    study = min(studies, key=lambda it: it.best_value)
    best = {"rate": 1e-6, "dropout": 0.3, "width": 70, "batch": 4, "only": 0}
    found = study.best_params
    assert found.pop("kind") is None
    assert found == pytest.approx(best, rel=0.25)
    assert {type(trial.params["batch"]) for trial in study.trials} == {int}
    assert {trial.params["width"] for trial in study.trials} == {10, 30, 50, 70, 90}


def test_maximizing_mirrors_minimizing():
    highest = run(lambda trial: -bowl(trial), 150, direction="maximize")
    assert params(highest) == params(run(bowl, 150))
    assert highest.best_value > -1e-4


def test_failed_and_pruned_trials_do_not_stall_it():
    def fragile(trial):
        if trial.suggest_float("x", -5, 5) > 3:
            raise RuntimeError
        if (value := bowl(trial)) > 30:
            raise optuna.TrialPruned
        return value

    study = run(fragile, 200, Sampler(**SMALL), catch=RuntimeError)
    assert {trial.state.name for trial in study.trials} == {"COMPLETE", "FAIL", "PRUNED"}
    assert study.best_value < 1e-3


def test_enqueued_trials_steer_the_search():
    def needle(trial):
        return min(bowl(trial), 0.04)

    study = optuna.create_study(sampler=Sampler(seed=1, n_trials=150))
    study.enqueue_trial({"x": 1.1, "y": -2.1})
    study.enqueue_trial({"x": 4.0})
    study.enqueue_trial({"x": 99.0, "y": 0.0})
    with pytest.warns(UserWarning, match="out of range"):
        study.optimize(needle, 150)
    assert study.best_value < 1e-3


def test_conditional_parameters_and_ranges_that_move():
    def nested(trial):
        low = trial.suggest_float("low", 0, 4)
        value = (low - 1) ** 2 + (trial.suggest_float("high", low, 5) - 3) ** 2
        if trial.suggest_categorical("deep", [False, True]):
            return value + trial.suggest_float("depth", -1, 1) ** 2
        return value + 1

    assert run(nested, 400).best_value < 0.01


def test_more_asks_than_a_batch_holds():
    study = optuna.create_study(sampler=Sampler(**SMALL))
    for _ in range(16):
        trials = [study.ask() for _ in range(20)]
        values = [bowl(trial) for trial in trials]
        assert len(set(values)) >= 19
        for trial, value in reversed([*zip(trials, values, strict=True)]):
            study.tell(trial, value)
    assert study.best_value < 1e-3


def test_threads():
    study = run(lambda trial: (bowl(trial), time.sleep(1e-4))[0], 250, Sampler(**SMALL), n_jobs=4)
    assert len(study.trials) == 250
    assert study.best_value < 0.01


def test_a_trial_that_never_ends_does_not_hold_up_its_batch():
    study = run(bowl, 3, Sampler(**SMALL))
    bowl(study.ask())
    study.optimize(bowl, 30)
    assert params(study).count(params(study)[3]) == 2


def test_a_resumed_study_goes_on_as_if_unbroken(tmp_path):
    def sampler():
        return Sampler(seed=1, n_trials=30)

    file = str(tmp_path / "study.log")
    for trials in (1, 11, 8):
        storage = JournalStorage(JournalFileBackend(file))
        study = run(mixed, trials, sampler(), storage=storage, study_name="s", load_if_exists=True)
    unbroken = run(mixed, 10, sampler())
    unbroken = pickle.loads(pickle.dumps(unbroken))
    unbroken.optimize(mixed, 10)
    assert [trial.params for trial in study.trials] == [trial.params for trial in unbroken.trials]


def test_samplers_that_share_a_storage_share_one_search():
    alone, storage = run(bowl, 7, Sampler(**SMALL)), optuna.storages.InMemoryStorage()
    first = run(bowl, 1, Sampler(**SMALL), storage=storage, study_name="s")
    second = optuna.load_study(study_name="s", storage=storage, sampler=Sampler(**SMALL))
    for _ in range(3):
        one, other = first.ask(), second.ask()
        values = bowl(one), bowl(other)
        first.tell(one, values[0])
        second.tell(other, values[1])
    assert params(first) == params(alone)


def test_a_range_may_change_and_a_sampler_may_be_used_again():
    sampler = Sampler(seed=1)
    study = run(lambda trial: trial.suggest_float("x", 0, 1), 20, sampler)
    study.optimize(lambda trial: abs(trial.suggest_float("x", -9, 0.5) + 7) - 5, 200)
    assert study.best_params["x"] == pytest.approx(-7, abs=0.05)
    assert params(run(bowl, 9, sampler)) == params(run(bowl, 9, Sampler(seed=1)))


def test_a_small_space_may_be_used_up():
    study = run(lambda trial: trial.suggest_int("k", 0, 3), 12, Sampler(seed=1, n_trials=2))
    assert sorted(params(study)[:4]) == [(0,), (1,), (2,), (3,)]


@pytest.mark.skipif(not hasattr(optuna.Trial, "set_constraint"), reason="needs a newer Optuna")
def test_constraints():
    def limited(trial):
        value = bowl(trial)
        trial.set_constraint("x at least 2", 2 - trial.params["x"])
        return value

    assert run(limited, 300, Sampler(**SMALL)).best_value == pytest.approx(1, abs=0.05)


def test_mistakes():
    with pytest.raises(ValueError, match="Did you mean 'de'"):
        Sampler("dee")
    with pytest.raises(ValueError, match="one objective only"):
        run(lambda trial: (bowl(trial), 0), 2, Sampler("de"), directions=["minimize"] * 2)


def test_several_directions():
    def both(trial):
        x = trial.suggest_float("x", -9, 9)
        if x > 8:
            raise optuna.TrialPruned
        extra = trial.suggest_categorical("kind", ["a", "b", "c"]) != "b"
        return x**2 + extra, -((x - 2) ** 2) - extra

    study = run(both, 150, directions=["minimize", "maximize"])
    best = [trial.params["x"] for trial in study.best_trials if trial.params["kind"] == "b"]
    assert len(best) > 50 and (min(best), max(best)) == pytest.approx((0, 2), abs=0.1)


def test_hyperband_gets_the_same_trials():
    def reporting(trial):
        trial.report(value := bowl(trial), 0)
        trial.should_prune()
        return value

    pruned = run(reporting, 60, study_name="s", pruner=optuna.pruners.HyperbandPruner(1, 27))
    assert params(pruned) == params(run(bowl, 60))


def test_many_trials_at_once_are_all_the_methods_own():
    study = optuna.create_study(sampler=Sampler(seed=1, n_trials=200))
    for _ in range(12):
        trials = [study.ask() for _ in range(16)]
        for trial, value in [(trial, bowl(trial)) for trial in trials]:
            study.tell(trial, value)
    assert len(set(params(study))) > 185 and study.best_value < 1e-6
