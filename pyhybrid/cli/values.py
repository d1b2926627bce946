"""Reads numbers, times, points and method options as people type them."""

import ast
import json
import math
import re
from argparse import ArgumentTypeError
from collections.abc import Iterable
from contextlib import suppress

from pyhybrid.cli.errors import UsageError

_DIGITS = r"\d+(?:_\d+)*"
_DECIMAL = rf"(?:{_DIGITS}(?:\.(?!\.)\d*)?|\.\d+)(?:e[-+]?\d+)?"
NUMBER = rf"[-+]?(?:(?:{_DECIMAL}\*?)?pi(?:/[1-9]\d*)?|{_DECIMAL}|inf|nan)"

_SPELLINGS = str.maketrans({"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "π": "pi"})
_SECONDS = {"": 1, "ms": 1e-3, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def plain(text: str) -> str:
    """Respell what was pasted from a paper, or left in quotes by Windows' shell."""
    return re.sub(r"\b(np|numpy|math)\.", "", text.translate(_SPELLINGS).lower().strip(" '\"\r\n"))


def number(text: str) -> float:
    """Read a real number, such as -1e-3 or 2pi."""
    spelled = plain(text)
    if not re.fullmatch(NUMBER, spelled):
        raise ArgumentTypeError(f"{text!r} is not a number")
    factor, pi, divisor = spelled.partition("pi")
    if not pi:
        return float(spelled)
    factor = factor + "1" if factor in ("", "+", "-") else factor.rstrip("*")
    return float(factor) * math.pi / float(divisor.lstrip("/") or 1)


def whole_number(text: str) -> int:
    """Read an integer, such as 5000, 5_000, 5,000 or 5e3."""
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", text):
        text = text.replace(",", "")
    with suppress(ValueError):
        return int(text)
    value = number(text)
    if not value.is_integer():
        raise ArgumentTypeError(f"{text!r} is not a whole number")
    return int(value)


def seconds(text: str) -> float:
    """Read a time, such as 90, 90s, 1.5m, 2h or 1:30:00."""
    if clock := re.fullmatch(r"(\d+):(\d\d):(\d\d)", text):
        return 3600 * float(clock[1]) + 60 * float(clock[2]) + float(clock[3])
    match = re.fullmatch(rf"({NUMBER}) ?({'|'.join(_SECONDS)})", plain(text))
    if not match:
        raise ArgumentTypeError(f"{text!r} is not a time such as 90, 90s, 1.5m, 2h or 1:30:00")
    return number(match[1]) * _SECONDS[match[2]]


def split_list(words: Iterable[str]) -> list[str]:
    """Return the items of ``1 2 3``, ``1,2,3`` or ``[1, 2, 3]``."""
    return re.findall(r"[^\s,;()\[\]{}]+", " ".join(words))


def parse_numbers(flag: str, words: Iterable[str]) -> list[float]:
    """Read a list of numbers that was given to `flag`."""
    try:
        return [number(item) for item in split_list(words)]
    except ArgumentTypeError as error:
        raise UsageError(f"{flag}: {error}") from None


def literal(text: str) -> object:
    """Read a Python literal, or true or false. Anything else stays text."""
    try:
        return ast.literal_eval(text.strip())
    except (ValueError, SyntaxError, TypeError):
        return _FLAGS.get(text.strip().lower(), text.strip())


def _as_dict(text: str) -> dict[str, object] | None:
    try:
        found = json.loads(text)
    except (ValueError, RecursionError):
        found = literal(text)
    return found if isinstance(found, dict) else None


def parse_options(words: Iterable[str]) -> dict[str, object]:
    """Read ``NAME=VALUE`` pairs, apart or joined by commas, or a dict. The method checks them."""
    options: dict[str, object] = {}
    for word in words:
        if (given := _as_dict(word)) is not None:
            options |= given
            continue
        for pair in re.split(r"[,;\s]+(?=[A-Za-z][\w-]*\s*=)", word.strip()):
            name, _, value = pair.partition("=")
            if not value or not name:
                raise UsageError(
                    f"write an option as NAME=VALUE, such as pop_size=50, not {pair!r}"
                )
            options[name.strip().replace("-", "_")] = literal(value)
    return options
