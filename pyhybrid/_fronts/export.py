"""A front as CSV or JSON."""

import csv
import io
import json
import math
from typing import TYPE_CHECKING

from pyhybrid._inputs.variables import Variables
from pyhybrid._storage.files import read_path, write_bytes
from pyhybrid._storage.log import option_cells
from pyhybrid._storage.text import text_cell
from pyhybrid._variables import Choice

if TYPE_CHECKING:
    from pyhybrid._front import Front


def as_csv(front: "Front", variables: Variables | None, equalities: int) -> str:
    inequalities = front.constraints.shape[1] - equalities
    header = [*map(text_cell, front.names + front.objectives)]
    header += [f"g{k}" for k in range(inequalities)] + [f"h{k}" for k in range(equalities)]
    kinds = variables.kinds if variables else ()
    options = {j: option_cells(it) for j, it in enumerate(kinds) if isinstance(it, Choice)}
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    for x, values, constraints in zip(front.x, front.fun, front.constraints, strict=True):
        cells = [
            options[j][int(it)] if j in options else repr(it).removesuffix(".0")
            for j, it in enumerate(x.tolist())
        ]
        writer.writerow(cells + values.tolist() + constraints.tolist())
    return text.getvalue()


def _finite(value: object) -> object:
    if isinstance(value, dict):
        return {key: _finite(it) for key, it in value.items()}
    if isinstance(value, list):
        return [_finite(it) for it in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def as_json(fields: dict[str, object]) -> str:
    return json.dumps(_finite(fields), allow_nan=False) + "\n"


def saved(text: str, path: object) -> str:
    if path is not None:
        write_bytes(read_path("path", path), text.encode(), "the front")
    return text
