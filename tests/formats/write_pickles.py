"""Writes the pickles of a release, with that release installed. They must never change.

python tests/formats/write_pickles.py tests/formats/pickles-1.zip
"""

import dataclasses
import json
import pickle
import sys
import zipfile

import numpy as np
import optuna
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import pyhybrid

BOUNDS = [(-4, 5), (1e-3, 9), (-6, 6)]
BUDGET = 1500


def objective(x):
    return ((x - 0.7) ** 2).sum(axis=-1)


def tell(optimizer, points, name):
    told = points[:, 0] - points[:, 1] + 0.5 if "told" in name else None
    optimizer.tell(points, objective(points), told)


def suggest(trial):
    kind = trial.suggest_categorical("kind", ["a", "b", "c"])
    return trial.suggest_float("x", -5, 5) ** 2 + trial.suggest_int("n", 0, 4) + (kind != "b")


def contents(thing):
    """What a user can see of a pickled object, as JSON holds it."""
    if isinstance(thing, pyhybrid.Optimizer):
        return {"result": contents(thing.result), "open": thing.ask().tolist()}
    if isinstance(thing, pyhybrid.Result):
        names = "x fun success status nfev nfail nit maxcv method seed best_member history"
        return {name: thing.as_dict()[name] for name in names.split()}
    if isinstance(thing, pyhybrid.History):
        return [list(row) for row in thing]
    if isinstance(thing, pyhybrid.functions.Function):
        return [repr(thing), thing.x_opt.round(9).tolist()]
    if isinstance(thing, pyhybrid.MethodInfo):
        return [thing.name, thing.summary, [option.summary for option in thing.options.values()]]
    if isinstance(thing, pyhybrid.Study):
        return [[run.method, run.problem, contents(run.history)] for run in thing.runs]
    if isinstance(thing, pyhybrid.Problem):
        return [thing.name, thing.f_opt, contents(thing.fun)]
    if isinstance(thing, optuna.Study):
        return [trial.params for trial in thing.trials]
    if isinstance(thing, BaseException):
        return contents(thing.pyhybrid_result)
    if dataclasses.is_dataclass(thing):
        return {name: repr(value) for name, value in vars(thing).items()}
    return {"x": thing["x"].tolist(), "fun": thing["fun"]}


def optimizers():
    constraints = [
        LinearConstraint([[1, 1, 0]], -np.inf, 3),
        NonlinearConstraint(np.sum, 1, 9),
        Bounds([-3, 0, -5], [4, 8, 5]),
        {"type": "ineq", "fun": np.max},
    ]
    variants = {method: {"method": method} for method in pyhybrid.methods()} | {
        "constrained": {"constraints": constraints},
        "told": {"inequalities": 1, "integrality": [False, False, True]},
        "constrained-and-told": {"constraints": constraints, "inequalities": 1},
        # A lambda goes as bytecode, which only the same version of Python can run.
        "lambda-py{}.{}".format(*sys.version_info): {"constraints": lambda x: x[0] - x[1]},
    }
    yield "optimizer-new", pyhybrid.Optimizer(BOUNDS, max_evals=BUDGET, seed=1)
    for name, settings in variants.items():
        optimizer = pyhybrid.Optimizer(BOUNDS, max_evals=BUDGET, seed=1, **settings)
        while optimizer.result.nfev < 150 or len(optimizer.ask()) < 2:
            tell(optimizer, optimizer.ask(), name)
        tell(optimizer, optimizer.ask()[:1], name)
        yield f"optimizer-{name}", optimizer


def things():
    yield from optimizers()
    result = pyhybrid.minimize(objective, BOUNDS, seed=1, max_evals=200)
    yield "result", result
    yield "result-infeasible", pyhybrid.maximize(objective, BOUNDS, constraints=np.exp, max_evals=9)
    yield "history", result.history
    try:
        pyhybrid.minimize(objective, BOUNDS, seed=1, callback=lambda so_far: 1 / 0)
    except ZeroDivisionError as error:
        yield "error", error
    function = pyhybrid.functions.get("rastrigin", dim=3, shift=1, rotate=2, box=(-3, 4))
    yield "function", function
    yield "function-info", function.info
    yield "method-info", pyhybrid.method_info("hcga")
    yield "problem", pyhybrid.Problem(function, function.bounds, 0.0, name="mine")
    study = pyhybrid.compare(["de", "ga"], "sphere", dim=2, runs=3, max_evals=200, workers=1)
    yield "study", study
    yield "scipy-result", pyhybrid.scipy.differential_evolution(objective, BOUNDS, maxiter=3)
    tuning = optuna.create_study(sampler=pyhybrid.optuna.Sampler(seed=1, n_trials=60))
    tuning.optimize(suggest, n_trials=25)
    yield "optuna-study", tuning


if __name__ == "__main__":
    with zipfile.ZipFile(sys.argv[1], "x", zipfile.ZIP_DEFLATED) as archive:
        for name, thing in things():
            archive.writestr(f"{name}.pickle", pickle.dumps(thing, protocol=4))
            archive.writestr(f"{name}.json", json.dumps(contents(thing)))
