"""Reads what an objective returned, and says what came back if it is not a value."""

from typing import Any

import numpy as np

from pyhybrid._inputs.checks import Floats, as_floats, show

_SEVERAL = (
    ". For several objectives use pyhybrid.pareto, and for the residuals of a fit use "
    "pyhybrid.least_squares"
)


def _described(returned: object) -> str:
    return "None" if returned is None else f"the {type(returned).__name__} {show(returned)}"


def one_value(returned: Any) -> float:
    if type(returned) is int and returned.bit_length() < 1000:
        return float(returned)
    array = as_floats(returned)
    is_pair = isinstance(returned, tuple) and len(returned) > 1
    hint = ". If it returns constraint values too, give their number as inequalities=" * is_pair
    if array is not None and array.size > 1:
        hint += _SEVERAL
    if array is None:
        raise TypeError(
            f"the objective must return a real number, but returned {_described(returned)}{hint}"
        )
    if array.size != 1:
        raise ValueError(
            f"the objective must return one number, but returned shape {array.shape}: "
            f"{_described(returned)}{hint}"
        )
    return float(array.item())


def many_values(returned: object, count: int) -> Floats:
    array = as_floats(returned)
    if array is None:
        raise TypeError(
            f"the vectorized objective must return real numbers, but returned "
            f"{_described(returned)}"
        )
    if array.size != count or array.squeeze().ndim > 1:
        has_rows = array.ndim == 2 and count in array.shape
        raise ValueError(
            f"the vectorized objective got {count} points, one in each row, and must return "
            f"{count} values, but returned shape {array.shape}{_SEVERAL * has_rows}"
        )
    return array.reshape(count)


def _pieces(returned: object, noun: str, are_items: bool) -> list[Floats]:
    """The items of a sequence, each as an array, or else the whole as one."""
    whole = None if are_items else as_floats(returned)
    if whole is not None:
        return [whole]
    pieces = [as_floats(it) for it in returned] if isinstance(returned, list | tuple) else [None]
    if any(piece is None for piece in pieces):
        raise TypeError(
            f"the objective must return its {noun} as real numbers, but returned "
            f"{_described(returned)}"
        )
    return [piece for piece in pieces if piece is not None]


def _check_split(sizes: list[int], noun: str, constraints: int, returned: object) -> None:
    """The constraints come last. Where the pieces show a boundary, it must be the same."""
    total = sum(sizes)
    if total <= constraints:
        fits = False
    elif noun == "value" or len(sizes) == 1 or not constraints:
        fits = noun != "value" or (total == 1 + constraints and sizes[0] in (1, total))
    else:
        outputs = total - constraints
        fits = sizes[0] == outputs or sizes[:outputs] == [1] * outputs
    if not fits:
        wanted = f"its {noun}" + f", then {constraints} constraint values" * bool(constraints)
        raise ValueError(f"the objective must return {wanted}, but returned {_described(returned)}")


def one_row(returned: object, noun: str, constraints: int) -> Floats:
    """The outputs at one point, and then the constraint values that came with them."""
    pieces = _pieces(returned, noun, bool(constraints) and isinstance(returned, list | tuple))
    _check_split([piece.size for piece in pieces], noun, constraints, returned)
    return pieces[0].ravel() if len(pieces) == 1 else np.concatenate(pieces, axis=None)


def many_rows(returned: object, count: int, noun: str, constraints: int) -> Floats:
    """The same for a vectorized objective. The items of a tuple are columns or blocks of them."""
    pieces = _pieces(returned, noun, isinstance(returned, tuple))
    for piece in pieces:
        if count > 1 and piece.size and piece.shape[:1] != (count,):
            raise ValueError(
                f"the vectorized objective got {count} points, one in each row, and must return "
                f"a row for each, but returned shape {piece.shape}"
            )
    blocks = [piece.reshape(count, piece.size // count) for piece in pieces]
    _check_split([block.shape[1] for block in blocks], noun, constraints, returned)
    return np.hstack(blocks)


def failure_text(error: BaseException) -> str:
    """An evaluation's error in one short line."""
    from traceback import format_exception_only

    text = " ".join("".join(format_exception_only(error)).split())
    return text if len(text) <= 800 else f"{text[:500]} ... {text[-295:]}"
