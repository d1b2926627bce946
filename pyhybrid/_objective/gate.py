"""The constraints with `keep_feasible`, which a point must pass before it is evaluated."""

import numpy as np

from pyhybrid._inputs.checks import Floats
from pyhybrid._native.handle import Handle
from pyhybrid._objective.constraints import Constraint, Constraints, sized_constraints

_MOST_ERRORS = 200  # with no call that worked, before that is taken for a mistake in the code


class Gate:
    """Calls those constraints alone.

    Attributes:
        limits: They as a row of their own, once one call has shown their sizes.
        has_refused: Whether the run has been told of a rejection.
    """

    def __init__(self, parts: list[Constraint], skips_errors: bool) -> None:
        self._places = [at for at, part in enumerate(parts) if part.keep_feasible is not None]
        self._parts = [parts[at] for at in self._places]
        self._skips_errors = skips_errors
        self._errors = 0
        self.limits: Constraints | None = None
        self.has_refused = False
        self._is_kept = np.empty(0, bool)

    def _learn_sizes(self, outputs: list[object]) -> Constraints:
        limits = sized_constraints(self._parts, map(Constraint.size_of, self._parts, outputs))
        assert limits is not None
        flags = [np.broadcast_to(np.asarray(it.keep_feasible), it.size) for it in limits.parts]
        self.limits, self._is_kept = limits, np.concatenate(flags)[limits.source]
        return limits

    def refusal(self, x: Floats) -> Floats | None:
        """None if the point may be evaluated. Else its row of `limits`, empty if a call raised."""
        try:
            outputs = [part.fun(x.copy(), *part.args) for part in self._parts]
        except Exception as error:
            if not self._skips_errors:
                raise
            self._errors += 1
            if self.limits is None and self._errors >= _MOST_ERRORS:
                raise ValueError(
                    f"a constraint with keep_feasible raised at all {self._errors} points tried, "
                    f"last with {error!r}. If it works somewhere, give such a point as x0"
                ) from error
            return np.empty(0)
        row = (self.limits or self._learn_sizes(outputs)).row(outputs)
        return None if (row[self._is_kept] <= 0).all() else row

    def counts(self, parts: list[Constraint]) -> tuple[int, ...]:
        """The size of each of the run's constraints, or -1 where it is not known yet."""
        known = dict(zip(self._places, self.limits.parts, strict=True)) if self.limits else {}
        return tuple(known.get(at, part).size for at, part in enumerate(parts))

    def rows(
        self,
        refusals: list[Floats],
        called: Constraints | None,
        returned: tuple[int, int],
        handle: Handle,
    ) -> Floats:
        """Refusals as the handle's rows of constraints, with 0 for all that was not computed."""
        rows = np.zeros((len(refusals), handle.constraint_count))
        if called is None:  # so the row has no layout yet, but it starts with an inequality
            rows[:, 0] = [it[self._is_kept].max() if it.size else np.nan for it in refusals]
            return rows
        part_of = np.repeat(range(len(called.parts)), [part.size for part in called.parts])
        columns = np.flatnonzero(np.isin(part_of[called.source], self._places))
        columns += returned[0] * (columns >= called.inequalities)
        if self.limits and self.limits.width != len(columns):
            raise ValueError("a constraint with keep_feasible has changed its number of values")
        for row, refusal in zip(rows, refusals, strict=True):
            row[columns] = refusal if refusal.size else np.nan
        return rows
