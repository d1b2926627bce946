"""pyhybrid behind SciPy's interfaces.

>>> from scipy.optimize import rosen
>>> from pyhybrid.scipy import differential_evolution
>>> differential_evolution(rosen, [(-5, 5)] * 3, rng=1).x.round(3)
array([1., 1., 1.])
"""

from pyhybrid.scipy._curve_fit import curve_fit
from pyhybrid.scipy._differential_evolution import differential_evolution
from pyhybrid.scipy._method import method

__all__ = ["curve_fit", "differential_evolution", "method"]
