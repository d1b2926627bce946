"""Find the minimum of a function that has no usable gradient.

>>> import pyhybrid
>>> result = pyhybrid.minimize(lambda x: ((x - 1) ** 2).sum(), [(-5, 5)] * 3, seed=1)
>>> result.x.round(3)
array([1., 1., 1.])
"""

# ruff: noqa: E402
from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from pyhybrid._package.checkout import defer_to_installed_package as _defer_to_installed_package

_defer_to_installed_package()

from pyhybrid import functions
from pyhybrid._fit import Fit
from pyhybrid._front import Front
from pyhybrid._least_squares import least_squares
from pyhybrid._methods import MethodInfo, Option, method_info, methods
from pyhybrid._minimize import maximize, minimize
from pyhybrid._native.registry import VERSION as _VERSION
from pyhybrid._objective.command import Command, CommandError
from pyhybrid._optimizer import Optimizer
from pyhybrid._package.build import build_info, get_include
from pyhybrid._package.moved import keep_old_names as _keep_old_names
from pyhybrid._pareto import pareto
from pyhybrid._result import History, Optimum, Result
from pyhybrid._variables import Choice, Integer, Real

_keep_old_names()

__version__ = _VERSION
__all__ = [
    "Choice",
    "Command",
    "CommandError",
    "Fit",
    "Front",
    "History",
    "Integer",
    "MethodInfo",
    "Optimizer",
    "Optimum",
    "Option",
    "Problem",
    "Real",
    "Result",
    "Study",
    "build_info",
    "compare",
    "functions",
    "get_include",
    "least_squares",
    "maximize",
    "method_info",
    "methods",
    "minimize",
    "pareto",
    "read_table",
    "reproduce",
]

if _TYPE_CHECKING:
    from pyhybrid import optuna as optuna
    from pyhybrid import plots as plots
    from pyhybrid import scipy as scipy
    from pyhybrid import studies as studies
    from pyhybrid._papers import reproduce
    from pyhybrid._storage.table import read_table
    from pyhybrid.studies import Problem, Study, compare
else:
    # These load on first use, so that `import pyhybrid` stays quick.
    _HOMES = {
        "Problem": "studies",
        "Study": "studies",
        "compare": "studies",
        "read_table": "_storage.table",
        "reproduce": "_papers",
    }

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return getattr(_import_module(f"pyhybrid.{_HOMES[name]}"), name)
        if name in ("optuna", "plots", "scipy", "studies"):
            return _import_module(f"pyhybrid.{name}")
        raise AttributeError(f"module 'pyhybrid' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *_HOMES})
