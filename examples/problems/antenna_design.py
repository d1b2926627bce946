"""Place and drive the elements of a symmetric antenna array for the lowest side lobes.

The worst lobe changes from one design to the next, so the objective is full of kinks.
"""

import numpy as np

import pyhybrid

PAIRS = 6
side_directions = np.linspace(0.16, 1, 120)  # sines of the angle from the main beam
bounds = [(0.3, 0.9)] * PAIRS + [(0.1, 1)] * PAIRS  # gaps in wavelengths, then amplitudes


def objective(x):
    """The highest side lobe, in decibels against the main beam."""
    gaps, amplitudes = x[:PAIRS], x[PAIRS:]
    places = np.cumsum(gaps) - gaps[0] / 2
    field = np.cos(2 * np.pi * np.outer(side_directions, places)) @ amplitudes
    return 20 * np.log10(np.abs(field).max() / amplitudes.sum())


if __name__ == "__main__":
    result = pyhybrid.minimize(objective, bounds, max_evals=6000, seed=1)
    print("gaps:", result.x[:PAIRS].round(3), "\namplitudes:", result.x[PAIRS:].round(3))
    print(f"highest side lobe {result.fun:.2f} dB")
