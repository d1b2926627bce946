"""A digest of an objective that stays the same when the same call is made again.

It covers the code, the arguments, and the floats and arrays that the code reaches. Counters, logs
and caches are left out, since they change from call to call. So a new digest is a reason to test
the objective, never proof that it differs.
"""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from pyhybrid.functions import Function

_DEPTH = 8


def _reached_by(function: FunctionType) -> Iterator[object]:
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # not yet bound
            yield cell.cell_contents
    for name in function.__code__.co_names:
        value = function.__globals__.get(name)
        if not callable(value) or getattr(value, "__module__", None) == function.__module__:
            yield value


def _parts(thing: Any, is_given: bool) -> tuple[list[object], list[object]]:
    """What `thing` was given, all of which counts, and what it merely reaches."""
    if isinstance(thing, CodeType):
        return [thing.co_code, thing.co_names, thing.co_consts], []
    if isinstance(thing, FunctionType):
        return [thing.__code__, thing.__defaults__, thing.__kwdefaults__], [*_reached_by(thing)]
    if isinstance(thing, partial):
        return [thing.func, thing.args, thing.keywords], []
    if isinstance(thing, MethodType):
        return [thing.__func__], [thing.__self__]
    if isinstance(thing, tuple | list | dict):
        items = [*(thing.items() if isinstance(thing, dict) else thing)]
        return (items, []) if is_given else ([], items if isinstance(thing, tuple) else [])
    attributes = getattr(thing, "__dict__", {})
    if "__wrapped__" in attributes:  # by numba or a cache, whose own state changes
        return [attributes["__wrapped__"]], []
    if isinstance(thing, type | ModuleType):
        return [], []
    if not callable(thing):
        return [], [*attributes.values()]
    return [getattr(thing, "__name__", None)], [type(thing).__call__, *attributes.values()]


def _chunks(thing: object, is_given: bool, depth: int, seen: dict[int, object]) -> Iterator[bytes]:
    if isinstance(thing, float | np.floating | Function):
        yield repr(thing).encode()
    elif isinstance(thing, int | np.integer | str | bytes | None):
        if is_given:
            yield ascii(thing).encode()
    elif isinstance(thing, np.ndarray):
        if not thing.dtype.hasobject:
            yield thing.tobytes()
    elif depth and id(thing) not in seen:
        seen[id(thing)] = thing
        for parts, are_given in zip(_parts(thing, is_given), (True, False), strict=True):
            for part in parts:
                yield from _chunks(part, are_given, depth - 1, seen)


def fingerprint(*things: object) -> str:
    digest = hashlib.sha256()
    # Users' objects can do anything when they are looked at. What came before still counts.
    with suppress(Exception):
        for chunk in _chunks(things, True, _DEPTH, {}):
            digest.update(chunk)
    return digest.hexdigest()[:32]
