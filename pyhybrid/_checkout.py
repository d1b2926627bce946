"""Keeps a checkout that is not built from hiding the installed package."""

import sys
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path


def _is_built(package: Path) -> bool:
    return PathFinder.find_spec("capi", [str(package)]) is not None


def defer_to_installed_package() -> None:
    """Put the first built copy on the path in this one's place, if this one is not built."""
    here = Path(__file__).parent
    if _is_built(here):
        return
    for folder in sys.path:
        spec = PathFinder.find_spec("pyhybrid", [folder])
        if spec and spec.origin and spec.loader and _is_built(Path(spec.origin).parent):
            del sys.modules[__name__]
            sys.modules["pyhybrid"] = installed = module_from_spec(spec)
            spec.loader.exec_module(installed)
            return
    raise ImportError(
        f"pyhybrid was imported from {here}, a checkout that is not built, and no installed copy "
        f"was found. Run `pip install .` in {here.parent}, or `pip install -e .` to work on it."
    )
