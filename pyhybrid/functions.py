"""Benchmark functions with known optima, evaluated in C.

>>> from pyhybrid import functions
>>> f = functions.get("rastrigin", dim=5, shift=1)
>>> f(f.x_opt) == f.f_opt
True
"""

import math
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from pyhybrid._inputs import checks
from pyhybrid._inputs.checks import Floats
from pyhybrid._native import registry
from pyhybrid._native.function import NativeFunction

__all__ = ["Function", "FunctionInfo", "get", "info", "names"]

_USUAL_DIM = 30


@dataclass(frozen=True)
class FunctionInfo:
    """An entry of the catalogue.

    Attributes:
        name: The name that `get` takes.
        summary: What the landscape is like.
        min_dim: The fewest variables that it can have.
        max_dim: The most variables that it can have.
        noisy: Whether its values carry random noise.
        negated: Whether its paper maximizes it, so that it has the opposite sign here.
    """

    name: str
    summary: str
    min_dim: int
    max_dim: int
    noisy: bool
    negated: bool


def names() -> list[str]:
    """Return the names that `get` takes."""
    return registry.formula_names()


def info(name: str) -> FunctionInfo:
    """Describe the function of this name.

    >>> info("sphere").noisy
    False
    """
    found = registry.find_formula(str(name)) if isinstance(name, str) else None
    if found is None:
        raise checks.unknown_name("function", name, names())
    return FunctionInfo(*found)


def _read_seed(name: str, seed: object) -> int | None:
    if seed is None:
        return None
    return checks.whole_number(f"{name} (a seed)", seed, 0, checks.MAX_SEED)


def _read_box(box: object) -> tuple[float, float] | None:
    if box is None:
        return None
    pair = checks.real_array("box", box)
    if pair.shape != (2,) or not -math.inf < pair[0] < pair[1] < math.inf:
        raise ValueError(
            f"box must be finite (low, high) with low < high, but is {checks.show(box)}"
        )
    return float(pair[0]), float(pair[1])


class Function:
    """A benchmark function in a given dimension. `get` makes one, and explains the arguments.

    ``minimize(f, f.bounds)`` runs wholly in C. A function can be pickled, and shared by threads.
    """

    def __init__(
        self,
        name: str,
        dim: int | None = None,
        shift: int | None = None,
        rotate: int | None = None,
        box: ArrayLike | None = None,
    ) -> None:
        self._info = entry = info(name)
        if dim is None:
            dim = max(entry.min_dim, min(_USUAL_DIM, entry.max_dim))
        self._dim = checks.whole_number(f"dim of {entry.name}", dim, entry.min_dim, entry.max_dim)
        self._variant = (_read_seed("shift", shift), _read_seed("rotate", rotate), _read_box(box))
        try:
            self._native = NativeFunction(entry.name, self._dim, *self._variant)
        except ValueError as error:
            raise ValueError(f"cannot make {self!r}: {error}") from None

    @property
    def name(self) -> str:
        """The function's name in the catalogue."""
        return self._info.name

    @property
    def info(self) -> FunctionInfo:
        """The function's entry in the catalogue."""
        return self._info

    @property
    def dim(self) -> int:
        """The number of variables."""
        return self._dim

    @property
    def bounds(self) -> Floats:
        """The box, as a row of (low, high) for each variable."""
        return self._native.bounds()

    @property
    def x_opt(self) -> Floats:
        """Where the function is least."""
        return self._native.optimum()[0]

    @property
    def f_opt(self) -> float:
        """The least value, noise aside."""
        return self._native.optimum()[1]

    def __call__(self, x: ArrayLike, *, seed: int | None = None, first: int = 0) -> Any:
        """Return a float for one point, or an array for a point in each row.

        Noise is fresh in each call. With `seed`, row i gets instead the noise that evaluation
        number ``first + i``, counted from 0, has in a run with that seed.
        """
        points = checks.real_array("x", x)
        if points.ndim not in (1, 2) or points.shape[-1] != self._dim:
            raise ValueError(
                f"x must have shape ({self._dim},) or (points, {self._dim}), but has {points.shape}"
            )
        noise = (0, 0)
        if self._info.noisy:
            noise = (checks.seed_number(seed), checks.whole_number("first", first, 0))
        values = self._native.evaluate(points, points.size // self._dim, *noise)
        return values if points.ndim == 2 else values.item()

    def __reduce__(self) -> tuple[type["Function"], tuple[object, ...]]:
        return type(self), (self.name, self._dim, *self._variant)

    def __repr__(self) -> str:
        given = zip(("shift", "rotate", "box"), self._variant, strict=True)
        variant = "".join(f", {key}={value}" for key, value in given if value is not None)
        return f"Function({self.name!r}, dim={self._dim}{variant})"


def get(
    name: str,
    dim: int | None = None,
    shift: int | None = None,
    rotate: int | None = None,
    box: ArrayLike | None = None,
) -> Function:
    """Return the benchmark function of this name.

    Args:
        name: One of `names`.
        dim: The number of variables. The default is 30, or the nearest that the function allows.
        shift: A seed. It moves the optimum to a random place in the middle 80% of the box.
        rotate: A seed. It turns the landscape about the optimum.
        box: One (low, high) for all variables, in place of the function's usual box.

    >>> get("sphere", dim=2, box=(-1, 1))([[0, 0], [1, 1]])
    array([0., 2.])
    """
    return Function(name, dim, shift, rotate, box)
