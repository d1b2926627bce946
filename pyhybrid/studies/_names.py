"""Gives each method or problem of a study a name of its own."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TypeVar

from pyhybrid._inputs.checks import show

_Item = TypeVar("_Item")


def name_of(function: object) -> str:
    while isinstance(function, partial):
        function = function.func
    return str(getattr(function, "__name__", type(function).__name__))


def read_name(what: str, name: object) -> str:
    if not isinstance(name, str):
        raise TypeError(f"{what} must be a string, but is {show(name)}")
    if not name.strip():
        raise ValueError(f"{what} must not be blank, but is {show(name)}")
    return str(name)


def read_named(
    what: str,
    given: object,
    read: Callable[[object], _Item],
    names: Callable[[_Item], tuple[str, str]],
) -> dict[str, _Item]:
    """Read a dict, a list, or one item.

    `names` gives an item's short name, and a longer one for when the short one is shared.
    """
    if isinstance(given, Mapping):
        named = {read_name(f"a key of {what}", key): read(item) for key, item in given.items()}
    else:
        listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        items = [read(item) for item in listed]
        short_names = [names(item)[0] for item in items]
        named = {}
        for item in items:
            short, long = names(item)
            name = stem = short if short_names.count(short) == 1 else long
            copies = 1
            while name in named:
                copies += 1
                name = f"{stem} ({copies})"
            named[name] = item
    if not named:
        raise ValueError(f"{what} must not be empty")
    return named
