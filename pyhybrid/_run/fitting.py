"""The goal of a search over residuals."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from pyhybrid._fit import Fit, fit_of, known_curvature
from pyhybrid._inputs import checks
from pyhybrid._inputs.checks import Floats
from pyhybrid._native.handle import LOSSES, Handle
from pyhybrid._run.covariance import Curvature, loss_curvatures
from pyhybrid._run.goal import Goal

if TYPE_CHECKING:
    from pyhybrid._run.loop import Run
    from pyhybrid._run.search import Search

_INTERVAL = 1e-6  # of each parameter's size
_MOST_JACOBIAN = 1 << 28  # numbers
_MOST_AT_ONCE = 1 << 22
_RESERVED_SHARE = 0.05


def quiet_overflows() -> np.errstate:
    """The search tries wild parameters on purpose, so NumPy need not warn of what they give."""
    modes: dict[str, Any] = {kind: "ignore" for kind, mode in np.geterr().items() if mode == "warn"}
    return np.errstate(**modes)


class LeastSquares(Goal):
    """The least loss of some residuals."""

    name = "least_squares"
    noun = "residuals"

    def __init__(self, loss: object, f_scale: object, count: int | None = None) -> None:
        if not isinstance(loss, str) or loss not in LOSSES:
            raise checks.unknown_name("loss", loss, LOSSES)
        self.loss, self.f_scale = str(loss), checks.real_number("f_scale", f_scale)
        if not 1e-150 < self.f_scale < 1e150:
            raise ValueError(f"f_scale must be positive and finite, but is {checks.show(f_scale)}")
        self.outputs = count
        self._reserve = 0

    def configure(self, handle: Handle, outputs: int) -> None:
        self._handle = handle
        handle.set_residuals(outputs, self.loss, self.f_scale)

    def values_of(self, outputs: Floats) -> Floats:
        return np.array([self._handle.value_of(np.ascontiguousarray(outputs))])

    def result(self, search: "Search", ended_by: BaseException | None = None) -> Fit:
        return fit_of(search, ended_by)

    def reserve(self, run: "Run") -> None:
        """Keep evaluations back for the errors, if the method will measure no Jacobian."""
        settings, dim = run.settings, run.handle.dim
        measures = run.handle.method == "auto" and (settings.options or {}).get("gauss_newton", 1)
        if not measures and dim <= _RESERVED_SHARE * (settings.max_evals or 0):
            self._reserve = dim
            settings.max_evals -= dim

    def conclude(self, run: "Run") -> Fit:
        fit, handle = fit_of(run.search), run.handle
        if not fit.success:
            return fit
        if np.isnan(fit.residuals[0]):  # too many for the checkpoint to hold
            fit = replace(fit, residuals=run.evaluate(fit.x[None]).values[0])
        left = (run.settings.max_evals or np.inf) + self._reserve - fit.nfev
        is_hurried = fit.status in ("max_time", "callback")
        is_large = handle.dim * max(handle.dim, handle.outputs) > _MOST_JACOBIAN
        if known_curvature(handle) or left < handle.dim or is_hurried or is_large:
            return fit
        curvature, spent = self._measure(run, fit.x, fit.residuals)
        measured = fit_of(run.search, curvature=curvature)
        return replace(measured, residuals=fit.residuals, nfev=fit.nfev + spent)

    def _measure(self, run: "Run", x: Floats, residuals: Floats) -> tuple[Curvature | None, int]:
        """Return the curvature by forward differences, and the evaluations that it took."""
        low, high = run.handle.bounds().T
        moved = np.flatnonzero((low < high) & ~run.handle.stepped())
        start = run.search.space.start_points
        usual = np.fmin(high - low, 1 if start is None else abs(start[0]) + (start[0] == 0))
        interval = _INTERVAL * np.fmax(abs(x), 0.01 * usual)
        ends = np.clip(
            np.where(high - x >= np.fmin(interval, x - low), x + interval, x - interval), low, high
        )
        jacobian = np.zeros((len(x), len(residuals)))
        roots = np.sqrt(loss_curvatures(residuals, self.loss, self.f_scale))
        for group in np.array_split(moved, 1 + len(moved) * len(residuals) // _MOST_AT_ONCE):
            if len(group):
                points = np.where(np.arange(len(x)) == group[:, None], ends, x)
                changes = run.evaluate(points).values - residuals
                jacobian[group] = changes * roots / (ends - x)[group, None]
        curvature = Curvature(x, jacobian @ jacobian.T, np.full(len(x), _INTERVAL / 4))
        return curvature if np.isfinite(curvature.matrix).all() else None, len(moved)
