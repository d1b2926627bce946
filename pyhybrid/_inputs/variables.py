"""Named variables: turns dicts into the rows of numbers that the C library takes, and back.

A row holds each variable's own value, and a choice as its index. Log scales and steps are mapped by
the C library, so a point comes back from a dict with the same bits.
"""

import ast
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum
from typing import Any, TypeAlias

import numpy as np

from pyhybrid._inputs.checks import Flags, Floats, real_number, show, unknown_name
from pyhybrid._inputs.space import read_points
from pyhybrid._native.handle import Handle
from pyhybrid._native.registry import MAX_DIM
from pyhybrid._variables import Choice, Integer, Real

Variable: TypeAlias = Real | Integer | Choice

_KINDS = (Real, Integer, Choice)


@dataclass(frozen=True)
class Missing:
    """Stands for an option of which a file holds only the label."""

    label: str

    def __repr__(self) -> str:
        return self.label


def label(option: Any) -> str:
    """An option as text that is the same in every process."""
    if isinstance(option, Enum):
        return option.name
    if isinstance(option, str):
        return str(option)
    if isinstance(option, np.generic):
        return repr(option.item())
    if isinstance(option, set | frozenset):
        return f"{{{', '.join(sorted(map(label, option)))}}}"
    name = getattr(option, "__name__", None)
    return name if isinstance(name, str) else re.sub(r" at 0x[0-9a-fA-F]+", "", repr(option))


def _is_literal(value: object) -> bool:
    """Whether `ast.literal_eval` makes the value again from its `repr`."""
    if type(value) is dict:
        return all(map(_is_literal, value.items()))
    if type(value) is tuple or type(value) is list:
        return all(map(_is_literal, value))
    if type(value) is float:
        return math.isfinite(value)
    return value is None or type(value) in (bool, int, str, bytes)


def _is_equal(a: Any, b: Any) -> bool:
    with suppress(Exception):
        is_array = isinstance(a, np.ndarray) or isinstance(b, np.ndarray)
        return bool(np.array_equal(a, b) if is_array else a == b)
    return False


def _index(where: str, choice: Choice, value: object) -> int:
    """The closest kind of likeness decides, so True is not taken for 1."""
    options = choice.options
    likenesses: list[Callable[[object], bool]] = [
        lambda option: option is value,
        lambda option: type(option) is type(value) and _is_equal(option, value),
        lambda option: _is_equal(option, value),
    ]
    for is_alike in likenesses:
        for index, option in enumerate(options):
            if is_alike(option):
                return index
    # A copy of an object that has no `==`, or an option as a table spells it.
    named = [index for index, option in enumerate(options) if label(option) == label(value)]
    if len(named) == 1:
        return named[0]
    raise ValueError(f"{where} must be one of {show(list(options))}, but is {show(value)}")


def _read_variable(where: str, given: Any) -> Variable:
    if isinstance(given, _KINDS):
        return given
    pair = given.tolist() if isinstance(given, np.ndarray) else given
    hint = ""
    if isinstance(pair, tuple | list):
        if len(pair) == 2 and not any(isinstance(it, str | bool) for it in pair):
            try:
                return Real(*pair)
            except (TypeError, ValueError) as error:
                raise type(error)(f"{where}: {error}") from None
        hint = f". To choose among these, write Choice({show(list(pair))})"
    elif isinstance(given, range) and given:
        step = f", step={abs(given.step)}" * (abs(given.step) > 1)
        low, high = sorted([given[0], given[-1]])
        hint = f". Write Integer({low}, {high}{step})"
    elif isinstance(given, int | float | str):
        hint = f". To fix its value, write Choice([{show(given)}])"
    raise TypeError(
        f"{where} must be (low, high), a Real, an Integer or a Choice, but is {show(given)}{hint}"
    )


def _limits(variable: Variable) -> tuple[float, float]:
    if isinstance(variable, Choice):
        return 0, len(variable.options) - 1
    return variable.low, variable.high


def _step(variable: Variable) -> float:
    """The step that the C library must be told, or 0."""
    if isinstance(variable, Integer):
        return variable.step if variable.step > 1 else 0
    return (variable.step or 0) if isinstance(variable, Real) else 0


