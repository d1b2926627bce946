"""A study as JSON. docs/compare.md describes the format."""

import json
import math
from dataclasses import dataclass, fields, is_dataclass
from types import NoneType, UnionType
from typing import Any, get_args, get_origin

import numpy as np
from numpy.typing import NDArray

from pyhybrid._inputs.checks import Floats, show
from pyhybrid.studies._records import ProblemInfo, Run, Settings

FORMAT = "pyhybrid study"
VERSION = 1

_NOT_FINITE = ("inf", "-inf", "nan")  # as strings, since JSON has no such numbers


@dataclass(frozen=True)
class Contents:
    settings: Settings
    methods: list[str]
    problems: list[ProblemInfo]
    runs: list[Run]


def _plain(value: Any) -> object:
    if is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, np.ndarray):
        return value.tolist() if np.isfinite(value).all() else _plain(value.tolist())
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def to_json(contents: Contents) -> str:
    """Each run has a line of its own."""
    head = {"format": FORMAT, "version": VERSION} | vars(contents)
    del head["runs"]
    runs = ",\n".join(json.dumps(_plain(run), separators=(",", ":")) for run in contents.runs)
    lines = "".join(f'"{key}": {json.dumps(_plain(value))},\n' for key, value in head.items())
    return f'{{\n{lines}"runs": [\n{runs}\n]\n}}\n'


def _expect(is_right: bool, where: str, what: str, value: object) -> None:
    if not is_right:
        raise ValueError(f"{where} must be {what}, but is {show(value)}")


def _read_scalar(kind: type, value: Any, where: str) -> object:
    if kind is float:
        is_number = type(value) is float or (type(value) is int and value.bit_length() < 1000)
        _expect(is_number or value in _NOT_FINITE, where, "a number", value)
        return float(value)
    if kind is int:
        is_whole = type(value) is int or (type(value) is float and value.is_integer())
        _expect(is_whole and 0 <= value < 2**64, where, "a count", value)
        return int(value)
    _expect(type(value) is kind, where, "text" if kind is str else "true or false", value)
    return value


def _read(kind: Any, value: Any, where: str) -> Any:
    """Build a value of the type `kind` from what JSON gave, or say where that is wrong."""
    if kind in (Floats, NDArray[np.int64]):
        numbers = _read(list[float if kind == Floats else int], value, where)  # type: ignore[misc]
        return np.array(numbers, dtype=np.float64 if kind == Floats else np.int64)
    origin, parts = get_origin(kind), get_args(kind)
    if origin is UnionType and parts[1] is NoneType:
        return None if value is None else _read(parts[0], value, where)
    if origin is list:
        _expect(isinstance(value, list), where, "a list", value)
        read = _read_scalar if parts[0] in (float, int) else _read
        return [read(parts[0], item, f"{where}[{i}]") for i, item in enumerate(value)]
    if origin is not dict and not is_dataclass(kind):
        return _read_scalar(kind, value, where)
    _expect(isinstance(value, dict), where, "an object", value)
    if origin is dict:
        return {key: _read(parts[1], item, f"{where}[{key!r}]") for key, item in value.items()}
    for field in fields(kind):
        if field.name not in value:
            raise ValueError(f"{where}.{field.name} is missing")
    return kind(*(_read(it.type, value[it.name], f"{where}.{it.name}") for it in fields(kind)))


def _check_run(run: Run, where: str, dim: int) -> None:
    history, spent = run.history, run.target_nfev
    lengths = {len(history.nfev), len(history.nit), len(history.fun)}
    _expect(len(lengths) == 1, f"{where}.history", "lists of one length", lengths)
    _expect(len(run.x) == dim, f"{where}.x", f"{dim} numbers", run.x.tolist())
    _expect(not math.isnan(run.fun), f"{where}.fun", "a number", run.fun)
    _expect(spent is None or 0 < spent <= run.nfev, f"{where}.target_nfev", "1 to nfev", spent)
    readings = {key: len(column) for key, column in run.readings.items()}
    is_even = all(length == readings.get("nit") for length in readings.values())
    _expect(is_even, f"{where}.readings", 'lists as long as its "nit"', readings)


def _check(contents: Contents) -> None:
    methods, dims = contents.methods, {problem.name: problem.dim for problem in contents.problems}
    _expect(0 < len(set(methods)) == len(methods), "study.methods", "distinct names", methods)
    _expect(0 < len(dims) == len(contents.problems), "study.problems", "distinct", list(dims))
    for i, problem in enumerate(contents.problems):
        for name, value in ("f_opt", problem.f_opt), ("target", problem.target):
            _expect(math.isfinite(value or 0), f"study.problems[{i}].{name}", "finite", value)
    seen = set()
    for i, run in enumerate(contents.runs):
        where, key = f"study.runs[{i}]", (run.method, run.problem, run.index)
        _expect(run.method in methods, f"{where}.method", "one of the methods", run.method)
        _expect(run.problem in dims, f"{where}.problem", "one of the problems", run.problem)
        is_new = key not in seen and run.index < contents.settings.runs
        _expect(is_new, f"{where}.index", "unique and below settings.runs", run.index)
        seen.add(key)
        _check_run(run, where, dims[run.problem])


def _parse(saved: bytes) -> object:
    if not saved.strip():
        raise ValueError("the file is empty")
    try:
        return json.loads(saved)
    except (ValueError, RecursionError) as error:
        if FORMAT.encode() in saved[:1000].replace(b"\0", b""):
            raise ValueError(f"the study is damaged or cut short: {error}") from None
        raise ValueError("it is not JSON; only a study that was saved as .json loads") from None


def from_json(saved: bytes) -> Contents:
    document = _parse(saved)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f'it is JSON, but no study: it lacks "format": "{FORMAT}"')
    version = document.get("version")
    if type(version) is int and version > VERSION:
        raise ValueError(f"it has format {version} of a later release; this one reads {VERSION}")
    try:
        _expect(version == VERSION, "study.version", str(VERSION), version)
        contents: Contents = _read(Contents, document, "study")
        _check(contents)
    except (ValueError, OverflowError) as error:
        raise ValueError(f"the study is damaged: {error}") from None
    return contents
