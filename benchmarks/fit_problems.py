"""The problems of fits.py: three public collections, and models that are drawn from a seed."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.optimize
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Model = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Problem:
    """A fit. Its targets are excesses over `least`, and `shown` is what a solver is told."""

    name: str
    residuals: Model
    start: Floats
    least: float
    targets: Floats
    budget: int
    reach: Floats | None = None  # if given, there is no start, but a box of this half-width
    shown: Model | None = None

    def excess(self, x: Floats) -> float:
        return float(np.sum(self.residuals(x) ** 2)) - self.least


def _decades(first: int, last: int) -> Floats:
    return np.logspace(first, last, 5 * (first - last) + 1)


def collection(name: str, most_dim: int, seed: int) -> Iterator[Problem]:
    """Moré and Wild's (2009) or Cartis and Roberts's (2019) problems, as optimagic has them.

    Seeds above 100 are for tuning, and move each start by about a tenth.
    """
    from optimagic.benchmarking.cartis_roberts import CARTIS_ROBERTS_PROBLEMS
    from optimagic.benchmarking.more_wild import MORE_WILD_PROBLEMS

    entries: dict[str, Any] = MORE_WILD_PROBLEMS if name == "more-wild" else CARTIS_ROBERTS_PROBLEMS
    for key, entry in entries.items():
        start, least = np.array(entry["start_x"], float), entry["solution_criterion"]
        start *= np.random.default_rng(seed).lognormal(0, 0.1 * (seed > 100), len(start))
        if len(start) <= most_dim and least is not None:
            targets = (np.sum(entry["fun"](start) ** 2) - least) * _decades(-1, -9)
            yield Problem(key, entry["fun"], start, least, targets, 20 * (len(start) + 1))


@dataclass(frozen=True)
class Certified:
    """One of NIST's Statistical Reference Datasets for nonlinear regression."""

    name: str
    residuals: Model
    starts: Floats  # the far one, then the near one
    stderr: Floats
    least: float


def read_certified(folder: Path) -> Iterator[Certified]:
    """The models in the files are run as Python, so use only NIST's own files."""
    paths = sorted(folder.glob("*.dat"))
    if not paths:
        raise SystemExit(f"{folder} has none of NIST's .dat files; name their folder with --nist")
    for path in paths:
        head, _, table = path.read_text().rpartition("\nData:")
        header, *lines = table.splitlines()
        known = dict(zip(header.split(), np.loadtxt(lines).T, strict=True))
        known |= {name: getattr(np, name) for name in ("exp", "log", "sin", "cos", "arctan", "pi")}
        rows = np.array([line.split() for line in re.findall(r"(?m)^ +b\d+ = (.*)", head)], float)
        measured, model = re.findall(r"(?ms)^ +(y|log\[y\]) += (.+?)\+ +e *$", head)[0]
        text = re.sub(r"\s+", " ", f"{model} - {measured}").translate(str.maketrans("[]", "()"))
        text = re.sub(r"b(\d+)", lambda match: f"b[{int(match[1]) - 1}]", text)
        least = float(re.findall(r"Sum of Squares: +(\S+)", head)[0])
        yield Certified(path.stem, eval(f"lambda b: {text}", known), rows.T[:2], rows.T[3], least)


def certified(folder: Path, has_start: bool, seed: int) -> Iterator[Problem]:
    for it in read_certified(folder):
        budget = (200 if has_start else 1000) * (len(it.stderr) + 1)
        targets = max(it.least, 1e-15) * _decades(0, -7)
        reach = None if has_start else 10 * abs(it.starts).max(axis=0)
        yield Problem(it.name, it.residuals, it.starts[0], it.least, targets, budget, reach)


# Each model returns its function, the true parameters, and how far off a guess of each may be:
# by an amount, or, where that is NaN, by a factor.
Drawn = tuple[Model, Floats, Floats]
_T = np.linspace(0, 1, 120)


def _by_factors(model: Model, truth: list[float]) -> Drawn:
    return model, np.array(truth), np.full(len(truth), np.nan)


def _decays(count: int, rng: np.random.Generator) -> Drawn:
    rates = rng.uniform(1, 2, count) * 5.0 ** np.arange(count)
    truth = [*rng.uniform(100, 500, count), *rates]
    return _by_factors(lambda p: np.exp(-np.outer(2 * _T, p[count:])) @ p[:count], truth)


def _ringing(rng: np.random.Generator) -> Drawn:
    truth = [*rng.uniform([1, 1, 20, 0.5, 0.2], [5, 3, 60, 3, 1])]
    return _by_factors(lambda p: p[0] * np.exp(-p[1] * _T) * np.sin(p[2] * _T + p[3]) + p[4], truth)


def _two_tones(rng: np.random.Generator) -> Drawn:
    truth = [*rng.uniform([1, 10, 0.5, 1, 40, 0.5], [3, 30, 3, 3, 80, 3])]
    return _by_factors(
        lambda p: p[0] * np.sin(p[1] * _T + p[2]) + p[3] * np.sin(p[4] * _T + p[5]), truth
    )


def _dose_response(rng: np.random.Generator) -> Drawn:
    dose = np.geomspace(1e-9, 1e-4, 24)
    truth = [*rng.uniform([5, 80, 1e-7, 0.7], [15, 120, 1e-6, 2])]
    return _by_factors(lambda p: p[0] + (p[1] - p[0]) / (1 + (p[2] / dose) ** p[3]), truth)


