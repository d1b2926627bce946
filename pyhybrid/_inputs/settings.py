"""Checks the settings that `minimize` and `Optimizer` share, and gives them to a handle."""

from collections.abc import Mapping
from typing import TypeAlias

from pyhybrid._inputs import checks, space
from pyhybrid._methods import encode_method
from pyhybrid._native import handle as _handle
from pyhybrid._native.handle import Handle
from pyhybrid._objective.constraints import Constraints

Stops: TypeAlias = Mapping[str, float | None]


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
    elif bounds is None:
        raise TypeError("bounds and x0 are both None: give a box, a start point, or both")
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
    if start_points is None or not len(start_points):
        space.require_finite(box, " unless you give a start point x0")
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
