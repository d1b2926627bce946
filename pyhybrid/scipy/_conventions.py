"""SciPy's ways with callbacks and seeds."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from pyhybrid._inputs.checks import seed_number, show


def adapt_callback(callback: Any, *more_fields: str) -> Callable[[OptimizeResult], object]:
    """SciPy tells the forms apart by name. The older one gets x, and then `more_fields`."""
    if not callable(callback):
        raise TypeError(f"callback must be a function, but is {show(callback)}")
    try:
        names = set(inspect.signature(callback).parameters)
    except ValueError:  # a built-in, such as print
        names = set()
    if names == {"intermediate_result"}:
        return lambda state: callback(intermediate_result=state)
    return lambda state: callback(state.x.copy(), *(state[field] for field in more_fields))


def read_seed(rng: Any, seed: Any) -> int:
    """Return the seed of a run, from SciPy's new argument or its old one."""
    if rng is not None and seed is not None:
        raise TypeError("give rng or seed, but not both")
    given = seed if rng is None else rng
    if given is np.random:  # SciPy's way to ask for NumPy's global generator
        given = int.from_bytes(np.random.bytes(6), "little")  # noqa: NPY002
    if isinstance(given, list | tuple | np.ndarray) or (
        type(given) is int and given.bit_length() > 64
    ):
        given = np.random.default_rng(given)
    return seed_number(given)
