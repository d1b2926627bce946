"""Reads named variables and their start values, from flags or from the tables of a problem file."""

import re
from argparse import ArgumentTypeError
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from pyhybrid._inputs.checks import show, unknown_name
from pyhybrid._inputs.variables import Variable, label
from pyhybrid._variables import Choice, Integer, Real
from pyhybrid.cli.errors import UsageError
from pyhybrid.cli.values import NUMBER, literal, number, plain

_RANGE = re.compile(
    rf"(?P<low>{NUMBER})?\s*(?::|\.\.)\s*(?P<high>{NUMBER})?"
    rf"(?P<more>(?:\s*[:,]\s*(?:log|int(?:eger)?|step\s*=\s*{NUMBER}))*)"
)
_KEYS = ("low", "high", "log", "integer", "step", "choices")
_FORMS = "gain=0:5, rate=1e-5:1:log, layers=1:8:int, width=0:1:step=0.25 or cell=gru,lstm"


def _option(text: str) -> object:
    """A number only if it is written back the same, so that a program gets 007 as it was typed."""
    value = literal(text)
    return value if type(value) in (int, float) and str(value) == text.strip() else text.strip()


def _is_number(value: object) -> bool:
    if isinstance(value, str):
        return bool(re.fullmatch(NUMBER, plain(value)))
    return type(value) in (int, float)


def _from_text(text: str) -> Variable:
    if match := _RANGE.fullmatch(plain(text)):
        low, high = (it and number(it) for it in match.group("low", "high"))
        step = re.search(rf"step\s*=\s*({NUMBER})", match["more"])
        kind: Any = Integer if "int" in match["more"] else Real
        variable: Variable = kind(low, high, "log" in match["more"], step and number(step[1]))
        return variable
    listed = text.removeprefix("choice:")
    items = listed.split(",")
    if listed == text and len(items) == 2 and all(map(_is_number, items)):
        raise ValueError(f"write {':'.join(items)} for a range, or choice:{text} for two options")
    is_failed_range = listed == text and (
        (len(items) == 1 and not _is_number(text)) or re.search(r"^[(\[]|\d:", plain(text))
    )
    if is_failed_range or not all(item.strip() for item in items):
        raise ValueError(f"cannot read {text!r}. Write a variable as in {_FORMS}")
    return Choice([_option(item) for item in items])


def _from_table(table: Mapping[str, Any]) -> Variable:
    for key in table.keys() - set(_KEYS):
        raise unknown_name("key", key, _KEYS)
    if "choices" in table:
        if len(table) > 1:
            raise ValueError("choices cannot be combined with other keys")
        return Choice(table["choices"])
    if not isinstance(is_integer := table.get("integer", False), bool):
        raise TypeError(f"integer must be true or false, but is {show(is_integer)}")
    kind = Integer if is_integer else Real
    return kind(table.get("low"), table.get("high"), table.get("log", False), table.get("step"))


def read_variable(name: str, given: object) -> Variable:
    """Read text as `--var` takes it, a table, a pair of limits or a list of options."""
    try:
        if isinstance(given, Mapping):
            return _from_table(given)
        if not isinstance(given, list):
            return _from_text(given) if isinstance(given, str) else Choice([given])
        if len(given) == 2 and all(map(_is_number, given)):
            return Real(*(number(it) if isinstance(it, str) else it for it in given))  # type: ignore[arg-type]
        return Choice(given)
    except (TypeError, ValueError) as error:
        raise UsageError(f"the variable {name}: {error}") from None


def _pairs(flag: str, words: Iterable[str], example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for word in words:
        name, equals, value = (part.strip() for part in word.partition("="))
        if not (name and equals and value):
            raise UsageError(f"{flag} takes NAME=VALUE, as in {example}, but got {word!r}")
        if name in pairs:
            raise UsageError(f"{flag} has {name} twice")
        pairs[name] = value
    return pairs


def parse_variables(words: Iterable[str]) -> dict[str, Variable]:
    """Read the words of ``--var``."""
    return {name: read_variable(name, it) for name, it in _pairs("--var", words, _FORMS).items()}


def parse_environment(words: Iterable[str]) -> dict[str, str]:
    """Read the words of ``--env``."""
    return _pairs("--env", words, "OMP_NUM_THREADS=1")


def _value(name: str, variable: Variable | None, text: str) -> object:
    if isinstance(variable, Choice):
        return next((it for it in variable.options if label(it) == text), literal(text))
    with suppress(ArgumentTypeError):
        return number(text)
    if variable is None:  # the search names the nearest
        return text
    raise UsageError(f"--x0: {name} must be a number, but is {text!r}")


def parse_named_point(words: list[str], space: Mapping[str, Variable]) -> dict[str, object]:
    """Read ``--x0 gain=1 cell=gru``, or the values alone in the order of the variables."""
    if any("=" in word for word in words):
        texts = _pairs("--x0", words, "gain=1")
    elif len(words) == len(space):
        texts = dict(zip(space, words, strict=True))
    else:
        raise UsageError(f"--x0 needs a value for each of {', '.join(space)}, but has {len(words)}")
    return {name: _value(name, space.get(name), text) for name, text in texts.items()}