def _are_on_steps(values: Floats, variable: Variable, step: float) -> Flags:
    low = _limits(variable)[0]
    if isinstance(variable, Integer):
        return np.asarray(values % step == low % step)
    steps = (values / 2 - low / 2) / (step / 2)
    slack = 1e-6 + 1e-15 * np.maximum(abs(values), abs(low)) / step
    return np.asarray(abs(steps - np.round(steps)) <= slack)


class Layout:
    """The kind of each variable, as the C library needs to know it."""

    def __init__(self, kinds: Sequence[Variable]) -> None:
        self.kinds = tuple(kinds)

    def box(self) -> Floats:
        return np.array([_limits(it) for it in self.kinds], float)

    def integrality(self) -> list[bool] | None:
        flags = [not isinstance(it, Real) for it in self.kinds]
        return flags if any(flags) else None

    def read_start(self, x0: Any) -> Any:
        return x0

    def configure(self, handle: Handle) -> None:
        """Mark the choices, the log scales and the steps. The integers are marked already."""
        if any(choices := [isinstance(it, Choice) for it in self.kinds]):
            handle.set_choices(bytes(choices))
        if any(logs := [getattr(it, "log", False) for it in self.kinds]):
            handle.set_log_scales(bytes(logs))
        if any(steps := [_step(it) for it in self.kinds]):
            handle.set_steps(np.array(steps, float))


class Variables(Layout):
    """The variables of a `bounds` that is a dict. It can be pickled if the options can."""

    def __init__(self, kinds: Mapping[str, Variable]) -> None:
        super().__init__(list(kinds.values()))
        self.names = tuple(kinds)
        self._integers = [name for name, it in kinds.items() if isinstance(it, Integer)]
        self._options = {name: it.options for name, it in kinds.items() if isinstance(it, Choice)}

    def params(self, x: Floats) -> dict[str, Any]:
        """A new dict of a point: a float, an int or the chosen object under each name."""
        params = dict(zip(self.names, x.tolist(), strict=True))
        if not math.isnan(params[self.names[0]]):  # as before the first evaluation
            for name in self._integers:
                params[name] = int(params[name])
            for name, options in self._options.items():
                params[name] = options[int(params[name])]
        return params

    def plain(self, x: Floats) -> dict[str, Any]:
        """The same for a table or JSON: an option that is no number or text becomes its label."""
        return {name: plain_value(value) for name, value in self.params(x).items()}

    def _row(self, name: str, params: Any) -> list[float]:
        keys = list(params.keys())
        if set(keys) != set(self.names):
            for key in keys:
                if key not in self.names:
                    raise unknown_name(f"variable of {name}", key, self.names)
            missing = ", ".join(repr(it) for it in self.names if it not in keys)
            raise ValueError(f"{name} needs a value for every variable, but lacks {missing}")
        return [
            _index(f"{name}[{key!r}]", kind, params[key])
            if isinstance(kind, Choice)
            else real_number(f"{name}[{key!r}]", params[key])
            for key, kind in zip(self.names, self.kinds, strict=True)
        ]

    def _check(self, name: str, rows: Floats) -> None:
        for key, kind, column in zip(self.names, self.kinds, rows.T, strict=True):
            low, high = _limits(kind)
            fits = (low <= column) & (column <= high) & np.isfinite(column)
            if step := _step(kind):
                fits &= _are_on_steps(np.where(fits, column, low), kind, step)
            elif not isinstance(kind, Real):
                fits &= column == np.round(column)
            if not fits.all():
                need = "the index of an option of" if isinstance(kind, Choice) else "a value of"
                raise ValueError(
                    f"{name}[{key!r}] must be {need} {show(kind)}, but is {show(column[~fits][0])}"
                )

    def read_points(self, name: str, points: Any) -> Floats:
        """Return as rows a dict, several of them, a data frame, or numbers as in `Result.x`."""
        if hasattr(points, "columns") and hasattr(points, "to_dict"):
            points = points.to_dict("records")
        elif hasattr(points, "keys"):
            points = [points]
        elif isinstance(points, Iterable) and not isinstance(points, np.ndarray | str | bytes):
            points = list(points)
        if isinstance(points, list) and points and all(hasattr(it, "keys") for it in points):
            rows = np.array([self._row(name, it) for it in points], float)
        else:
            rows = read_points(name, points, len(self.names))
        self._check(name, rows)
        return rows

    def read_start(self, x0: Any) -> Floats | None:
        rows = None if x0 is None else self.read_points("x0", x0)
        if rows is None or not len(rows):
            for name, limits in zip(self.names, self.box(), strict=True):
                if np.isinf(limits).any():
                    raise ValueError(f"bounds[{name!r}] has an open side, so give a start point x0")
        return rows

    @property
    def lacking(self) -> list[str]:
        """The choices whose options a file could not hold."""
        return [name for name, it in self._options.items() if any(type(o) is Missing for o in it)]

    def as_bounds(self) -> dict[str, Variable]:
        return dict(zip(self.names, self.kinds, strict=True))

    def to_json(self) -> list[Any]:
        """The variables as data. An option is its literal, or a list of its label alone."""
        return [
            [name, "Choice", [repr(it) if _is_literal(it) else [label(it)] for it in kind.options]]
            if isinstance(kind, Choice)
            else [name, type(kind).__name__, [kind.low, kind.high, kind.log, kind.step]]
            for name, kind in zip(self.names, self.kinds, strict=True)
        ]

    @classmethod
    def from_json(cls, stored: Any, handle: Handle) -> "Variables":
        """The variables that `to_json` gave for the run of `handle`."""
        try:
            variables = cls({_name(name): _restored(*rest) for name, *rest in stored})
            if np.array_equal(variables.box(), handle.bounds()):
                return variables
        except (TypeError, ValueError, LookupError, SyntaxError, MemoryError, RecursionError):
            pass
        raise ValueError("the names and kinds of the saved run's variables are damaged")


