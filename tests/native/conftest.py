"""Builds csrc into a library with every symbol visible, so that ctypes reaches its inner parts.

Each C file in this folder is a shim that is compiled into it. One named ``*_each_level.c`` is
compiled once for each SIMD level, with ``PH_LANES`` and ``LEVEL`` defined.
"""

import ctypes
import hashlib
import os
import platform
import shlex
import shutil
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

HERE = Path(__file__).parent
CSRC = HERE.parents[1] / "csrc"
COMPILER = shlex.split(os.environ.get("CC", "cc"))
FLAGS = ["-std=c11", "-O1", "-fPIC", "-ffp-contract=off", f"-I{CSRC}", f"-I{CSRC / 'include'}"]

LEVEL_FLAGS = {"plain": ["-DPH_LANES=1"]}
if platform.machine() == "x86_64":
    LEVEL_FLAGS["baseline"] = ["-DPH_LANES=2"]
    LEVEL_FLAGS["avx2"] = ["-DPH_LANES=4", "-mavx2"]
    LEVEL_FLAGS["avx512"] = ["-DPH_LANES=8", "-mavx512f", "-mavx512dq", "-mavx512vl"]
elif platform.machine() in ("aarch64", "arm64"):
    LEVEL_FLAGS["neon"] = ["-DPH_LANES=2"]


def compile_jobs():
    for source in sorted([*CSRC.glob("*/**/*.c"), *HERE.glob("*.c")]):
        if source.stem.endswith("_each_level"):
            for level, flags in LEVEL_FLAGS.items():
                yield [*flags, f"-DLEVEL={level}", str(source)]
        else:
            yield [str(source)]


def fingerprint():
    digest = hashlib.sha256(repr((COMPILER, FLAGS, LEVEL_FLAGS)).encode())
    for path in sorted([*CSRC.rglob("*"), *HERE.iterdir()]):
        if path.suffix in (".c", ".h", ".inc"):
            digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def run_compiler(arguments):
    done = subprocess.run([*COMPILER, *arguments], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr


def build(library):
    with tempfile.TemporaryDirectory(dir=library.parent) as work, ThreadPoolExecutor(2) as pool:
        jobs = {f"{work}/{number}.o": job for number, job in enumerate(compile_jobs())}
        list(pool.map(run_compiler, ([*FLAGS, "-c", *job, "-o", out] for out, job in jobs.items())))
        run_compiler(["-shared", *jobs, "-lm", "-o", f"{work}/library"])
        os.replace(f"{work}/library", library)


@pytest.fixture(scope="session")
def native(pytestconfig, tmp_path_factory):
    """The core and the shims, as a ``ctypes.CDLL``."""
    if not shutil.which(COMPILER[0]):
        pytest.skip("needs a C compiler")
    cache = getattr(pytestconfig, "cache", None)
    folder = cache.mkdir("native") if cache else tmp_path_factory.mktemp("native")
    library = folder / f"{fingerprint()}.so"
    if not library.exists():
        for stale in folder.glob("*.so"):
            stale.unlink()
        build(library)
    return ctypes.CDLL(str(library))


@pytest.fixture(scope="session")
def levels(native):
    """Maps each SIMD level that this processor runs, "plain" too, to its ``ph_kernels *``."""
    native.shim_kernels.restype = ctypes.c_void_p
    found = {level: native.shim_kernels(level.encode()) for level in LEVEL_FLAGS}
    return {level: ctypes.c_void_p(table) for level, table in found.items() if table}


@pytest.fixture(params=list(LEVEL_FLAGS))
def level(request, levels):
    """The name of each level in turn."""
    if request.param not in levels:
        pytest.skip(f"this processor has no {request.param}")
    return request.param


@pytest.fixture
def kernels(level, levels):
    """The ``ph_kernels *`` of each level in turn."""
    return levels[level]
