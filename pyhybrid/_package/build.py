"""Facts about this build, for bug reports and for extensions."""

import os

from pyhybrid._native import registry


def build_info() -> dict[str, str | int]:
    """Return the ``version``, the ``simd`` level in use and the ``format_version`` of saved runs.

    The level is "baseline", "avx2", "avx512", "neon" or "plain". The environment variable
    ``PYHYBRID_SIMD`` caps it.

    >>> sorted(build_info())
    ['format_version', 'simd', 'version']
    """
    return {
        "version": registry.VERSION,
        "simd": registry.simd_level(),
        "format_version": registry.FORMAT_VERSION,
    }


def get_include() -> str:
    """Return the folder of ``pyhybrid.h``, for a Cython module that cimports pyhybrid.

    Use it as ``Extension("mine", ["mine.pyx"], include_dirs=[pyhybrid.get_include()])``.
    """
    return os.path.join(os.path.dirname(os.path.dirname(__file__)), "include")
