"""Lets lambdas and closures through the standard `pickle`."""

import copy
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any, Generic, TypeVar

_Content = TypeVar("_Content")


class Portable(Generic[_Content]):
    """Holds `content`, which goes by value if `pickle` cannot name its functions.

    Whatever `pickle` can take, or cloudpickle cannot, is left to the pickler at work. That one may
    know more, as multiprocessing's does of its queues.
    """

    def __init__(self, content: _Content) -> None:
        self.content = content

    @cached_property
    def _by_value(self) -> bytes | None:
        with suppress(Exception):
            pickle.dumps(self.content)
            return None
        import cloudpickle

        with suppress(Exception):
            return bytes(cloudpickle.dumps(self.content))
        return None

    def __reduce__(self) -> tuple[Callable[..., object], tuple[object]]:
        if self._by_value is None:
            return Portable, (self.content,)
        return _unpickled, (self._by_value,)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Portable[_Content]":
        return Portable(copy.deepcopy(self.content, memo))


def _unpickled(pickled: bytes) -> Portable[Any]:
    return Portable(pickle.loads(pickled))
