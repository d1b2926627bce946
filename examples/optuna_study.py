"""Tune a kernel regression in an Optuna study. It needs the extra `optuna`."""

import numpy as np
import optuna

from pyhybrid.optuna import Sampler

KERNELS = {"gaussian": lambda r: np.exp(-(r**2)), "laplace": lambda r: np.exp(-abs(r))}

rng = np.random.default_rng(0)
inputs = rng.uniform(-3, 3, 120)
outputs = np.sin(2 * inputs) + rng.normal(0, 0.1, inputs.size)


def validation_error(trial):
    kernel = KERNELS[trial.suggest_categorical("kernel", list(KERNELS))]
    width = trial.suggest_float("width", 0.01, 100, log=True)
    ridge = trial.suggest_float("ridge", 1e-8, 10, log=True)
    centres = np.linspace(-3, 3, trial.suggest_int("centres", 4, 40, step=4))

    features = kernel((inputs[:, None] - centres) / width)
    train, held_out = features[:80], features[80:]
    gram = train.T @ train + ridge * np.eye(len(centres))
    weights = np.linalg.solve(gram, train.T @ outputs[:80])
    return np.sqrt(np.mean((held_out @ weights - outputs[80:]) ** 2))


optuna.logging.set_verbosity(optuna.logging.WARNING)
study = optuna.create_study(sampler=Sampler(seed=1, n_trials=150))
study.optimize(validation_error, n_trials=150)
print(f"error {study.best_value:.3f}, where the noise is 0.1, with {study.best_params}")
