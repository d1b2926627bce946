"""Keeps the end of what a program prints, and reads the numbers in it."""

import codecs
import os
import re
from typing import IO

from pyhybrid._inputs.checks import show

MAX_TEXT_BYTES = 8 << 20  # of output that `parse` gets
MAX_NUMBER_BYTES = 32 << 20  # of a last line or a file, which may hold a million residuals
_CHUNK_BYTES = 1 << 16

_COLOUR = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")
_SPECIAL = r"nan(?:q|\(\w*\))?|inf(?:inity)?|1\.#(?:inf|ind|[qs]nan)\d*"
_WORD = rf"(?!(?:{_SPECIAL})(?![\w(]))[^\W\d][\w.()\[\]/-]{{0,80}}"
_LABEL = re.compile(rf"(?<![^\s,;{{])[\"']?{_WORD}(?: {_WORD}){{0,8}}[\"']? {{0,80}}[=:]", re.I)
# Fortran writes D or Q for E, and leaves the letter out of an exponent that has three digits.
_NUMBER = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[edq]([+-]?\d+)|([+-]\d{3}))?", re.I | re.A)
_NOT_FINITE = re.compile(rf"([+-]?)({_SPECIAL})", re.I)
_DECIMAL_COMMA = re.compile(r"[+-]?\d+(?:,\d+)?(?:[edq][+-]?\d+)?", re.I)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def decoded(data: bytes | bytearray) -> str:
    """Text with plain line ends. Windows programs may write UTF-16, or a byte-order mark."""
    is_wide = data[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    text = data.decode("utf-16" if is_wide else "utf-8-sig", "replace")
    return _COLOUR.sub("", text).replace("\r\n", "\n").replace("\r", "\n")


class Tail:
    """The last `limit` bytes of a stream. With `by_line`, only the last line need be whole."""

    def __init__(self, limit: int, by_line: bool = False) -> None:
        self.data = bytearray()
        self.is_cut = False  # in the middle of its first line
        self._limit = limit
        self._by_line = by_line

    def _drop_old_lines(self) -> None:
        data, end = self.data, len(self.data)
        while end and data[max(end - 4096, 0) : end].isspace():
            end = max(end - 4096, 0)
        before = max(end - _CHUNK_BYTES, 0)  # what lies after is kept for a failure's folder
        if (start := max(data.rfind(it, 0, before) for it in (b"\n", b"\r"))) >= 0:
            del data[: start + 1]
            self.is_cut = False

    def drain(self, stream: IO[bytes]) -> None:
        fresh = 0
        with stream:
            while chunk := stream.read(_CHUNK_BYTES):
                self.data += chunk
                fresh += len(chunk)
                if self._by_line and fresh > max(len(self.data) // 2, 2 * _CHUNK_BYTES):
                    self._drop_old_lines()
                    fresh = 0
                if len(self.data) > self._limit:
                    del self.data[: -self._limit]
                    self.is_cut = True

    @classmethod
    def of_file(cls, path: str, limit: int) -> "Tail":
        tail = cls(limit)
        with open(path, "rb") as file:
            tail.is_cut = file.seek(max(0, os.fstat(file.fileno()).st_size - limit)) > 0
            tail.data += file.read(limit)
        return tail

    def text(self) -> str:
        """The lines that are whole."""
        if not self.is_cut:
            return decoded(self.data)
        end_of_first = re.search(rb"[\r\n]", self.data)
        return decoded(self.data[end_of_first.end() :]) if end_of_first else ""


def _number(word: str) -> float:
    if match := _NUMBER.fullmatch(word):
        return float(f"{match[1]}e{match[2] or match[3] or 0}")
    if match := _NOT_FINITE.fullmatch(word):
        return float(match[1] + ("inf" if "inf" in match[2].lower() else "nan"))
    raise ValueError(f"{show(word)} is no number")


def _has_decimal_commas(words: list[str], count: int | None) -> bool:
    """Whether commas can only be decimal ones, since something else parts the numbers."""
    if not (len(words) == count or len(words) > 1) or not all(map(_DECIMAL_COMMA.fullmatch, words)):
        return False
    for word in filter(_THOUSANDS.fullmatch, words):
        raise ValueError(f"the comma in {show(word)} could mark thousands or decimals")
    return True


def numbers_on(line: str, count: int | None = None) -> list[float]:
    """The numbers of a line that holds nothing else, but for labels such as ``cost =``."""
    if "=" in line or ":" in line:
        line = _LABEL.sub(" ", line)
    line = line.replace("\N{MINUS SIGN}", "-").strip()
    if line[:1] + line[-1:] == "()":
        line = line[1:-1]
    words = re.findall(r"[^\s;\[\]{}]+", line)
    if "," in line:
        if _has_decimal_commas(words, count):
            words = [word.replace(",", ".") for word in words]
        else:
            words = [part for word in words for part in word.split(",") if part]
    if not words:
        raise ValueError("it holds no number")
    return [_number(word) for word in words]


def last_numbers(text: str, count: int | None, in_lines: bool) -> list[float]:
    """The numbers on the last line that is not blank, of which there should be `count`.

    With `in_lines` they may also fill several lines: all those at the end that hold only numbers.
    """
    lines = (line for line in reversed(text.rstrip("\x1a\0").split("\n")) if line.strip())
    last = next(lines, None)
    if last is None:
        raise ValueError(f"it is empty, or its last line is over {MAX_NUMBER_BYTES >> 20} MiB")
    try:
        found = [numbers_on(last, count)]
    except ValueError as error:
        raise ValueError(f"its last line is {show(last)}, and {error}") from None
    if in_lines and len(found[0]) != count:
        for line in lines:
            try:
                found.append(numbers_on(line))
            except ValueError:
                break
    numbers = [number for row in reversed(found) for number in row]
    if count not in (None, len(numbers)):
        raise ValueError(f"it ends with {len(numbers)} numbers, not {count}: {show(last)}")
    return numbers
