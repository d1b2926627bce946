"""Finds modules under the names that they had in a release, which users' pickles still hold."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "_build": "_package.build",
    "_checkout": "_package.checkout",
    "_checkpoint": "_storage.checkpoint",
    "_checks": "_inputs.checks",
    "_compiled": "_objective.compiled",
    "_constraint_rows": "_native.constraint_rows",
    "_constraints": "_objective.constraints",
    "_fingerprint": "_storage.recheck",
    "_function": "_native.function",
    "_handle": "_native.handle",
    "_native_scorers": "_native.native_scorers",
    "_portable": "_storage.portable",
    "_problem": "_objective.problem",
    "_progress": "_run.progress",
    "_python_scorers": "_native.python_scorers",
    "_registry": "_native.registry",
    "_returned": "_objective.returned",
    "_saved": "_storage.saved",
    "_scorer": "_native.scorer",
    "_settings": "_inputs.settings",
    "_space": "_inputs.space",
    "_told": "_inputs.told",
    "_unraisable": "_objective.unraisable",
}


class MovedModules:
    """A finder and loader. It is asked last, so only about names that nothing else has."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, module = name.partition(".")
        if package == "pyhybrid" and module in MOVED:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__
        sys.modules[old] = import_module(f"pyhybrid.{MOVED[old.partition('.')[2]]}")


def keep_old_names() -> None:
    sys.meta_path.append(MovedModules())
