"""Pictures of a run, a fit, a front or a study. They need matplotlib, which is the extra "plot".

Each function returns a figure of pyplot's, or draws on the `figure` that it is given.

>>> import pyhybrid
>>> from matplotlib.figure import Figure
>>> study = pyhybrid.compare(["de", "pso"], "sphere", dim=5, runs=5, seed=1)
>>> len(convergence(study, figure=Figure()).axes)
1
"""

try:
    import matplotlib  # noqa: F401
except ImportError as _error:
    raise ImportError(
        'plots need matplotlib, the extra "plot": run pip install ".[plot]" in a checkout'
    ) from _error

from pyhybrid.plots._fit import fit
from pyhybrid.plots._front import front
from pyhybrid.plots._landscape import population
from pyhybrid.plots._progress import convergence, targets
from pyhybrid.plots._readings import diversity, instrument, takeover
from pyhybrid.plots._run import run

__all__ = [
    "convergence",
    "diversity",
    "fit",
    "front",
    "instrument",
    "population",
    "run",
    "takeover",
    "targets",
]
