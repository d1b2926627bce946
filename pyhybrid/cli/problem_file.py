"""Reads a problem file: TOML whose keys are the command's flags, and a table of variables."""

import argparse
import json
import os
import re
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pyhybrid._inputs.checks import show, unknown_name
from pyhybrid._inputs.variables import label
from pyhybrid.cli.errors import UsageError
from pyhybrid.cli.loading import decode, is_reference
from pyhybrid.cli.variables import read_variable

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

_PATHS = ("log", "checkpoint", "plot", "start", "export", "folder", "template")
_REFERENCES = ("objective", "constraint", "equality", "parse")


def is_problem_file(word: str | None) -> bool:
    """Whether the objective on the command line names one."""
    return word is not None and word.lower().endswith(".toml")


def _load(path: Path) -> dict[str, Any]:
    text = decode(path.read_bytes(), path)
    try:
        return tomllib.loads(text.replace("\r\n", "\n"))
    except tomllib.TOMLDecodeError as error:
        hint = "Put text in plain quotes, and a path with backslashes in single ones"
        raise UsageError(f"{path} is not valid TOML: {error}. {hint}") from None


def _words(flag: str, action: argparse.Action, value: Any) -> Iterator[str]:
    """A key's value, as it would be typed."""
    if action.nargs == 0 and not isinstance(value, bool):
        raise UsageError(f"{flag[2:]} must be true or false, but is {show(value)}")
    if isinstance(value, bool):
        yield from [flag] if value else ["--no-progress"] * (flag == "--progress")
    elif isinstance(value, Mapping) and action.dest == "option":
        yield f"{flag}={json.dumps(value)}"
    elif isinstance(value, Mapping):
        yield from [flag, *(f"{name}={label(it)}" for name, it in value.items())]
    elif isinstance(value, list) and action.dest == "x0" and any(map(_is_nested, value)):
        for point in value:
            yield from _words(flag, action, point)
    elif isinstance(value, list):
        spell = repr if action.dest == "args" else str
        yield from [flag, *map(spell, value)] if value else []
    else:
        yield f"{flag}={value}"


def _is_nested(value: object) -> bool:
    return isinstance(value, list | Mapping)


def _from_folder(folder: Path, name: str, value: Any) -> Any:
    """A path in the file starts from the file's own folder."""
    if isinstance(value, list):
        return [_from_folder(folder, name, it) for it in value]
    is_file = name in _REFERENCES and is_reference(value) and ".py" in value.lower()
    return os.path.join(folder, os.path.expanduser(value)) if name in _PATHS or is_file else value


def _settings(table: dict[str, Any], parser: argparse.ArgumentParser) -> Iterator[tuple[str, Any]]:
    actions = {flag[2:]: it for flag, it in parser._option_string_actions.items() if flag[1] == "-"}
    del actions["help"]
    for key, value in table.items():
        name = key.lower().replace("_", "-")
        if name == "variables" and isinstance(value, Mapping):
            for it, given in value.items():
                is_single = not (_is_nested(given) or re.search(r"[:,]|\.\.", str(given)))
                if is_single and it.lower().replace("_", "-") in actions:
                    raise UsageError(
                        f"{it} is among the variables. Put it above them, or, if it is a "
                        f"variable with one value, write that in brackets"
                    )
            yield "space", {it: read_variable(it, given) for it, given in value.items()}
        elif name == "command" and isinstance(value, list):
            yield "program", value
        elif name == "objective" and isinstance(value, str):
            yield "objective", value
        elif name in actions:
            parsed = parser.parse_args(list(_words(f"--{name}", actions[name], value)))
            yield actions[name].dest, getattr(parsed, actions[name].dest)
        elif name in ("variables", "objective"):
            kind = "a table" if name == "variables" else "text"
            raise UsageError(f"{key} must be {kind}, but is {show(value)}")
        else:
            known = [it.replace("-", "_") for it in [*actions, "variables", "objective"]]
            raise unknown_name("key", key, known)


def fill_in(args: argparse.Namespace, parser: argparse.ArgumentParser) -> None:
    """Take from the file that `args.objective` names whatever no flag has said."""
    path, args.objective = Path(args.objective).expanduser(), None
    has_own_program = args.program or args.command
    replaced = {"objective", "program", "command"} if has_own_program else set()
    replaced |= {"x0", "start"} if args.x0 or args.start else set()
    table = _load(path)
    try:
        for name, value in list(_settings(table, parser)):
            if name not in replaced and getattr(args, name) == parser.get_default(name):
                setattr(args, name, _from_folder(path.parent, name, value))
    except ValueError as error:
        raise UsageError(f"{path}: {error}") from None
    if not (args.objective or args.program or args.command):
        raise UsageError(f'{path} needs command = ["./sim", "{{x}}"] or objective = "file.py:name"')
    args.home = args.home if has_own_program else path.parent
