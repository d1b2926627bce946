"""The cheapest cylindrical vessel, from plates that come in sixteenths of an inch: 6059.714."""

import numpy as np

import pyhybrid

bounds = [(1, 99), (1, 99), (10, 200), (10, 200)]  # shell and head plates, radius, length
integrality = [True, True, False, False]


def objective(x):
    shell, head, radius, length = x[0] / 16, x[1] / 16, x[2], x[3]
    material = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    return material + 3.1661 * shell**2 * length + 19.84 * shell**2 * radius


def constraints(x):
    shell, head, radius, length = x[0] / 16, x[1] / 16, x[2], x[3]
    volume = np.pi * radius**2 * (length + 4 / 3 * radius)
    return [0.0193 * radius - shell, 0.00954 * radius - head, 1_296_000 - volume]


if __name__ == "__main__":
    result = pyhybrid.minimize(
        objective,
        bounds,
        integrality=integrality,
        constraints=constraints,
        max_evals=15_000,
        seed=1,
    )
    print(f"cost {result.fun:.3f} for {result.x.round(3)}; feasible: {result.success}")
