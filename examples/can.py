"""Which can holds 330 ml with the least metal? `pyhybrid run examples/can.toml` asks the same."""

import math

import pyhybrid


def metal(can):
    """The area in square centimetres, and the volume that is missing."""
    radius, height = can["radius"], can["height"]
    return 2 * math.pi * radius * (radius + height), [330 - math.pi * radius**2 * height]


if __name__ == "__main__":
    sizes = {"radius": (1, 10), "height": (1, 30)}
    print(pyhybrid.minimize(metal, sizes, inequalities=1, max_evals=1000, seed=1))