def plain_value(value: object) -> object:
    """A value of `params` as JSON can hold it."""
    return value if value is None or type(value) in (bool, int, float, str) else label(value)


def _restored(kind: str, fields: Any) -> Variable:
    if kind == "Choice":
        return Choice(
            ast.literal_eval(it) if isinstance(it, str) else Missing(str(it[0])) for it in fields
        )
    return Integer(*fields) if kind == "Integer" else Real(*fields)


def _name(name: object) -> str:
    if not isinstance(name, str) or not name:
        raise TypeError(f"the names in bounds must be text, but one is {show(name)}")
    return str(name)


def open_variables(x0: object) -> dict[str, Variable] | None:
    """The variables of a run that has a start point with names, and no bounds."""
    first = x0[0] if isinstance(x0, list | tuple) and x0 else x0
    return dict.fromkeys(first, Real(None, None)) if isinstance(first, Mapping) else None


def read_layout(bounds: Any) -> Layout | None:
    """Return `Variables` for a dict, a `Layout` for a list that holds a variable, or else None."""
    if isinstance(bounds, list | tuple):
        if len(bounds) > MAX_DIM or not any(isinstance(it, _KINDS) for it in bounds):
            return None
        return Layout([_read_variable(f"bounds[{j}]", it) for j, it in enumerate(bounds)])
    if isinstance(bounds, _KINDS):
        raise TypeError(f"bounds must be a dict of variables, such as {{'x': {show(bounds)}}}")
    if not isinstance(bounds, Mapping):
        return None
    if not 0 < len(bounds) <= MAX_DIM:
        raise ValueError(f"bounds must have from 1 to {MAX_DIM} variables, but has {len(bounds)}")
    return Variables({_name(k): _read_variable(f"bounds[{k!r}]", it) for k, it in bounds.items()})


def stored_variables(handle: Handle, bounds: object) -> Variables | None:
    """The variables of a saved run: `bounds` if that is given, or what the file says of them."""
    stored = handle.notes.get("variables")
    if bounds is None:
        return Variables.from_json(stored, handle) if stored else None
    given = read_layout(bounds)
    if not isinstance(given, Variables) or not stored:
        raise ValueError("load takes bounds only for a run with named variables, as the same dict")
    if difference := differing_variable(stored, given.to_json()):
        raise ValueError(f"bounds does not fit the saved run, which differs in its {difference}")
    return given


def differing_variable(stored: list[Any], given: list[Any]) -> str | None:
    """Compare two results of `Variables.to_json`."""
    before, now = ([it[0] for it in each] for each in (stored, given))
    if before != now:
        return f"variables: {show(before)}, not {show(now)}"
    return next((f"variable {a[0]!r}" for a, b in zip(stored, given, strict=True) if a != b), None)
