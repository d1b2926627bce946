"""Users' text on its way into a terminal or a spreadsheet, and back from a file."""

import codecs
import re

# A spreadsheet that splits at semicolons or line ends starts a cell after those too.
# East Asian editions also take the signs in their full width.
_CELL_START = r"(^|[;\t\r\n])"
_FORMULA = r"""(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])"""
# What a spreadsheet would turn into a number, a date, a time or a truth value.
_CONVERTED = re.compile(r"(?i)[\s($]*\.?\d[\d\s.,:/e+\-%)]*|true|false|'.*")
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}


def one_line(text: str) -> str:
    """Writes line breaks, terminal escapes and other unprintable characters as in Python source."""
    return "".join(it if it.isprintable() else repr(it)[1:-1] for it in text)


def without_formulas(text: str) -> str:
    """An apostrophe keeps a spreadsheet from reading text as a formula."""
    return re.sub(_CELL_START + _FORMULA, r"\1'", text.replace("\0", r"\x00"))


def text_cell(text: str) -> str:
    """A cell of one line that a spreadsheet neither runs nor converts."""
    cell = without_formulas(one_line(text))
    return f"'{cell}" if _CONVERTED.fullmatch(text) and not cell.startswith(f"'{text}") else cell


def cell_text(cell: str) -> str:
    """The text that `text_cell` has guarded."""
    return re.sub(f";'{_FORMULA}", ";", cell.removeprefix("'"))


def decode(data: bytes) -> str:
    """The text of a file, in the encodings that editors, spreadsheets and shells save."""
    for encoding, marks in _MARKS.items():
        if data.startswith(marks):
            return data.decode(encoding, "replace")
    if b"\0" in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be", "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")
