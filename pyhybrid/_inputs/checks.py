"""Turns users' numbers, arrays and names into plain ones, or says what is wrong with them."""

import math
import numbers
import os
import reprlib
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]

MAX_COUNT = 2**63 - 1
MAX_SEED = 2**64 - 1

_short = reprlib.Repr()
_short.maxother = _short.maxstring = 80


def show(value: object) -> str:
    """A value as an error message quotes it: short, and on one line."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, int) and value.bit_length() > 1000:
        return f"an integer of {value.bit_length()} bits"
    return " ".join(_short.repr(value).split())


def _as_float(value: Any) -> float:
    """Like `float`, but text is not parsed and an imaginary part is not dropped."""
    if isinstance(value, str | bytes | bytearray | complex | np.complexfloating):
        raise TypeError
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def _converted(value: Any) -> Floats | None:
    if isinstance(value, bytearray):  # NumPy would read its characters' codes
        return None
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O":
            array = np.array([_as_float(item) for item in array.flat]).reshape(array.shape)
    except (TypeError, ValueError, RuntimeError):
        return None
    if array.dtype.kind not in "biuf":
        return None
    if array is not value and isinstance(value, np.ndarray) and hasattr(value, "mask"):
        array = np.where(value.mask, np.nan, array)
    array = np.asarray(array, dtype=np.float64, order="C")
    return array if array.flags.aligned else array.copy()


def as_floats(value: Any, depth: int = 2) -> Floats | None:
    """`value` as a C-ordered array of doubles, or None if it is not made of real numbers.

    NumPy refuses a tensor with a gradient, or with a type or device of its own. Those are read
    too, alone or within `depth` levels of lists.
    """
    array = _converted(value)
    if array is not None or isinstance(value, np.ndarray | np.generic | type):
        return array
    if hasattr(value, "tolist"):
        return _converted((value.detach() if hasattr(value, "detach") else value).tolist())
    if not (depth and isinstance(value, list | tuple)):
        return None
    items = []
    for item in value:
        items.append(as_floats(item, depth - 1))
        if items[-1] is None:
            return None
    return _converted(items)


def real_array(name: str, value: object) -> Floats:
    array = as_floats(value)
    if array is None:
        raise TypeError(
            f"{name} must be real numbers, in rows of equal length, but is {show(value)}"
        )
    return array


def real_number(name: str, value: Any) -> float:
    array = None if isinstance(value, bool | np.bool_) else as_floats(value)
    if array is None or array.ndim:
        raise TypeError(f"{name} must be a real number, but is {show(value)}")
    if math.isnan(array):
        raise ValueError(f"{name} must be a number, but is nan")
    return float(array)


def whole_number(name: str, value: Any, low: int, high: int = MAX_COUNT) -> int:
    """An integer from `low` to `high`. A float such as 1e6 will do."""
    if isinstance(value, np.generic | np.ndarray) and not value.ndim and value.dtype.kind in "iuf":
        value = value.item()  # NumPy would compare a large integer as a float
    if type(value) is not int:
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise TypeError(f"{name} must be a whole number, but is {show(value)}")
        if not math.isfinite(value) or value != math.floor(value):
            raise ValueError(f"{name} must be a whole number, but is {show(value)}")
    if not low <= value <= high:
        limit = f"at least {low}" if value < low else f"at most {high}"
        raise ValueError(f"{name} must be {limit}, but is {show(value)}")
    return int(value)


def flag(name: str, value: object) -> bool:
    if not isinstance(value, int | np.bool_ | np.integer) or value not in (0, 1):
        raise TypeError(f"{name} must be True or False, but is {show(value)}")
    return bool(value)


def seed_number(seed: object) -> int:
    """The seed of a run. One that is drawn has 48 bits, so that it survives JSON as a double."""
    if seed is None:
        return int.from_bytes(os.urandom(6), "little")
    if type(seed) is not int:
        if isinstance(seed, np.random.SeedSequence | np.random.BitGenerator):
            seed = np.random.default_rng(seed)
        if isinstance(seed, np.random.Generator | np.random.RandomState):
            return int.from_bytes(seed.bytes(6), "little")
    return whole_number("seed", seed, 0, MAX_SEED)


def unknown_name(what: str, name: object, known: Iterable[str]) -> TypeError | ValueError:
    """The error for a name that is none of `known`, with the nearest of them."""
    from difflib import get_close_matches

    known = list(known)
    choices = f"Choose from: {', '.join(known)}." if known else "There are none."
    if not isinstance(name, str):
        return TypeError(f"{what} must be a name, but is {show(name)}. {choices}")
    nearest = get_close_matches(name.lower(), known, n=1, cutoff=0.5)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return ValueError(f"unknown {what} {show(name)}.{hint} {choices}")
