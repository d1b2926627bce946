"""Reads what an objective returned, and says what came back if it is not a value."""

from typing import Any

from pyhybrid._inputs.checks import Floats, as_floats, show


def _described(returned: object) -> str:
    return "None" if returned is None else f"the {type(returned).__name__} {show(returned)}"


def one_value(returned: Any) -> float:
    if type(returned) is int and returned.bit_length() < 1000:
        return float(returned)
    array = as_floats(returned)
    if array is None and hasattr(returned, "detach"):  # a tensor that records its gradient
        array = as_floats(returned.detach().cpu())
    if array is None:
        raise TypeError(
            f"the objective must return a real number, but returned {_described(returned)}"
        )
    if array.size != 1:
        raise ValueError(
            f"the objective must return one number, but returned shape {array.shape}: "
            f"{_described(returned)}"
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
        raise ValueError(
            f"the vectorized objective got {count} points, one in each row, and must return "
            f"{count} values, but returned shape {array.shape}"
        )
    return array.reshape(count)


def failure_text(error: BaseException) -> str:
    """An evaluation's error in one short line."""
    from traceback import format_exception_only

    return " ".join("".join(format_exception_only(error)).split())[:500]
