"""The covariance of a fit's parameters, from the curvature of its loss.

With J the Jacobian of the m residuals for the n free parameters, it is the inverse of J'J times the
residuals' variance, fun / (m - n). Bates and Watts (1988), Nonlinear Regression Analysis and Its
Applications, section 2.3.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pyhybrid._inputs.checks import Flags, Floats

# With J's columns scaled to length 1, an eigenvalue of J'J is no more than error if it is below
_LEAST_EIGENVALUE = 1e-13  # this, or below the square of
_ERROR_MARGIN = 4.0  # this many times the columns' errors.


class Curvature(NamedTuple):
    """J'J as it was measured at `x`, and the relative error of each column of J."""

    x: Floats
    matrix: Floats
    errors: Floats


def loss_curvatures(residuals: Floats, loss: str, f_scale: float) -> Floats:
    """The weight of each residual in J'J: the loss's second derivative, if that is positive."""
    z = (residuals / f_scale) ** 2
    weights: dict[str, Callable[[], Floats]] = {
        "linear": lambda: np.ones_like(z),
        "soft_l1": lambda: (1 + z) ** -1.5,
        "huber": lambda: np.where(z <= 1, 1.0, 0.0),
        "cauchy": lambda: (1 - z) / (1 + z) ** 2,
        "arctan": lambda: (1 - 3 * z**2) / (1 + z**2) ** 2,
    }
    return weights[loss]().clip(min=0)


def invert(matrix: Floats, errors: Floats) -> tuple[Floats, Flags]:
    """Return the inverse of J'J, and which parameters the data cannot fix.

    Such a parameter moves along a direction in which J is zero, as far as it can be measured. The
    inverse leaves those directions out, so it is right for every other parameter.
    """
    norms = np.sqrt(matrix.diagonal())
    has_effect = (norms > 0) & (norms < np.inf)
    scales = np.divide(1, norms, out=np.zeros_like(norms), where=has_effect)
    scaled = np.nan_to_num(matrix * scales[:, None] * scales, posinf=0, neginf=0)
    values, vectors = np.linalg.eigh(scaled)
    squares = vectors**2
    floors = np.where(has_effect, np.fmin(_ERROR_MARGIN * errors, 1) ** 2, 0) @ squares
    floors = np.maximum(floors, _LEAST_EIGENVALUE)
    is_flat = values <= floors
    weights = np.divide(1, values, out=np.zeros_like(values), where=~is_flat)
    inverse = (vectors * weights) @ vectors.T
    is_loose = squares @ (is_flat / floors) > inverse.diagonal()
    return inverse * scales[:, None] * scales, is_loose
