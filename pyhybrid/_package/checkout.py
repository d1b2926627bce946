"""Keeps a checkout that is not built from hiding the installed package."""

import sys
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from os.path import dirname


def _is_built(package: str) -> bool:
    return PathFinder.find_spec("capi", [package]) is not None


def defer_to_installed_package() -> None:
    """Put the first built copy on the path in this one's place, if this one is not built."""
    here = dirname(dirname(__file__))
    if _is_built(here):
        return
    for folder in sys.path:
        spec = PathFinder.find_spec("pyhybrid", [folder])
        if spec and spec.origin and spec.loader and _is_built(dirname(spec.origin)):
            del sys.modules[__name__], sys.modules[__name__.rpartition(".")[0]]
            sys.modules["pyhybrid"] = installed = module_from_spec(spec)
            spec.loader.exec_module(installed)
            return
    raise ImportError(
        f"pyhybrid was imported from {here}, a checkout that is not built, and no installed copy "
        f"was found. Run `pip install .` in {dirname(here)}, or `pip install -e .` to work on it."
    )
