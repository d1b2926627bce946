"""Fills the variables into a command's arguments and input files."""

import re
from collections.abc import Sequence

from pyhybrid._inputs.checks import show, unknown_name

_EVERY = -1  # the index of {x}


def _formatted(value: object, spec: str) -> str:
    if not spec:
        return str(value)
    if isinstance(value, float) and spec.endswith("d") and value.is_integer():
        value = int(value)
    return format(value, spec)


class Fields:
    """A field is ``{name}``, ``{0}`` or ``{x}``, with a format or without: ``{gain:.3e}``.

    Input files are full of other braces, so only what looks like a field is touched. Even that is
    left alone after a ``$``, and ``{{name}}`` stands for the text ``{name}``.
    """

    def __init__(self, names: Sequence[str]) -> None:
        self._names = list(names)
        self._index = {"x": _EVERY} | {str(at): at for at in range(len(names))}
        self._index |= {name: at for at, name in enumerate(names)}
        self._used: set[int] = set()
        odd = "".join(f"{re.escape(name)}|" for name in names if not re.fullmatch(r"\w+", name))
        self._pattern = re.compile(rf"(?<![${{])(\{{+)({odd}\w+)(?::([\w.,+<>^=#%-]*))?(\}}+)")

    def _filled(self, match: re.Match[str], values: Sequence[object]) -> str:
        opening, name, spec, closing = match.groups()
        depth = min(len(opening), len(closing))
        text = match[0][len(opening) : -len(closing)]
        if depth % 2:
            if name not in self._index:
                error = unknown_name("variable", name, self._names[:50])
                raise ValueError(f"{error} For the text {{{text}}}, write {{{{{text}}}}}")
            at = self._index[name]
            self._used.add(at)
            try:
                chosen = values if at == _EVERY else [values[at]]
                text = " ".join(_formatted(value, spec or "") for value in chosen)
            except (TypeError, ValueError) as error:
                raise ValueError(f"the field {show(match[0])} cannot be filled: {error}") from None
        spent = (depth + 1) // 2
        return opening[spent:] + text + closing[spent:]

    def has_filled(self, index: int) -> bool:
        return not self._used.isdisjoint((index, _EVERY))

    def fill(self, text: str, values: Sequence[object]) -> str:
        return self._pattern.sub(lambda match: self._filled(match, values), text)

    def arguments(self, word: str, values: Sequence[object]) -> list[str]:
        """One argument, unless the word is ``{x}`` alone, which gives one for each variable."""
        match = re.fullmatch(r"\{x(?::([^{}]*))?\}", word)
        if match and self._index["x"] == _EVERY:
            return [_formatted(value, match[1] or "") for value in values]
        return [self.fill(word, values)]
