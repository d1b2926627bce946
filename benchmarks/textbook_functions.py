"""The textbook problems of Bayesian optimization, each with its usual box and a least point.

The formulas and constants are those of Dixon and Szegö (1978), Towards Global Optimisation 2, and
of Jamil and Yang (2013), Int. J. Math. Model. Numer. Optim. 4(2).
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy import cos, exp, pi, sin

HARTMANN_DEPTHS = np.array([1, 1.2, 3, 3.2])
HARTMANN_3 = (
    np.array([[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]]),
    np.array([[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381, 5743, 8828]]) / 1e4,
)
HARTMANN_6 = (
    np.array(
        [
            [10, 3, 17, 3.5, 1.7, 8],
            [0.05, 10, 17, 0.1, 8, 14],
            [3, 3.5, 1.7, 10, 17, 8],
            [17, 8, 0.05, 10, 0.1, 14],
        ]
    ),
    np.array(
        [
            [1312, 1696, 5569, 124, 8283, 5886],
            [2329, 4135, 8307, 3736, 1004, 9991],
            [2348, 1451, 3522, 2883, 3047, 6650],
            [4047, 8828, 8732, 5743, 1091, 381],
        ]
    )
    / 1e4,
)
SHEKEL_WELLS = np.array(
    [[4, 4], [1, 1], [8, 8], [6, 6], [3, 7], [2, 9], [5, 3], [8, 1], [6, 2], [7, 3.6]]
)
SHEKEL_WIDTHS = np.array([1, 2, 2, 4, 4, 6, 3, 7, 5, 5]) / 10


def branin(x: np.ndarray) -> float:
    valley = x[1] - 5.1 / (4 * pi**2) * x[0] ** 2 + 5 / pi * x[0] - 6
    return valley**2 + 10 * (1 - 1 / (8 * pi)) * cos(x[0]) + 10


def camel(x: np.ndarray) -> float:
    a, b = x
    return (4 - 2.1 * a**2 + a**4 / 3) * a**2 + a * b + (4 * b**2 - 4) * b**2


def goldstein_price(x: np.ndarray) -> float:
    a, b = x
    first = 19 - 14 * a + 3 * a**2 - 14 * b + 6 * a * b + 3 * b**2
    second = 18 - 32 * a + 12 * a**2 + 48 * b - 36 * a * b + 27 * b**2
    return (1 + (a + b + 1) ** 2 * first) * (30 + (2 * a - 3 * b) ** 2 * second)


def hartmann(scales: np.ndarray, centres: np.ndarray, x: np.ndarray) -> float:
    return -HARTMANN_DEPTHS @ exp(-(scales * (x - centres) ** 2).sum(1))


def shekel(wells: int, x: np.ndarray) -> float:
    squares = ((x.reshape(2, 1, 2) - SHEKEL_WELLS[:wells]) ** 2).sum((0, 2))
    return -(1 / (squares + SHEKEL_WIDTHS[:wells])).sum()


def ackley(x: np.ndarray) -> float:
    return 20 + np.e - 20 * exp(-0.2 * np.sqrt(x @ x / len(x))) - exp(cos(2 * pi * x).mean())


def levy(x: np.ndarray) -> float:
    w = (x + 3) / 4
    inner = (w[:-1] - 1) ** 2 @ (1 + 10 * sin(pi * w[:-1] + 1) ** 2)
    return sin(pi * w[0]) ** 2 + inner + (w[-1] - 1) ** 2 * (1 + sin(2 * pi * w[-1]) ** 2)


def rosenbrock(x: np.ndarray) -> float:
    return (100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum()


def styblinski_tang(x: np.ndarray) -> float:
    return (x**4 - 16 * x**2 + 5 * x).sum() / 2


def michalewicz(x: np.ndarray) -> float:
    return -sin(x) @ sin(np.arange(1, len(x) + 1) * x**2 / pi) ** 20


def griewank(x: np.ndarray) -> float:
    return 1 + x @ x / 4000 - cos(x / np.sqrt(np.arange(1, len(x) + 1))).prod()


class Textbook(NamedTuple):
    fun: Callable[[np.ndarray], float]
    low: float | list[float]
    high: float | list[float]
    optimum: list[float]


PROBLEMS = {
    "Branin": Textbook(branin, [-5, 0], [10, 15], [pi, 2.275]),
    "Camel": Textbook(camel, [-3, -2], [3, 2], [0.089842, -0.712656]),
    "Goldstein-Price": Textbook(goldstein_price, -2, 2, [0, -1]),
    "Michalewicz": Textbook(michalewicz, 0, pi, [2.202906, pi / 2]),
    "Hartmann 3": Textbook(partial(hartmann, *HARTMANN_3), 0, 1, [0.114589, 0.555649, 0.852547]),
    "Hartmann 6": Textbook(
        partial(hartmann, *HARTMANN_6),
        0,
        1,
        [0.20169, 0.150011, 0.476874, 0.275332, 0.311652, 0.657301],
    ),
    "Shekel 5": Textbook(partial(shekel, 5), 0, 10, [4.000037, 4.000133] * 2),
    "Shekel 10": Textbook(partial(shekel, 10), 0, 10, [4.000747, 3.999509] * 2),
    "Ackley": Textbook(ackley, -32.768, 32.768, [0] * 5),
    "Levy": Textbook(levy, -10, 10, [1] * 5),
    "Rosenbrock": Textbook(rosenbrock, -2, 2, [1] * 4),
    "Styblinski-Tang": Textbook(styblinski_tang, -5, 5, [-2.903534] * 4),
    "Griewank": Textbook(griewank, -600, 600, [0] * 6),
}
