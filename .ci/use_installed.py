"""Checks a fresh installation."""

import json
import platform
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np

import pyhybrid

package = Path(pyhybrid.__file__).parent
assert package.is_relative_to(sys.prefix), package
assert Path(pyhybrid.get_include(), "pyhybrid.h").is_file()
for shipped in ("py.typed", "__init__.pxd", "capi.pxd", "_native/handle.pyi"):
    assert (package / shipped).is_file(), shipped

command = [str(Path(sysconfig.get_path("scripts"), "pyhybrid")), "run", "rastrigin", "--json"]
printed = subprocess.check_output([*command, "--dim=30", "--method=gaabc", "--seed=1"])
assert json.loads(printed)["fun"] < 1e-4
for workers in (1, 2):
    result = pyhybrid.minimize(
        lambda x: ((x - 1) ** 2).sum(), [(-5, 5)] * 2, target=1e-8, seed=1, workers=workers
    )
    np.testing.assert_allclose(result.x, 1, atol=1e-3)
print(f"works on Python {platform.python_version()} with NumPy {np.__version__}")