def _arrhenius(rng: np.random.Generator) -> Drawn:
    kelvin, truth = np.linspace(300, 380, 20), [*rng.uniform([1e8, 5e4], [1e10, 7e4])]
    return _by_factors(lambda p: p[0] * np.exp(-p[1] / (8.314 * kelvin)), truth)


def _impedance(rng: np.random.Generator) -> Drawn:
    def model(p: Floats) -> Floats:
        z = p[0] + p[1] / (1 + (turns * p[2]) ** p[3]) + p[4] / (1 + (turns * p[5]) ** p[6])
        return np.concatenate([z.real, z.imag])

    turns = 1j * np.geomspace(0.1, 1e6, 40)
    low, high = [5, 50, 1e-5, 0.7, 100, 1e-2, 0.7], [20, 200, 1e-4, 1, 400, 1e-1, 1]
    return _by_factors(model, [*rng.uniform(low, high)])


def _peaks(count: int, rng: np.random.Generator) -> Drawn:
    def model(p: Floats) -> Floats:
        heights, centres, widths = p[1:].reshape(3, -1)
        return p[0] + np.exp(-(((channels[:, None] - centres) / widths) ** 2)) @ heights

    channels = np.arange(400, 420 + 15.0 * count)
    centres = 415 + 15 * np.arange(count) + rng.uniform(-3, 3, count)
    truth = np.array([2, *rng.uniform(3, 10, count), *centres, *rng.uniform(2, 5, count)])
    return model, truth, np.where(np.isin(truth, centres), 4, np.nan)


def _network(units: int, rng: np.random.Generator) -> Drawn:
    inputs = np.column_stack([rng.normal(size=(30 * units, 3)), np.ones(30 * units)])
    truth = rng.normal(size=5 * units)
    return (
        lambda p: np.tanh(inputs @ p[units:].reshape(4, -1)) @ p[:units],
        truth,
        np.full(len(truth), 0.5),
    )


def _survey(count: int, rng: np.random.Generator) -> Drawn:
    """Places in a plane, from the distances to their neighbours and to four known corners."""

    def model(p: Floats) -> Floats:
        places = np.concatenate([p[:count] + 1j * p[count:], [0, 100, 100j, 100 + 100j]])
        return abs(places[first] - places[second])

    truth = rng.uniform(0, 100, 2 * count)
    first, second = np.triu_indices(count + 4, 1)
    is_near = model(truth) < 45
    first, second = first[is_near], second[is_near]
    return model, truth, np.full(len(truth), 12.0)


def _shared_rates(curves: int, rng: np.random.Generator) -> Drawn:
    truth = [*rng.uniform([1, 8], [3, 20]), *rng.uniform(0.01, 0.1, 2 * curves)]
    return _by_factors(
        lambda p: (np.exp(-np.outer(_T[::6], p[:2])) @ p[2:].reshape(2, -1)).ravel(), truth
    )


SMALL_MODELS: dict[str, Callable[[np.random.Generator], Drawn]] = {
    "arrhenius": _arrhenius,
    "dose response": _dose_response,
    "2 decays": partial(_decays, 2),
    "3 decays": partial(_decays, 3),
    "ringing": _ringing,
    "2 tones": _two_tones,
    "impedance": _impedance,
    "1 peak": partial(_peaks, 1),
    "3 peaks": partial(_peaks, 3),
}
LARGE_MODELS: dict[str, Callable[[np.random.Generator], Drawn]] = {
    "10 peaks": partial(_peaks, 10),
    "33 peaks": partial(_peaks, 33),
    "6 units": partial(_network, 6),
    "16 units": partial(_network, 16),
    "50 places": partial(_survey, 50),
    "30 curves": partial(_shared_rates, 30),
}


def _misfit(model: Model, data: Floats, x: Floats) -> Floats:
    return model(x) - data


def _printed(model: Model, x: Floats) -> Floats:
    return np.array([float(f"{value:.6g}") for value in model(x)])


def models(
    makers: dict[str, Callable[[np.random.Generator], Drawn]],
    gradients: int,
    is_printed: bool,
    seed: int,
    wrongness: float = 1.0,
) -> Iterator[Problem]:
    """The data have 1% of noise. `least` is that of SciPy's descent from the true parameters."""
    for number, (name, make) in enumerate(makers.items()):
        rng = np.random.default_rng([seed, number])
        model, truth, amounts = make(rng)
        data = model(truth)
        data = data + rng.normal(0, 0.01 * data.std(), len(data))
        off = wrongness * rng.normal(size=len(truth))
        factors = np.exp(off * (1 if len(truth) < 10 else 0.4))
        start = np.where(np.isnan(amounts), truth * factors, truth + off * amounts)
        residuals = partial(_misfit, model, data)
        best = scipy.optimize.least_squares(residuals, truth, x_scale="jac", ftol=1e-13, gtol=None)
        least, budget = 2 * best.cost, gradients * (len(truth) + 1)
        targets = least * _decades(1, -3 if is_printed else -6)
        problem = Problem(name, residuals, start, least, targets, budget)
        shown = partial(_misfit, partial(_printed, model), data)
        yield replace(problem, shown=shown) if is_printed else problem
