"""Finds what ``file.py:name`` or ``package.module:name`` stands for."""

import codecs
import importlib
import importlib.util
import os
import re
import sys
from difflib import get_close_matches
from pathlib import Path
from types import ModuleType
from typing import Any

from pyhybrid.cli.errors import UsageError, describe

_DOTTED_NAME = r"[^\W\d]\w*(?:\.[^\W\d]\w*)*"


def _split(reference: str) -> tuple[str, str]:
    """Return the file or module, and the name in it. Either may be empty."""
    # The look-ahead tells 0:pi and -pi:pi from a module and a name.
    if match := re.fullmatch(rf"(?![-+]|[\d.]+:)(.+?)::?({_DOTTED_NAME})(?:\(\))?", reference):
        return match[1], match[2]
    if re.fullmatch(_DOTTED_NAME, reference) and not reference.lower().endswith(".py"):
        return "", reference
    return reference.rstrip(":"), ""


def names_a_function(text: str) -> bool:
    """Whether `text` has both parts of ``file.py:name``."""
    return all(_split(text))


def is_reference(text: str, beside: str | None = None) -> bool:
    """Whether `text` points into the user's code, as opposed to naming something built in."""
    source, name = _split(text)
    if not source:
        return beside is not None and is_reference(beside)
    return bool(name) or source.lower().endswith(".py") or os.path.isfile(source)


def decode(data: bytes, path: Path) -> str:
    """Return the text of a file, in whichever encoding an editor has saved it."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # from PowerShell's `>`
        return data.decode("utf-16")
    try:
        if b"\0" not in data:
            return importlib.util.decode_source(data)
    except (SyntaxError, UnicodeDecodeError):
        pass
    raise UsageError(f"{path.name} is not UTF-8 text. Save it as UTF-8, or declare its coding")


def _is_importable(path: Path) -> bool:
    """Whether ``import`` of the file's name gives this file, as it would have to in a worker."""
    if "." in path.stem or path.stem in sys.modules or b"\0" in path.read_bytes():
        return False
    importlib.invalidate_caches()
    spec = importlib.util.find_spec(path.stem)
    return spec is not None and spec.origin == str(path)


def _run_file(path: Path) -> ModuleType:
    """Import a file, with its siblings in reach as they are under ``python file.py``."""
    for module in list(sys.modules.values()):
        if isinstance(module, ModuleType) and module.__dict__.get("__file__") == str(path):
            return module
    code = compile(decode(path.read_bytes(), path), path, "exec", dont_inherit=True)
    # A file called random.py must not stand in for the module that NumPy imports later.
    hides_library = path.stem in sys.stdlib_module_names or path.stem in sys.modules
    sys.path.insert(len(sys.path) if hides_library else 0, str(path.parent))
    is_importable = _is_importable(path)
    module = ModuleType(path.stem if is_importable else f"_pyhybrid_file_{len(sys.modules)}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses and pickle look for it there
    try:
        exec(code, vars(module))
    except BaseException:
        del sys.modules[module.__name__]
        raise
    if not is_importable:
        import cloudpickle

        cloudpickle.register_pickle_by_value(module)
    return module


def _import(source: str) -> ModuleType:
    path = Path(source).expanduser()
    if path.is_file():
        return _run_file(path.resolve())
    if source.lower().endswith(".py") or not re.fullmatch(_DOTTED_NAME, source):
        raise UsageError(f"there is no file {source}")
    sys.path.insert(0, os.getcwd())
    try:
        return importlib.import_module(source)
    except ModuleNotFoundError as error:
        if f"{source}.".startswith(f"{error.name}."):
            raise UsageError(f"there is no file or module {source}") from None
        raise


def _load_module(source: str) -> ModuleType:
    argv, sys.argv = sys.argv, [source]  # a script that reads its arguments must not get ours
    try:
        return _import(source)
    except UsageError:
        raise
    except (Exception, SystemExit) as error:
        hint = ""
        if isinstance(error, SystemExit):
            hint = '. Put the script\'s own work under `if __name__ == "__main__":`'
        elif isinstance(error, ImportError) and "relative import" in str(error):
            hint = ". Name a file of a package as package.module:function"
        cause = describe(error)
        cause = cause if cause.startswith(f"{Path(source).name}, ") else f"{source}: {cause}"
        raise UsageError(f"cannot load {cause}{hint}") from error
    finally:
        sys.argv = argv


def _own_functions(module: ModuleType) -> list[str]:
    return [
        name
        for name, value in vars(module).items()
        if callable(value) and getattr(value, "__module__", None) == module.__name__
    ]


def load(reference: str, beside: str | None = None) -> Any:
    """Return the object that `reference` names. A bare name is sought in the file of `beside`."""
    source, name = _split(reference)
    source = source or _split(beside or "")[0]
    if not source:
        raise UsageError(f"say which file holds {name}, as in file.py:{name}")
    found = module = _load_module(source)
    if not name:
        choices = " or ".join(f"{source}:{key}" for key in _own_functions(module)[:5] or ["NAME"])
        raise UsageError(f"say what to take from {source}, as in {choices}")
    for part in name.split("."):
        if not hasattr(found, part):
            nearest = get_close_matches(part, dir(found), n=1)
            own = ", ".join(_own_functions(module)[:20]) or "no function"
            hint = f"Did you mean {nearest[0]!r}?" if nearest else f"It defines {own}."
            raise UsageError(f"{source} has no {name!r}. {hint}")
        found = getattr(found, part)
    return found
