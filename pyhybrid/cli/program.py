"""Builds the `Command` that the arguments describe."""

import argparse
import os
import shlex

from pyhybrid._objective.command import Command
from pyhybrid.cli.errors import UsageError
from pyhybrid.cli.loading import load
from pyhybrid.cli.variables import parse_environment

_FLAGS = ("template", "output", "parse", "env", "folder")


def _split(line: str) -> list[str]:
    """Quotes keep words together. A backslash is no escape, as it is part of Windows' paths."""
    words = shlex.shlex(line, posix=True)
    words.whitespace_split, words.escape, words.commenters = True, "", ""
    try:
        return list(words)
    except ValueError as error:
        raise UsageError(f"cannot read the command {line!r}: {error}") from None


def read_program(args: argparse.Namespace) -> Command | None:
    """Return None if the objective is no program."""
    if sum(map(bool, (args.objective, args.program, args.command))) > 1:
        raise UsageError("give one objective: a function, --command, or a program after --")
    if not (args.program or args.command):
        for name in filter(lambda name: getattr(args, name), _FLAGS):
            raise UsageError(f"--{name} needs a program, as in `... -- ./sim {{x}}`")
        return None
    parse = args.parse and load(args.parse)
    templates = [os.path.abspath(path) for path in args.template]
    folder = args.folder and os.path.abspath(args.folder)
    here = os.getcwd()
    os.chdir(args.home or here)  # a Command's relative paths start from where it is made
    try:
        return Command(
            args.program or _split(args.command),
            templates=templates,
            output=args.output,
            parse=parse,
            env=parse_environment(args.env),
            folder=folder,
        )
    finally:
        os.chdir(here)
