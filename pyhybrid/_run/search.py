"""A handle of the C library, set up from an entry point's keywords.

The number of residuals, objectives and constraint values comes from the first evaluation that does
not fail. Until then the handle runs on guesses. It is then set up again, and brought to the same
place: a method's first points do not depend on those numbers.
"""

from dataclasses import replace

import numpy as np

from pyhybrid._inputs import settings as _settings
from pyhybrid._inputs.keywords import STOPS, Settings
from pyhybrid._inputs.space import Space
from pyhybrid._native.handle import Handle
from pyhybrid._objective.constraints import Constraint, Constraints, read_constraints
from pyhybrid._objective.sizes import Sizes
from pyhybrid._run.goal import Goal


class Search:
    """What every entry point has, whoever evaluates the points.

    Attributes:
        handle: Not yet started, so that a checkpoint can take its place.
        space: The bounds, integers and start points, as arrays.
        parts: The constraints that we call.
        constraints: The same as a row for the handle, once their sizes are known.
        sizes: None until they are known.
    """

    def __init__(self, bounds: object, settings: Settings, goal: Goal, dim: int = 1) -> None:
        """`dim` is the number of variables if `bounds` has only one pair of limits for all."""
        self.settings, self.goal = settings, goal
        self.variables = None
        self.handle, self.space = self._new_handle(bounds, settings.seed, dim)
        self.parts = read_constraints(settings.constraints, self.handle.dim)
        self.constraints: Constraints | None = None
        self.sizes: Sizes | None = None
        counts = tuple(part.size for part in self.parts)
        if goal.outputs is None or (counts and min(counts) < 0):
            self._configure(self.handle, goal.outputs or goal.guess, _guessed(self.parts))
            self.handle.notes["sizes_are_guessed"] = True
        else:
            self._keep_sizes(Sizes(goal.outputs, counts))
            self._configure(self.handle, goal.outputs, self.constraints)

    def _new_handle(self, bounds: object, seed: object, dim: int) -> tuple[Handle, Space]:
        given = self.settings
        return _settings.new_handle(
            bounds, given.method, given.options, given.x0, seed, given.integrality, False, dim
        )

    def _configure(self, handle: Handle, outputs: int, constraints: Constraints | None) -> None:
        settings = self.settings
        self.goal.configure(handle, outputs)
        told = settings.inequalities, settings.equalities
        _settings.set_constraints(handle, constraints, settings.constraint_tol, told)
        if self.goal.outputs is None:
            handle.notes["outputs"] = outputs

    def _keep_sizes(self, sizes: Sizes) -> None:
        if self.parts:
            pairs = zip(self.parts, sizes.constraints, strict=True)
            self.constraints = Constraints([replace(part, size=size) for part, size in pairs])
            self.parts = self.constraints.parts
        self.sizes = sizes

    def start(self) -> None:
        """Set the stops and start the handle."""
        for name in STOPS:
            self.handle.set_stop(name, getattr(self.settings, name))
        self.handle.start()

    def set_sizes(self, sizes: Sizes) -> None:
        """Set the handle up for the true sizes. Whatever it has been told so far has failed."""
        old = self.handle
        self._keep_sizes(sizes)
        new, _ = self._new_handle(self.space.box, old.seed, old.dim)
        old.notes.pop("sizes_are_guessed", None)
        new.notes = old.notes
        self._configure(new, sizes.outputs, self.constraints)
        spent, failures, waiting = old.nfev, old.nfail, old.ask() if old.is_started else None
        old.swap(new)
        if waiting is not None:
            self.start()
            _fail_again(self.handle, spent, waiting, sizes.outputs)
            self.handle.count_failures(failures, None)


def _guessed(parts: list[Constraint]) -> Constraints | None:
    guesses = [replace(it, size=it.lower.size) if it.size < 0 else it for it in parts]
    return Constraints(guesses) if parts else None


def _fail_again(handle: Handle, count: int, waiting: np.ndarray, outputs: int) -> None:
    """Tell the first `count` points as failures, but for those that are still `waiting`."""
    spared = {x.tobytes() for x in waiting}
    width = handle.inequalities + handle.equalities
    while len(points := handle.ask()) and handle.nfev < count:
        order = np.argsort([x.tobytes() in spared for x in points], kind="stable")
        failed = points[order[: count - handle.nfev]]
        nans = [np.full((len(failed), size), np.nan) for size in (outputs, width)]
        handle.tell(failed, *nans)
