"""The problems of field.py: public test functions, spoiled in the ways that real objectives are."""

import contextlib
import runpy
import tempfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import fit_problems
import numpy as np
from numpy.typing import NDArray
from textbook_functions import PROBLEMS

Point = NDArray[np.float64]
Objective = Callable[[Point], float]


@dataclass
class Problem:
    name: str
    gap: Objective  # the true value above the least one
    told: Objective  # what the optimizer gets
    bounds: Point
    budget: int
    targets: Point  # gaps to reach
    keywords: dict[str, Any] = field(default_factory=dict)  # integrality or noisy


def five_a_decade(largest: int, least: int) -> Point:
    return 10.0 ** (np.arange(5 * largest, 5 * least - 1, -1) / 5)


def chance_at(x: Point) -> float:
    """Looks random, from 0 to 1, but is always the same at one point."""
    return zlib.crc32(x.tobytes()) / 2**32


def exact(gap: Objective, seed: int) -> Objective:
    return lambda x: 1 + gap(x)


def printed(gap: Objective, seed: int) -> Objective:
    return lambda x: float(format(1 + gap(x), ".6g"))


def single(gap: Objective, seed: int) -> Objective:
    return lambda x: float(np.float32(1 + gap(np.float64(np.float32(x)))))


def wobbling(gap: Objective, seed: int) -> Objective:
    return lambda x: (1 + gap(x)) * (1 + 1e-5 * (2 * chance_at(x) - 1))


def rounded_input(gap: Objective, seed: int) -> Objective:
    return lambda x: 1 + gap(np.round(x, 5))


def noisy(gap: Objective, seed: int) -> Objective:
    normal = np.random.default_rng(seed).standard_normal
    return lambda x: 1 + gap(x) * np.exp(0.1 * normal()) + 0.1 * normal()


def failing(mark: float) -> Callable[[Objective, int], Objective]:
    return lambda gap, seed: lambda x: mark if chance_at(x) < 0.05 else 1 + gap(x)


def bbob(
    spoil: Callable[[Objective, int], Objective],
    dim: int = 10,
    budget: int = 10_000,
    decades: tuple[int, int] = (2, -4),
    near_corner: bool = False,
) -> Callable[[int], list[Problem]]:
    def problem(number: int, instance: int) -> Problem:
        import ioh

        f = ioh.get_problem(number, instance, dim)
        least, lower = f.optimum.y, np.full(dim, -5.0)
        if near_corner:  # the same width, with the optimum 2% of it from a face in each variable
            lower = np.where(f.optimum.x < 0, f.optimum.x - 0.2, f.optimum.x - 9.8)

        def gap(x: Point) -> float:
            return float(f(x) - least)

        bounds = np.column_stack([lower, lower + 10])
        keywords = {"noisy": True} if spoil is noisy else {}
        told = spoil(gap, instance)
        return Problem(f"f{number}", gap, told, bounds, budget, five_a_decade(*decades), keywords)

    return lambda instance: [problem(number, instance) for number in range(1, 25)]


def textbook(instance: int) -> list[Problem]:
    """20 evaluations for each variable, in a box that is moved off the usual one at random."""
    rng = np.random.default_rng(instance)

    def problem(name: str) -> Problem:
        f, low, high, optimum = PROBLEMS[name]
        best = np.array(optimum, float)
        width = np.broadcast_to(np.subtract(high, low), best.shape)
        lower = low + rng.uniform(-0.2, 0.2, len(best)) * width
        lower = np.clip(lower, best - 0.95 * width, best - 0.05 * width)
        least = f(best)
        typical = np.median([f(lower + rng.random(len(best)) * width) for _ in range(200)]) - least

        def gap(x: Point) -> float:
            return float(f(x) - least)

        bounds = np.column_stack([lower, lower + width])
        return Problem(name, gap, f, bounds, 20 * len(best), typical * five_a_decade(0, -4))

    return [problem(name) for name in PROBLEMS]


