"""Builds the C core into `pyhybrid.capi`, and the Cython modules that call it."""

import os
import re
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

HEADER = Path("csrc/include/pyhybrid.h")
GENERATED = Path("build/cython")
CORE_SOURCES = Path("csrc/sources.txt").read_text().split()  # CMake reads the same patterns
# Contraction would make a seed's bits depend on the processor.
FLAGS = ["-std=c11", "-ffp-contract=off", "-fno-math-errno", "-fvisibility=hidden", "-g0"]


def flags(level: str) -> list[str]:
    """`level` overrides Python's own and a distribution's, but not CFLAGS=-O0 for a quick build."""
    return FLAGS if "-O0" in os.environ.get("CFLAGS", "").split() else [*FLAGS, level]


def files(folder: str, *patterns: str) -> list[str]:
    return sorted(path.as_posix() for pattern in patterns for path in Path(folder).glob(pattern))


def core() -> Extension:
    """The module that exports each function of capi.pxd as its namesake in the C library."""
    declarations = Path("pyhybrid/capi.pxd").read_text().partition("cdef nogil:")[2]
    text = f'cdef extern from "pyhybrid.h" nogil:{declarations}'
    source = GENERATED / "capi.pyx"
    if not source.exists() or source.read_text() != text:
        GENERATED.mkdir(parents=True, exist_ok=True)
        source.write_text(text)
    return Extension(
        "pyhybrid.capi",
        [source.as_posix(), *files("csrc", *CORE_SOURCES)],
        depends=["setup.py", *files("csrc", "**/*.h", "**/*.inc")],
        include_dirs=["csrc", "csrc/include"],
        libraries=["m"],
        extra_compile_args=flags("-O3"),
    )


def wrapper(source: str) -> Extension:
    return Extension(
        source.removesuffix(".pyx").replace("/", "."),
        [source],
        depends=[HEADER.as_posix()],
        include_dirs=["csrc/include", numpy.get_include()],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
        extra_compile_args=flags("-O2"),
    )


class BuildWithHeader(build_ext):
    """Builds on every core, and puts the header where `pyhybrid.get_include` looks for it."""

    def run(self) -> None:
        self.parallel = self.parallel or os.cpu_count()
        super().run()
        folder = Path(self.get_ext_fullpath("pyhybrid.capi")).with_name("include")
        self.mkpath(str(folder))
        self.copy_file(str(HEADER), str(folder))


setup(
    version=re.findall(r'#define PH_VERSION "(.*)"', HEADER.read_text())[0],
    packages=find_packages(include=["pyhybrid", "pyhybrid.*"]),
    include_package_data=False,
    package_data={"": ["*.pyi"], "pyhybrid": ["py.typed", "__init__.pxd", "capi.pxd"]},
    ext_modules=cythonize(
        [core(), *map(wrapper, files("pyhybrid", "**/*.pyx"))],
        build_dir=str(GENERATED),
        compiler_directives={"language_level": 3, "auto_pickle": False},
    ),
    cmdclass={"build_ext": BuildWithHeader},
)
