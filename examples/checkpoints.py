"""A run that is cut short and taken up again ends where an unbroken one does."""

import tempfile
from pathlib import Path

import pyhybrid

f = pyhybrid.functions.get("rastrigin", dim=10, shift=1)
settings = {"max_evals": 20_000, "seed": 1}

with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "run.ckpt")
    first = pyhybrid.minimize(
        f, f.bounds, checkpoint=path, callback=lambda state: state.nfev > 500, **settings
    )
    print(f"cut short after {first.nfev} evaluations, at {first.fun:.6g}")

    resumed = pyhybrid.minimize(f, f.bounds, checkpoint=path, **settings)
    print(f"resumed up to {resumed.nfev} evaluations, at {resumed.fun:.6g}")

unbroken = pyhybrid.minimize(f, f.bounds, **settings)
print("the same as an unbroken run:", (resumed.x == unbroken.x).all())
