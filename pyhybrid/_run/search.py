"""A handle of the C library, set up from an entry point's keywords.

The number of residuals, objectives and constraint values comes from the first evaluation that does
not fail. Until then the handle runs on guesses. It is then set up again, and brought to the same
place: a method's first points do not depend on those numbers.
"""

from functools import cached_property

import numpy as np

from pyhybrid._inputs import earlier
from pyhybrid._inputs import settings as _settings
from pyhybrid._inputs.checks import Floats
from pyhybrid._inputs.keywords import STOPS, Settings
from pyhybrid._inputs.space import Space
from pyhybrid._inputs.variables import Variables, open_variables, read_layout
from pyhybrid._native.handle import Handle
from pyhybrid._objective.constraints import (
    Constraint,
    Constraints,
    read_constraints,
    sized_constraints,
)
from pyhybrid._objective.gate import Gate
from pyhybrid._objective.problem import called_parts
from pyhybrid._objective.sizes import Sizes
from pyhybrid._run.goal import Goal

_GUESSED = "sizes_are_guessed"
_REPLAYED_AT_ONCE = 1000


class Search:
    """What every entry point has, whoever evaluates the points.

    Attributes:
        handle: Not yet started, so that a checkpoint can take its place.
        variables: Their names and kinds, or None if they have no names.
        parts: The constraints that we call, as the user gave them.
        given: The numbers of inequalities and equalities that come with each value.
        constraints: `parts` as a row for the handle, once their sizes are known.
        sizes: None until they are known.
        space: The bounds, integers and start points. A restored search lacks it and `settings`.
    """

    variables: Variables | None = None
    constraints: Constraints | None = None
    sizes: Sizes | None = None

    def __init__(self, bounds: object, settings: Settings, goal: Goal, dim: int = 1) -> None:
        """`dim` is the number of variables if `bounds` has only one pair of limits for all."""
        self.settings, self.goal = settings, goal
        self.handle, self.space = self._new_handle(bounds, dim)
        self.parts = read_constraints(settings.constraints, self.handle.dim)
        self.given = settings.inequalities, settings.equalities
        self._tolerance = settings.constraint_tol
        if settings.noisy:
            self.handle.set_noisy()
        if settings.y0 is not None and self._take_earlier_results():
            return
        if goal.outputs is None or any(part.size < 0 for part in self.parts):
            self._configure(Sizes(goal.outputs or goal.guess, self._guessed_counts()))
            self.handle.notes[_GUESSED] = True
        else:
            self.set_sizes(Sizes(goal.outputs, self._guessed_counts()))

    @classmethod
    def restored(
        cls, handle: Handle, goal: Goal, parts: list[Constraint], variables: Variables | None
    ) -> "Search":
        """The search of a saved run, which remembers the sizes of its constraints."""
        self = cls.__new__(cls)
        self.handle, self.goal, self.parts, self.variables = handle, goal, parts, variables
        counts = tuple(handle.notes.get("constraint_sizes", ()))
        if len(parts) != len(counts):
            raise ValueError(
                f"the saved run has {len(counts)} constraints and load was given {len(parts)}. A "
                "file holds no functions, so pass the same `constraints` again"
            )
        fits = all(map(Constraint.can_have, parts, counts))
        called = self._sized(counts) if fits else None
        self.given = handle.inequalities, handle.equalities
        if called:
            self.given = self.given[0] - called.inequalities, self.given[1] - called.equalities
        if parts and not (fits and [*self.given] == handle.notes.get("told_constraints", [0, 0])):
            raise ValueError("constraints has other inequalities or equalities than the saved run")
        self._tolerance = handle.constraint_tol
        if _GUESSED not in handle.notes:
            self.constraints, self.sizes = called, Sizes(handle.outputs, counts)
        return self

    def _new_handle(self, bounds: object, dim: int) -> tuple[Handle, Space]:
        settings = self.settings
        x0, integrality = settings.x0, settings.integrality
        layout = read_layout(open_variables(x0) if bounds is None else bounds)
        if layout:
            if integrality is not None:
                raise TypeError("give either integrality or variables such as Integer, not both")
            bounds, integrality = layout.box(), layout.integrality()
            x0 = layout.read_start(x0)
        handle, space = _settings.new_handle(
            bounds, settings.method, settings.options, x0, settings.seed, integrality, False, dim
        )
        if layout:
            layout.configure(handle)
        if isinstance(layout, Variables):
            self.variables = layout
            handle.notes["variables"] = layout.to_json()
        return handle, space

    # Sizes

    def _guessed_counts(self) -> tuple[int, ...]:
        return tuple([it.lower.size if it.size < 0 else it.size for it in self.parts])

    def _callable_parts(self) -> list[Constraint]:
        vectorized = hasattr(self, "settings") and self.settings.vectorized
        return called_parts(self.parts, self.variables, vectorized)

    def _sized(self, counts: tuple[int, ...]) -> Constraints | None:
        return sized_constraints(self._callable_parts(), counts) if counts else None

    def _configure(self, sizes: Sizes) -> Constraints | None:
        constraints = self._sized(sizes.constraints)
        self.goal.configure(self.handle, sizes.outputs)
        _settings.set_constraints(self.handle, constraints, self._tolerance, self.given)
        return constraints

    def set_sizes(self, sizes: Sizes, has_rejected: bool = True) -> None:
        """Set the handle up for the true sizes. Whatever it has been told so far has failed."""
        handle = self.handle
        if not handle.is_started:
            self.constraints, self.sizes = self._configure(sizes), sizes
        else:
            guessed = Sizes(handle.outputs, self._guessed_counts())
            place = _Place(handle)
            handle.reset()
            try:
                constraints = self._configure(sizes)
                handle.start()
                self.constraints, self.sizes = constraints, sizes
            except Exception:
                handle.reset()
                self._configure(guessed)
                handle.start()
                raise
            finally:
                place.return_to(handle, self if has_rejected else handle)
        handle.notes.pop(_GUESSED, None)

    def start(self) -> None:
        """Set the stops and start the handle."""
        handle, settings = self.handle, vars(self.settings)
        for name in STOPS:
            if settings[name] is not None or handle.is_started:
                handle.set_stop(name, settings[name])
        handle.start()

    # Points that may be evaluated

    @cached_property
    def gate(self) -> Gate | None:
        """The constraints with `keep_feasible`, if there are any."""
        if all(part.keep_feasible is None for part in self.parts):
            return None
        on_error = getattr(getattr(self, "settings", None), "on_error", None)
        return Gate(self._callable_parts(), skips_errors=on_error == "skip")

    def screen(self, points: Floats) -> Floats:
        """Return the points that pass the gate. The others are rejected, at no cost."""
        gate = self.gate
        if gate is None or not len(points):
            return points
        was_sized = gate.limits is not None
        refusals = {at: it for at, it in enumerate(map(gate.refusal, points)) if it is not None}
        if not was_sized and self.sizes is None and self.goal.outputs:
            counts = gate.counts(self.parts)
            if min(counts) >= 0:
                self.set_sizes(Sizes(self.goal.outputs, counts), has_rejected=gate.has_refused)
        if refusals:
            rows = gate.rows([*refusals.values()], self.constraints, self.given, self.handle)
            self.handle.reject(points[[*refusals]], rows)
            gate.has_refused = True
        return np.delete(points, [*refusals], axis=0)

    def ask(self) -> Floats:
        """As the handle's, but only points that pass the gate."""
        while len(points := self.handle.ask()) and not len(points := self.screen(points)):
            continue
        return points

    def ask_more(self, count: int) -> Floats:
        """As the handle's, but only points that pass the gate."""
        found = self.screen(asked := self.handle.ask_more(count))
        wanted = len(asked)
        while len(found) < wanted and len(asked := self.handle.ask_more(wanted - len(found))):
            found = np.concatenate([found, self.screen(asked)])
        return found

    # Constraints

    def _call_constraints(self, points: Floats) -> tuple[Floats, tuple[int, ...]]:
        """Return a row for each of one or more points, and the size of each constraint."""
        called, outputs = self.constraints, []
        if called is None:
            parts = self._callable_parts()
            outputs.append([part.fun(points[0].copy(), *part.args) for part in parts])
            called = sized_constraints(parts, map(Constraint.size_of, parts, outputs[0]))
            assert called is not None
        rows = [called.row(it) for it in outputs]
        rows += [called.row(called.call(x)) for x in points[len(outputs) :]]
        return np.array(rows), tuple(part.size for part in called.parts)

    def constraint_rows(self, points: Floats, given: Floats, outputs: int) -> Floats:
        """Call the constraints, and merge their values with the `given` ones. This sets sizes."""
        if not (self.parts and len(points)):
            return given if len(points) else np.empty((0, self.handle.constraint_count))
        rows, counts = self._call_constraints(points)
        if self.sizes is None:
            self.set_sizes(Sizes(outputs, counts))
        assert self.constraints is not None
        g, h = np.hsplit(rows, [self.constraints.inequalities])
        given_g, given_h = np.hsplit(given, [self.given[0]])
        return np.hstack([g, given_g, h, given_h])

    def _column_name(self, column: int) -> str:
        """What the user calls a constraint value of the handle's row."""
        called, inequalities = self.constraints, self.handle.inequalities
        called_g, called_h = (called.inequalities, called.equalities) if called else (0, 0)
        if called_g <= column < inequalities:
            return f"inequalities[{column - called_g}]"
        if called is None or column >= inequalities + called_h:
            return f"equalities[{column - inequalities - called_h}]"
        index = int(called.source[column if column < called_g else column - self.given[0]])
        for part in called.parts:
            if index < part.size:
                break
            index -= part.size
        return part.name if part.size == 1 else f"{part.name}[{index}]"

    def violations(self) -> dict[str, float]:
        """By how much the best point breaks each constraint that it breaks."""
        handle = self.handle
        if self.sizes is None or handle.nfail == handle.nfev > 0:
            return {}
        amounts = handle.best_constraints()
        equalities = amounts[handle.inequalities :]
        equalities[:] = np.where(abs(equalities) > handle.constraint_tol, abs(equalities), 0)
        return {
            self._column_name(k): float(amounts[k]) for k in np.flatnonzero(amounts > 0).tolist()
        }

    # Earlier results

    def _counts_for(self, width: int) -> tuple[int, ...] | None:
        """The sizes at which the called constraints fill `width` columns, if that is clear."""
        counts = list(self._guessed_counts())
        unknown = [k for k, it in enumerate(self.parts) if it.size < 0 and it.lower.size == 1]

        def filled() -> int:
            called = self._sized(tuple(counts))
            return called.width if called else 0

        if len(unknown) == 1 and (before := filled()) < width:
            counts[unknown[0]] += 1
            counts[unknown[0]] += (width - filled()) // max(filled() - before, 1)
        return tuple(counts) if filled() == width else None

    def _take_earlier_results(self) -> bool:
        """Give the handle `y0`, which also shows the sizes. Return False if it is empty."""
        points, goal = self.space.start_points, self.goal
        if points is None:
            raise TypeError("y0 needs x0: the points at which those results were found")
        rows = earlier.read_rows(self.settings.y0, len(points))
        if not len(rows):
            return False
        given, width = sum(self.given), rows.shape[1]
        outputs = goal.outputs or width - given
        called = width - outputs - given  # columns beyond the function's own, as a log has them
        if outputs < 1 or called < 0 or (called and not self.parts):
            wanted = f"its {goal.noun}" + f", then {given} constraint values" * bool(given)
            raise ValueError(
                f"y0 must hold for each point {wanted}, but has {width} numbers for each"
            )
        constraints = np.ascontiguousarray(rows[:, outputs:])
        if called:
            counts = self._counts_for(called) or self._call_constraints(points[:1])[1]
            self.set_sizes(Sizes(outputs, counts))
            if self.handle.constraint_count != width - outputs:
                raise ValueError(
                    f"y0 has {width - outputs} constraint values for each point, but the problem "
                    f"has {self.handle.constraint_count}"
                )
        elif self.parts:
            constraints = self.constraint_rows(points, constraints, outputs)
        else:
            self.set_sizes(Sizes(outputs))
        self.handle.set_start_values(np.ascontiguousarray(rows[:, :outputs]), constraints)
        return True


