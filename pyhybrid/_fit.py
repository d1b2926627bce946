"""What `least_squares` has found: the parameters, their errors and the residuals."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from pyhybrid._inputs.checks import Flags, Floats
from pyhybrid._result import Result, fields_of
from pyhybrid._run import views
from pyhybrid._run.covariance import Curvature, invert

if TYPE_CHECKING:
    from pyhybrid._native.handle import Handle
    from pyhybrid._run.search import Search

_MOST_NAMED = 8
_ON_BOUND = 1e-9  # of the bound's size, or of the error that the parameter would have alone
_NEARBY = 0.01  # of each parameter: a Jacobian from this far off still serves


def _nothing() -> Floats:
    return np.empty(0)


def _with_error(value: float, error: float) -> tuple[str, str]:
    """Two digits of the error, and as many of the value as that calls for."""
    if not (0 < error < math.inf and math.isfinite(value)):
        return f"{value:.7g}", f"{error:g}"
    last = math.floor(math.log10(float(f"{error:.1e}"))) - 1
    first = math.floor(math.log10(max(abs(value), error)))
    if first - last > 12:
        return f"{value:.12g}", f"{error:.1e}"
    if last >= -7 and first < 7:
        return (
            f"{round(value, -last) + 0.0:.{max(-last, 0)}f}",
            f"{round(error, -last):.{max(-last, 0)}f}",
        )
    return f"{value:.{first - last}e}", f"{error:.1e}"


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """The outcome of `least_squares`: a `Result` that also says how well each parameter is known.

    `fun` is the sum of the squared residuals, or of their robust losses; not half of it.

    Attributes:
        residuals: What the function returned for `x`.
        covariance: Of the parameters, scaled by the residuals' variance as in SciPy's `curve_fit`.
        stderr: The square roots of its diagonal. An error is 0 for a parameter that its bounds fix,
            inf for one that the data cannot fix, and NaN for one that lies on a bound or moves in
            steps. `message` names those of the last two kinds.
        dof: The number of residuals, less that of the parameters that were free to move.

    >>> import pyhybrid
    >>> t, y = np.arange(5), np.array([1.1, 2.9, 5.2, 6.8, 9.1])
    >>> fit = pyhybrid.least_squares(lambda p: p[0] + p[1] * t - y, x0=[0, 0], seed=1)
    >>> fit.x.round(2), fit.stderr.round(2), fit.dof
    (array([1.04, 1.99]), array([0.15, 0.06]), 3)
    """

    residuals: Floats = field(default_factory=_nothing)
    covariance: Floats = field(default_factory=_nothing)
    stderr: Floats = field(default_factory=_nothing)
    dof: int = 0

    def as_dict(self) -> dict[str, Any]:
        """Return the fields as plain Python values: arrays as lists, the history as a dict."""
        arrays = ("residuals", "covariance", "stderr")
        return super().as_dict() | {name: getattr(self, name).tolist() for name in arrays}

    def _estimates(self) -> list[tuple[str, str, str]]:
        rows = []
        for (name, shown), x, error in zip(self._coordinates(), self.x, self.stderr, strict=False):
            value, spread = _with_error(float(x), float(error))
            is_exact = error == 0 or math.isnan(error)
            rows.append((name, shown if is_exact else value, "" if is_exact else spread))
        return rows

    def _summary(self) -> dict[str, object]:
        shown = super()._summary()
        return {"fun": shown.pop("fun"), "dof": self.dof} | shown

    def __repr__(self) -> str:
        rows = self._estimates()
        width = max(len(value) for _, value, _ in rows)
        lines = {name: f"{value:>{width}}{error and ' ± '}{error}" for name, value, error in rows}
        if len(rows) > views.MOST_ROWS:
            lines[rows[-1][0]] = "..."
        margin = max(len("best_member"), *map(len, lines))
        return f"{views.as_text(lines, margin)}\n\n{views.as_text(self._summary(), margin)}"

    def _repr_html_(self) -> str:
        rows = [(name, value, error and f"± {error}") for name, value, error in self._estimates()]
        table = views.html_table(rows, ["parameter", "value", "error"])
        return f"<div>{table}{views.html_table(self._summary().items())}</div>"


def known_curvature(handle: "Handle") -> Curvature | None:
    """The curvature that the search has measured, if that was close enough to the best point."""
    measured = handle.fit_curvature()
    if measured is None:
        return None
    curvature = Curvature(*measured)
    x, value, _, _ = handle.best()
    move = x - curvature.x
    with np.errstate(all="ignore"):
        is_within_errors = move @ curvature.matrix @ move <= value / handle.outputs
    return curvature if is_within_errors or (abs(move) <= _NEARBY * abs(x)).all() else None


def _named(search: "Search", which: Flags, one: str, several: str) -> list[str]:
    """A sentence on the parameters that are marked, or none."""
    indices = np.flatnonzero(which).tolist()
    names = [search.variables.names[j] if search.variables else f"x[{j}]" for j in indices]
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED} more"]
    if len(names) > 1:
        return [several.format(f"{', '.join(names[:-1])} and {names[-1]}")]
    return [one.format(name) for name in names]


def _errors(
    search: "Search", x: Floats, value: float, curvature: Curvature
) -> tuple[Floats, int, list[str]]:
    """Return the covariance, the degrees of freedom, and sentences on what to beware of."""
    handle = search.handle
    low, high = handle.bounds().T
    is_fixed, is_stepped = low == high, handle.stepped() & (low < high)
    alone = np.sqrt(value / handle.outputs / curvature.matrix.diagonal())
    margin = _ON_BOUND * np.fmax(abs(x), np.where(alone < np.inf, alone, 0))
    is_on_bound = (np.minimum(x - low, high - x) <= margin) & ~is_fixed & ~is_stepped
    free = np.flatnonzero(~(is_fixed | is_stepped | is_on_bound))
    dof = handle.outputs - len(free)
    block = np.ix_(free, free)
    inverse, is_flat = invert(curvature.matrix[block], curvature.errors[free])
    covariance = np.zeros_like(curvature.matrix)
    covariance[block] = inverse * (value / dof if dof > 0 else np.nan)
    is_loose = np.zeros(len(x), bool)
    is_loose[free] = is_flat | (dof <= 0)
    is_unknown = is_loose | is_stepped | is_on_bound
    covariance[is_unknown] = covariance[:, is_unknown] = np.nan
    covariance[is_loose, is_loose] = np.inf
    is_vague = np.sqrt(covariance.diagonal()) > high - low
    notes = _named(
        search,
        is_loose | is_vague,
        "The data cannot fix {}.",
        "The data cannot fix {}: other values fit as well.",
    )
    if dof <= 0:
        notes = ["There are no more residuals than parameters, so no errors can be estimated."]
    notes += _named(
        search,
        is_on_bound,
        "{} lies on a bound, so it has no error, and the other errors take it as fixed.",
        "{} lie on bounds, so they have no errors, and the other errors take them as fixed.",
    )
    notes += _named(
        search,
        is_stepped,
        "{} moves in steps, and the errors take it as fixed.",
        "{} move in steps, and the errors take them as fixed.",
    )
    if handle.constraint_count:
        notes.append("The errors make no allowance for the constraints.")
    return covariance, dof, notes


def _oddities(residuals: Floats, value: float) -> list[str]:
    """Sentences on residuals that point to a mistake in the function."""
    side = math.isqrt(len(residuals))
    if not math.isfinite(value):
        return ["One NaN among the residuals spoils a point: look for gaps in the data."]
    if side < 4 or side * side != len(residuals):
        return []
    square = residuals.reshape(side, side)
    rest = square - square[:1] - square[:, :1] + square[0, 0]
    if 0 < np.ptp(square[:, 0]) < np.inf and abs(rest).max() <= 1e-13 * abs(square).max():
        return [f"The residuals are a row minus a column, {side} by {side}: check their shapes."]
    return []


def fit_of(
    search: "Search", ended_by: BaseException | None = None, curvature: Curvature | None = None
) -> Fit:
    """The fit so far. `curvature` stands in for the one that the search has measured."""
    handle, fields = search.handle, fields_of(search, ended_by)
    x, value = fields["x"], fields["fun"]
    curvature = curvature or known_curvature(handle)
    notes: list[str] = []
    if curvature and math.isfinite(value):
        with np.errstate(all="ignore"):
            covariance, dof, notes = _errors(search, x, value, curvature)
    else:
        covariance = np.broadcast_to(np.nan, (len(x), len(x)))
        dof = handle.outputs - int((np.diff(handle.bounds()) > 0).sum())
        if fields["success"] and fields["status"] != "running":
            notes = ["No Jacobian was measured near x, so the errors are unknown."]
    residuals = handle.best_outputs() if search.sizes else _nothing()
    if len(residuals) and handle.nfev > handle.nfail and fields["status"] != "running":
        notes += _oddities(residuals, value)
    fields["message"] = " ".join([fields["message"], *notes])
    return Fit(
        **fields,
        residuals=residuals,
        covariance=covariance,
        stderr=np.sqrt(covariance.diagonal()),
        dof=dof if search.sizes else 0,
    )
