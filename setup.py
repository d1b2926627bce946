"""Builds the C core into `pyhybrid.capi`, and the Cython modules that call it."""

import gc
import os
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

HEADER = Path("csrc/include/pyhybrid.h")
GENERATED = Path("build/cython")
CORE_SOURCES = Path("csrc/sources.txt").read_text().split()  # CMake reads the same patterns

# Fused multiplications would make a seed's bits depend on the processor. csrc/CMakeLists.txt has
# the same flags.
GNU_FLAGS = ["-std=c11", "-ffp-contract=off", "-fno-math-errno", "-fvisibility=hidden", "-g0"]
MSVC_FLAGS = ["/std:c11", "/fp:precise", "/D_CRT_SECURE_NO_WARNINGS", "/D_UCRT_NOISY_NAN"]
CLANG_CL_FLAGS = ["/clang:-ffp-contract=off"]

# Optimizing takes most of an installation's time, so each file gets the least level that costs no
# speed. The first pattern that matches counts.
LEVELS = {
    "*scorer*.c": "-O1",  # runs for each evaluation
    "handle.c": "-Og",
    "constraint_rows.c": "-Og",
    "pyhybrid/*/*.c": "-O0",  # runs a few times in a search
    "capi.c": "-O0",
    "csrc/base/*.c": "-O3",
    "csrc/base/simd/*.c": "-O3",
    "csrc/operators/*.c": "-O3",
    "csrc/solvers/*.c": "-O3",
    "*": "-O2",
}


def files(folder: str, *patterns: str) -> list[str]:
    return sorted(path.as_posix() for pattern in patterns for path in Path(folder).glob(pattern))


def core() -> Extension:
    """The module that exports each function of capi.pxd as its namesake in the C library."""
    declarations = Path("pyhybrid/capi.pxd").read_text("utf-8").partition("cdef nogil:")[2]
    text = f'cdef extern from "pyhybrid.h" nogil:{declarations}'
    source = GENERATED / "capi.pyx"
    if not source.exists() or source.read_text("utf-8") != text:
        GENERATED.mkdir(parents=True, exist_ok=True)
        source.write_text(text, "utf-8")
    return Extension(
        "pyhybrid.capi",
        [source.as_posix()],
        depends=["setup.py", *files("csrc", *CORE_SOURCES, "**/*.h", "**/*.inc")],
        libraries=[] if os.name == "nt" else ["m"],
    )


def wrapper(source: str) -> Extension:
    return Extension(
        source.removesuffix(".pyx").replace("/", "."),
        [source],
        depends=[HEADER.as_posix()],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
    )


class Build(build_ext):
    """Builds on every core, and puts the header where `pyhybrid.get_include` looks for it."""

    def run(self) -> None:
        self.parallel = self.parallel or os.cpu_count()
        super().run()
        folder = Path(self.get_ext_fullpath("pyhybrid.capi")).with_name("include")
        self.mkpath(str(folder))
        self.copy_file(str(HEADER), str(folder))

    def build_extensions(self) -> None:
        import numpy

        if self.compiler.compiler_type == "msvc":
            self.compiler.initialize()
            if "clang-cl" in os.environ.get("CC", ""):  # only it has the SIMD kernels
                self.compiler.cc = os.environ["CC"]
        self._translate()
        for extension in self.extensions:
            extension.include_dirs += ["csrc/include", numpy.get_include()]
            extension.extra_compile_args = self._flags(extension.sources[0])
        with ThreadPoolExecutor(self.parallel) as pool:
            sources = files("csrc", *CORE_SOURCES)
            self.ext_map["pyhybrid.capi"].extra_objects = list(pool.map(self._compile, sources))
        super().build_extensions()

    def _translate(self) -> None:
        """Turns each module's Cython source into C."""
        from Cython.Build import cythonize

        gc.disable()  # Cython's trees live to the end, so searching them for garbage is a waste
        directives = {"language_level": 3, "auto_pickle": False, "binding": False}
        made = cythonize(self.extensions, build_dir=str(GENERATED), compiler_directives=directives)
        gc.enable()
        for extension, translated in zip(self.extensions, made, strict=True):
            extension.sources = translated.sources

    def _flags(self, source: str) -> list[str]:
        if self.compiler.compiler_type == "msvc":
            return MSVC_FLAGS + CLANG_CL_FLAGS * ("clang-cl" in self.compiler.cc)
        if "-O0" in os.environ.get("CFLAGS", "").split():  # for a quick build
            return GNU_FLAGS
        return [*GNU_FLAGS, next(LEVELS[it] for it in LEVELS if Path(source).match(it))]

    def _compile(self, source: str) -> str:
        (made,) = self.compiler.compile(
            [source],
            output_dir=self.build_temp,
            include_dirs=["csrc", "csrc/include"],
            extra_postargs=self._flags(source),
        )
        return made


setup(
    version=re.findall(r'#define PH_VERSION "(.*)"', HEADER.read_text("utf-8"))[0],
    packages=find_packages(include=["pyhybrid", "pyhybrid.*"]),
    include_package_data=False,
    package_data={"": ["*.pyi"], "pyhybrid": ["py.typed", "__init__.pxd", "capi.pxd"]},
    ext_modules=[core(), *map(wrapper, files("pyhybrid", "**/*.pyx"))],
    cmdclass={"build_ext": Build},
)
