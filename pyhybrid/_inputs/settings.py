"""Checks the settings that `minimize` and `Optimizer` share, and gives them to a handle."""

from collections.abc import Mapping
from datetime import timedelta
from typing import SupportsIndex, TypeAlias

import numpy as np

from pyhybrid._inputs import checks, space
from pyhybrid._methods import encode_method
from pyhybrid._native import handle as _handle
from pyhybrid._native.handle import Handle
from pyhybrid._objective.constraints import Constraints

Seed: TypeAlias = (
    "SupportsIndex | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None"
)
Stops: TypeAlias = dict[str, float | None]


def _read_stop(name: str, value: object) -> float:
    if name == "target":
        return checks.real_number(name, value)
    if name == "max_time":
        given = value.total_seconds() if isinstance(value, timedelta) else value
        seconds = checks.real_number(name, given)
        if seconds <= 0:
            raise ValueError(f"max_time must be above 0 seconds, but is {checks.show(value)}")
        return seconds
    return checks.whole_number(name, value, 0 if name == "max_iter" else 1)


def read_stops(**stops: object) -> Stops:
    return {name: None if it is None else _read_stop(name, it) for name, it in stops.items()}


def set_stops(handle: Handle, stops: Stops) -> None:
    for name, value in stops.items():
        handle.set_stop(name, value)


def new_handle(
    bounds: object,
    method: str | None,
    options: Mapping[str, object] | None,
    x0: object,
    seed: object,
    integrality: object,
    maximize: bool,
    known_dim: int = 1,
) -> tuple[Handle, space.Space]:
    """Return a handle that lacks only its constraints and its stops, and its search space."""
    name, numbers = encode_method(method, options)
    if x0 is not None:
        x0 = checks.real_array("x0", x0)
        known_dim = x0.shape[-1] if x0.size and x0.ndim else known_dim
    box = space.read_bounds(bounds, known_dim)
    number = checks.seed_number(seed)
    try:
        handle = _handle.create(name, box, number)
    except ValueError:
        space.explain_bounds(box)
        raise
    for key, value in numbers.items():
        handle.set_option(key, value)
    if maximize:
        handle.set_maximize()
    is_integer = start_points = None
    if integrality is not None:
        is_integer = space.read_integrality(integrality, len(box))
        handle.set_integers(is_integer.tobytes())
    if x0 is not None:
        start_points = space.read_points("x0", x0, len(box))
        handle.set_start_points(start_points)
    return handle, space.Space(box, is_integer, start_points)


def set_constraints(
    handle: Handle,
    constraints: Constraints | None,
    tolerance: float,
    told: tuple[int, int] = (0, 0),
) -> None:
    """Make room for the constraints that we call, and for those whose values will be `told`."""
    inequalities, equalities = told
    if constraints:
        inequalities += constraints.inequalities
        equalities += constraints.equalities
        handle.notes["constraint_sizes"] = [part.size for part in constraints.parts]
    if any(told):
        handle.notes["told_constraints"] = list(told)
    handle.set_constraints(inequalities, equalities, tolerance)
