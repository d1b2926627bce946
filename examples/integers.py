"""Two standard resistors in parallel, in series with a trimmer, that make 1,234 ohms."""

import pyhybrid

E12 = [10, 12, 15, 18, 22, 27, 33, 39, 47, 56, 68, 82]
STOCK = [value * decade for decade in (10, 100, 1000) for value in E12]


def cost(x):
    first, second, trimmer = STOCK[int(x[0])], STOCK[int(x[1])], x[2]
    ohms = first * second / (first + second) + trimmer
    return (ohms - 1234) ** 2 + 0.01 * trimmer  # the trimmer drifts, so keep it small


result = pyhybrid.minimize(
    cost,
    [(0, len(STOCK) - 1), (0, len(STOCK) - 1), (0, 50)],
    integrality=[True, True, False],
    max_evals=10_000,
    seed=1,
)
first, second = (STOCK[int(index)] for index in result.x[:2])
print(f"{first} and {second} ohms in parallel, and {result.x[2]:.2f} ohms of trimmer")
