"""The methods and their options, as the C library's registry describes them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, TypeAlias

from pyhybrid._inputs.checks import MAX_COUNT, flag, real_number, show, unknown_name, whole_number
from pyhybrid._native import registry

OptionKind: TypeAlias = Literal["real", "integer", "flag", "choice", "set"]
OptionValue: TypeAlias = float | int | bool | str | tuple[int, ...]

# SciPy's users look for these in `options`.
_COMMON_ARGUMENTS = ("max_evals", "max_iter", "max_time", "target", "patience", "seed", "workers")


@dataclass(frozen=True)
class Option:
    """One setting of a method, to be passed as ``options={name: value}``.

    Attributes:
        name: The key in ``options``.
        kind: "real", "integer", "flag" (a bool), "choice" (one of `choices`) or "set" (a list of
            small whole numbers).
        default: The value if none is given, or None if the method derives it from the problem.
        low: The least value allowed; for a set, the least member.
        high: The greatest value allowed; for a set, the greatest member.
        choices: The names that a choice takes.
        summary: What the option does.
    """

    name: str
    kind: OptionKind
    default: OptionValue | None
    low: float
    high: float
    choices: tuple[str, ...]
    summary: str


@dataclass(frozen=True)
class MethodInfo:
    """A method's own `name`, its `summary`, and its `options` by name."""

    name: str
    summary: str
    options: dict[str, Option]


def methods() -> list[str]:
    """Return the names of the methods. The first is the default.

    >>> "de" in methods()
    True
    """
    return registry.method_names()


DEFAULT_METHOD = methods()[0]


def _members(bits: float) -> tuple[int, ...]:
    return tuple(k for k in range(int(bits).bit_length()) if int(bits) >> k & 1)


def _decode(kind: OptionKind, number: float, choices: tuple[str, ...]) -> OptionValue | None:
    if math.isnan(number):
        return None
    if kind == "choice":
        return choices[int(number)]
    if kind == "set":
        return _members(number)
    return {"real": number, "integer": int(number), "flag": bool(number)}[kind]


def method_info(method: str) -> MethodInfo:
    """Describe a method and its options. Case, "-" and "_" do not matter in the name.

    >>> method_info("DE").options["pop_size"].kind
    'integer'
    """
    found = registry.find_method(str(method)) if isinstance(method, str) else None
    if found is None:
        raise unknown_name("method", method, methods())
    name, summary, rows = found
    options = {}
    for key, kind, default, low, high, choices, text in rows:
        if kind == "set":
            low, high = 0, _members(high)[-1]
        elif kind != "real":
            low, high = int(low), int(min(high, MAX_COUNT))
        options[key] = Option(key, kind, _decode(kind, default, choices), low, high, choices, text)
    return MethodInfo(name, summary, options)


_cached_info = lru_cache(maxsize=64)(method_info)


def _encode(option: Option, value: object) -> float:
    name = f"option {option.name!r}"
    low, high = option.low, option.high
    if option.kind == "flag":
        return flag(name, value)
    if option.kind == "integer":
        return whole_number(name, value, int(low), int(high))
    if option.kind == "choice":
        if not isinstance(value, str) or value not in option.choices:
            raise unknown_name(f"value of {name}", value, option.choices)
        return option.choices.index(value)
    if option.kind == "set":
        if isinstance(value, str) or not isinstance(value, Iterable):
            value = [value]
        return sum({1 << whole_number(f"each of {name}", k, int(low), int(high)) for k in value})
    number = real_number(name, value)
    if not low <= number <= high:
        raise ValueError(f"{name} must be from {low:g} to {high:g}, but is {show(value)}")
    return number


def encode_method(
    method: str | None, options: Mapping[str, object] | None
) -> tuple[str, dict[str, float]]:
    """Return the method's own name, and the options as the numbers that the C library takes."""
    if method is None:
        method = DEFAULT_METHOD
    info = _cached_info(method) if isinstance(method, str) else method_info(method)
    if options is None:
        return info.name, {}
    if not isinstance(options, Mapping):
        raise TypeError(f"options must be a dict, but is {show(options)}")
    numbers = {}
    for key, value in options.items():
        if key in _COMMON_ARGUMENTS:
            raise ValueError(f"{key!r} is no option of {info.name}: pass {key}= beside `options`")
        if key not in info.options:
            raise unknown_name(f"{info.name} option", key, info.options)
        if value is not None:
            numbers[str(key)] = _encode(info.options[key], value)
    return info.name, numbers
