"""Shows a result's fields as a table: in text for a terminal, and in HTML for a notebook."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

MOST_ROWS = 50


def as_text(fields: Mapping[str, object], width: int = 0) -> str:
    """A line for each field, with the names aligned on the right and later lines indented."""
    width = max([width, *map(len, fields)])
    newline = "\n" + " " * (width + 2)
    lines = (f"{name:>{width}}: " + str(it).replace("\n", newline) for name, it in fields.items())
    return "\n".join(lines)


def html_table(rows: Iterable[Sequence[object]], header: Sequence[str] = ()) -> str:
    """The first rows, whose first cells are headings. Every cell is escaped."""
    from html import escape

    def cell(tag: str, value: object) -> str:
        # Without the entity, a notebook takes the text between two dollars for a formula.
        text = escape(str(value)).replace("$", "<span>&#36;</span>")
        return f'<{tag} style="text-align: left">{text}</{tag}>'

    shown = list(islice(rows, MOST_ROWS + 1))
    if len(shown) > MOST_ROWS:
        shown[-1] = ["..."] * len(shown[-1])
    lines = [cell("th", row[0]) + "".join(cell("td", it) for it in row[1:]) for row in shown]
    head = f"<thead><tr>{''.join(cell('th', it) for it in header)}</tr></thead>" if header else ""
    return f"<table>{head}<tbody>{''.join(f'<tr>{line}</tr>' for line in lines)}</tbody></table>"
