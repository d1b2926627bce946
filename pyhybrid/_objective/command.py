"""An external program as the objective."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from pyhybrid._inputs.checks import real_array, show

Path: TypeAlias = str | os.PathLike[str]


class CommandError(RuntimeError):
    """A `Command` did not start, exited with an error, or left no output that can be read.

    Attributes:
        arguments: The command as it was run.
        returncode: Its exit code: negative for a signal, and None if it did not start.
        stderr: The end of what it wrote to its standard error.
        folder: The folder in which it ran, which is kept.
    """

    __module__ = "pyhybrid"

    arguments: list[str]
    returncode: int | None
    stderr: str
    folder: str


class Template(NamedTuple):
    """An input file. Its text is held, so that a worker on another machine needs no copy."""

    name: str
    text: str
    encoding: str
    mode: int


def _path(name: str, given: object) -> str:
    path = os.fspath(given) if isinstance(given, str | os.PathLike) else None
    if not isinstance(path, str) or not path:
        raise TypeError(f"{name} must be a path, but is {show(given)}")
    return path


def _inner_path(name: str, given: object) -> str:
    path = os.path.normpath(_path(name, given))
    if os.path.isabs(path) or os.path.splitdrive(path)[0] or path.split(os.sep)[0] in ("..", "."):
        raise ValueError(
            f"{name} must be a file within the evaluation's own folder, such as 'result.txt', "
            f"but is {show(given)}"
        )
    return path


def _read_template(name: object, source: object) -> Template:
    path = _path("a template", source)
    try:
        with open(path, "rb") as file:
            data, mode = file.read(), os.fstat(file.fileno()).st_mode
    except OSError as error:
        raise ValueError(f"the template {path!r} cannot be read: {error.strerror}") from None
    encoding = {b"\xff\xfe": "utf-16-le", b"\xfe\xff": "utf-16-be"}.get(data[:2], "utf-8")
    name = os.path.basename(path) if name is None else _inner_path("a template's name", name)
    return Template(name, data.decode(encoding, "surrogateescape"), encoding, mode & 0o777 | 0o600)


def _read_templates(given: Any) -> list[Template]:
    if isinstance(given, Mapping):
        templates = [_read_template(name, source) for name, source in given.items()]
    else:
        is_one = isinstance(given, str) or not isinstance(given, Iterable)
        templates = [_read_template(None, source) for source in ([given] if is_one else given)]
    names = [template.name for template in templates]
    for name in {name for name in names if names.count(name) > 1}:
        raise ValueError(f"two templates are called {name!r}. Give a dict from new names to paths")
    return templates


def _read_words(given: Any) -> list[str]:
    if isinstance(given, os.PathLike):
        given = [given]
    if isinstance(given, str | bytes) or not isinstance(given, Sequence):
        raise TypeError(
            "a Command takes a list of the program and its arguments, such as ['./sim', '{x}'], "
            f"since no shell splits them, but was given {show(given)}"
        )
    words = [os.fspath(it) if isinstance(it, os.PathLike) else it for it in given]
    if not words or words[0] == "":
        raise ValueError(f"a Command needs a program, but was given {show(given)}")
    for word in words:
        if not isinstance(word, str | int | float):
            raise TypeError(f"a Command's arguments must be text, but one is {show(word)}")
    return [str(word) for word in words]


class Command:
    """An objective that runs a program, with no shell, in a new folder for each evaluation.

    In the arguments and the templates, ``{name}`` is a variable, ``{0}`` one by its index, and
    ``{x}`` all of them. A field may have a format, as in ``{gain:.3e}``. The outputs are the
    numbers on the last line that the program prints: the value, and then any constraints.

    An evaluation that fails raises a `CommandError`, and its folder is kept. Others are removed.

    Args:
        arguments: The program and its arguments. Those that name a file which exists now, such as
            a script, are given to the program as whole paths.
        templates: Input files to copy into the folder, with their fields filled in. A dict maps
            the name in the folder to the template's path.
        output: The file in the folder that holds the outputs, if the program does not print them.
        parse: A function that gets the text of the output and returns the outputs. The text's
            attribute ``folder`` is the evaluation's folder.
        env: Further environment variables. Their values may have fields.
        folder: Where to make the evaluations' folders, if not among the temporary files.

    >>> import sys
    >>> square = Command([sys.executable, "-c", "print(({0}) ** 2)"])
    >>> square([-1.5])
    2.25
    """

    def __init__(
        self,
        arguments: Sequence[Path | float],
        *,
        templates: Iterable[Path] | Mapping[str, Path] | Path = (),
        output: Path | None = None,
        parse: Callable[[str], object] | None = None,
        env: Mapping[str, object] | None = None,
        folder: Path | None = None,
    ) -> None:
        self._given = _read_words(arguments)
        self._templates = _read_templates(() if templates is None else templates)
        self._output = None if output is None else _inner_path("output", output)
        if parse is not None and not callable(parse):
            raise TypeError(f"parse must be a function of the output's text, but is {show(parse)}")
        self._parse = parse
        if not isinstance(env, Mapping | None) or not all(
            isinstance(name, str) and name and "=" not in name for name in env or ()
        ):
            raise TypeError(f"env must be a dict from names to values, but is {show(env)}")
        self._env = {name: str(value) for name, value in (env or {}).items()}
        self._folder = None if folder is None else os.path.abspath(_path("folder", folder))
        self._home = os.getcwd()
        inner = {self._output, *(template.name for template in self._templates)}
        self._words = [
            os.path.abspath(word)
            if not os.path.isabs(word)
            and os.path.isfile(word)
            and os.path.normpath(word) not in inner
            else word
            for word in self._given[1:]
        ]

    def __call__(self, x: Any) -> Any:
        """Run the program at a point, or a dict of named variables, and return its outputs."""
        from pyhybrid._objective.program import Program

        if isinstance(x, Mapping):
            return Program(self, [str(name) for name in x]).run(list(x.values()))
        values = real_array("x", x).ravel().tolist()
        return Program(self, [f"x{at}" for at in range(len(values))]).run(values)

    def __repr__(self) -> str:
        return f"Command({self._given!r})"