class _Place:
    """How far a handle has come on failures alone, so that it can be brought there again."""

    def __init__(self, handle: Handle) -> None:
        self._spent, self._failures = handle.nfev, handle.nfail
        waiting = handle.waiting()
        self._is_asynchronous = bool(len(waiting))
        self._out = waiting if len(waiting) or handle.stop_reason else handle.ask()

    def _failed_among(self, points: Floats, count: int) -> Floats:
        out = {x.tobytes() for x in self._out}
        return points[np.argsort([x.tobytes() in out for x in points], kind="stable")[:count]]

    def return_to(self, handle: Handle, source: Handle | Search) -> None:
        """`source` gives the points. A search rejects those again that it rejected before."""
        out = len(self._out) if self._is_asynchronous else 0
        while left := self._spent - handle.nfev:
            if not self._is_asynchronous:
                failed = self._failed_among(source.ask(), left)
            elif left > _REPLAYED_AT_ONCE:
                failed = source.ask_more(_REPLAYED_AT_ONCE)
            else:
                failed, out = self._failed_among(source.ask_more(left + out), left), 0
            if not len(failed):
                break
            widths = handle.outputs, handle.constraint_count
            handle.tell(failed, *(np.full((len(failed), width), np.nan) for width in widths))
        handle.count_failures(self._failures, None)
        if out:
            source.ask_more(out)
        elif len(self._out) and not self._is_asynchronous:
            source.ask()
