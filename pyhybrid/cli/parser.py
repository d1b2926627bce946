"""argparse, with errors of one line and with values that may start with a minus sign."""

import argparse
import re
import sys
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any, NoReturn, TypeAlias

from pyhybrid.cli import values
from pyhybrid.cli.errors import UsageError

Subparsers: TypeAlias = "argparse._SubParsersAction[Any]"

# Kinds of flag, as keywords for add_argument.
WHOLE: dict[str, Any] = {"type": values.whole_number, "metavar": "N"}
REAL: dict[str, Any] = {"type": values.number, "metavar": "VALUE"}
LIST: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}


class Parser(argparse.ArgumentParser):
    """The parser of the command, and of each subcommand."""

    def __init__(self, takes_program: bool = False, **settings: Any) -> None:
        self._takes_program = takes_program
        # An abbreviation would stop working on the day that a second flag shares it.
        super().__init__(**{"allow_abbrev": False, **settings})
        # argparse's own pattern takes -5:5, -1e-3 and -pi for flags.
        self._negative_number_matcher = re.compile(r"-([\d.]|inf|pi\b|π)", re.IGNORECASE)

    def _respell(self, word: str) -> str:
        """Read --max_evals, as Python spells it, as --max-evals."""
        flag, equals, value = word.partition("=")
        dashed = flag.replace("_", "-")
        return dashed + equals + value if dashed in self._option_string_actions else word

    def parse_known_args(self, args: Iterable[str] | None = None, namespace: Any = None) -> Any:
        """Parse, and refuse unknown words here, where this subcommand's flags are known."""
        words = list(sys.argv[1:] if args is None else args)
        end = words.index("--") if "--" in words else len(words)
        program = words[end + 1 :] if self._takes_program else []
        words = [*map(self._respell, words[:end]), *([] if program else words[end:])]
        parsed, unknown = super().parse_known_args(words, namespace)
        if program:
            parsed.program = program
        flags = [word.partition("=")[0] for word in unknown if re.match(r"--?[a-zA-Z]", word)]
        if flags:
            nearest = get_close_matches(flags[0], self._option_string_actions, n=1, cutoff=0.75)
            hint = f"Did you mean {nearest[0]}?" if nearest else f"See `{self.prog} --help`."
            raise UsageError(f"unknown flag {flags[0]}. {hint}")
        if unknown:
            self.error(f"did not expect {' '.join(unknown)!r}")
        return parsed, []

    def error(self, message: str) -> NoReturn:
        """Raise, where argparse would print its usage and exit."""
        raise UsageError(f"{message.removeprefix('argument ')}. See `{self.prog} --help`.")