def mixed(instance: int) -> list[Problem]:
    """bbob-mixint: Tusar, Brockhoff and Hansen (2019), GECCO."""
    import cocoex

    suite = cocoex.Suite("bbob-mixint", f"instances:{instance}", "dimensions:10")

    def problem(index: int) -> Problem:
        f = suite.get_problem(index)
        # COCO tells its optimum only by writing a file.
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            f._best_parameter("print")
            least = f(np.loadtxt(next(Path().iterdir())))

        def gap(x: Point) -> float:
            return float(f(x) - least)

        bounds = np.column_stack([f.lower_bounds, f.upper_bounds])
        keywords = {"integrality": np.arange(10) < f.number_of_integer_variables}
        return Problem(f"f{index + 1}", gap, gap, bounds, 5000, five_a_decade(2, -6), keywords)

    return [problem(index) for index in range(24)]


def enzyme(instance: int) -> list[Problem]:
    """The example whose variables span decades. Its one target lies in the best basin only."""
    from scipy.optimize import minimize

    example = runpy.run_path(str(Path(__file__).parents[1] / "examples/problems/enzyme_fit.py"))
    f, bounds = example["objective"], np.array(example["bounds"])
    least = minimize(lambda logs: f(np.exp(logs)), np.log(example["truth"])).fun

    def gap(x: Point) -> float:
        return float(f(x) - least)

    problem = Problem("exact", gap, f, bounds, 500 * len(bounds), np.array([0.01 * least]))
    # The same decades, with the optimum anywhere but in their outermost tenths.
    spans = bounds[:, 1] / bounds[:, 0]
    low = example["truth"] / spans ** np.random.default_rng(instance).uniform(0.1, 0.9, len(spans))
    return [
        problem,
        replace(problem, name="digits", told=lambda x: float(format(f(x), ".6g"))),
        replace(problem, name="moved", bounds=np.column_stack([low, low * spans])),
    ]


def cliff(instance: int) -> list[Problem]:
    """A bowl whose centre lies in a half-space where the evaluation fails."""
    rng = np.random.default_rng(instance)

    def problem(dim: int, budget: int) -> Problem:
        edge, normal = rng.uniform(-3, 3, dim), rng.normal(size=dim)
        centre = edge + 2 * normal / np.linalg.norm(normal)

        def gap(x: Point) -> float:
            return np.nan if normal @ (x - edge) > 0 else float(np.sum((x - centre) ** 2) - 4)

        box = np.tile([-5.0, 5.0], (dim, 1))
        return Problem(f"{dim}-D/{budget}", gap, gap, box, budget * dim, five_a_decade(1, -4))

    return [problem(dim, budget) for dim in (2, 5, 10) for budget in (30, 200, 500)]


def start(instance: int) -> list[Problem]:
    """Sums of squares from a start point, with no bounds: More and Wild (2009)."""

    def problem(fit: fit_problems.Problem) -> Problem:
        open_box, budget = (
            np.tile([-np.inf, np.inf], (len(fit.start), 1)),
            100 * (len(fit.start) + 1),
        )
        return Problem(
            fit.name,
            fit.excess,
            lambda x: fit.excess(x) + fit.least,
            open_box,
            budget,
            fit.targets,
            {"x0": fit.start},
        )

    return [*map(problem, fit_problems.collection("more-wild", 12, instance))]


SUITES: dict[str, Callable[[int], list[Problem]]] = {
    "exact": bbob(exact),
    "digits": bbob(printed),
    "single": bbob(single),
    "wobble": bbob(wobbling),
    "inputs": bbob(rounded_input),
    "noisy": bbob(noisy, decades=(2, -3)),
    "tiny": bbob(exact, 5, 100, (3, -2)),
    "short": bbob(printed, 10, 500, (3, -2)),
    "medium": bbob(printed, 10, 2000),
    "corner": bbob(printed, 10, 2000, near_corner=True),
    "nan": bbob(failing(np.nan), 10, 2000),
    "marks": bbob(failing(1e10), 10, 2000),
    "textbook": textbook,
    "mixed": mixed,
    "enzyme": enzyme,
    "start": start,
    "cliff": cliff,
}
