"""Find the minimum of a function that has no usable gradient.

>>> import pyhybrid
>>> result = pyhybrid.minimize(lambda x: ((x - 1) ** 2).sum(), [(-5, 5)] * 3, seed=1)
>>> result.x.round(3)
array([1., 1., 1.])
"""

# ruff: noqa: E402
from pyhybrid._checkout import defer_to_installed_package as _defer_to_installed_package

_defer_to_installed_package()

from pyhybrid import functions
from pyhybrid._build import build_info, get_include
from pyhybrid._methods import MethodInfo, Option, method_info, methods
from pyhybrid._minimize import maximize, minimize
from pyhybrid._optimizer import Optimizer
from pyhybrid._registry import VERSION as _VERSION
from pyhybrid._result import History, Result

__version__ = _VERSION
__all__ = [
    "History",
    "MethodInfo",
    "Optimizer",
    "Option",
    "Result",
    "build_info",
    "functions",
    "get_include",
    "maximize",
    "method_info",
    "methods",
    "minimize",
]
