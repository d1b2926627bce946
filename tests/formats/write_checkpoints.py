"""Writes the samples of a new checkpoint format. Those of a released version must never change.

python tests/formats/write_checkpoints.py tests/formats/checkpoints-v2.zip
"""

import contextlib
import json
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np

import pyhybrid

BOUNDS = [(-4, 5), (1e-3, 9), (-6, 6), (2, 2)]
MIXED = {"integrality": [False, False, True, False], "inequalities": 1, "x0": [1, 2, 3, 2]}
VARIANTS = {method: {"method": method, **MIXED} for method in pyhybrid.methods()} | {
    "auto-whole": {"integrality": True, "inequalities": 1},
    "cmaes-diagonal": {"method": "cmaes", "options": {"diagonal": True}, "inequalities": 1},
}
BUDGET = 6000


def objective(x):
    return ((x - 0.7) ** 2 + np.abs(x % 1 - 0.7)).sum(axis=-1)


def tell(optimizer, points):
    optimizer.tell(points, objective(points), constraint_values=points[:, 0] - points[:, 1] + 0.5)


def minimize(path, fun=objective):
    return pyhybrid.minimize(fun, BOUNDS, max_evals=BUDGET, seed=1, checkpoint=path)


def contents(optimizer):
    """What a user can see of a stored run."""
    result = optimizer.result
    return {
        "result": [result.method, result.seed, result.nfev, result.nit, result.fun],
        "x": result.x.tolist(),
        "history": result.history.fun.tolist(),
        "population": np.asarray(optimizer.population).tolist(),
        "open": optimizer.ask().tolist(),
    }


def save_in_the_middle_of_a_batch(path, name):
    optimizer = pyhybrid.Optimizer(BOUNDS, max_evals=BUDGET, seed=1, **VARIANTS[name])
    enough = 100 if name == "auto-whole" else 4000 if name == "auto" else 900
    while optimizer.result.nfev < enough or len(optimizer.ask()) < 2:
        tell(optimizer, optimizer.ask())
    tell(optimizer, optimizer.ask()[:1])
    optimizer.save(path)


def break_off_a_call(path):
    calls = iter(range(500))
    with contextlib.suppress(StopIteration):
        minimize(path, lambda x: objective(x) + 0 * next(calls))


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        zipfile.ZipFile(sys.argv[1], "x", zipfile.ZIP_DEFLATED) as archive,
    ):
        for name in VARIANTS:
            save_in_the_middle_of_a_batch(Path(folder, name), name)
        break_off_a_call(Path(folder, "minimize"))
        for path in sorted(Path(folder).iterdir()):
            archive.write(path, f"{path.name}.ckpt")
            archive.writestr(
                f"{path.name}.json", json.dumps(contents(pyhybrid.Optimizer.load(path)))
            )
