"""Problems with unordered choices, whole numbers and reals. docs/variables.md has the results.

python benchmarks/choices.py --methods auto auto-shuffled tpe catcma --budgets 100 500

Each problem lists its options from the best to the worst, which would help a method that takes
neighbours to be alike. "auto-shuffled" gets them in a random order. The score is the share of 26
targets that is reached, from the median gap of random points down to 1e-5 of that.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import pyhybrid

Floats, Indices = NDArray[np.float64], NDArray[np.int64]
Objective = Callable[[Floats, Floats, Indices], float]
REACH = 5  # reals and whole numbers go from -REACH to REACH


class Problem(NamedTuple):
    name: str
    gap: Objective  # of the reals, the whole numbers and the options; its least is 0
    reals: int
    wholes: int
    options: list[int]


def problems(instance: int) -> Iterator[Problem]:
    rng = np.random.default_rng(instance)
    a, b = rng.uniform(-4, 4, 6), rng.integers(-4, 5, 3)
    turn = np.linalg.qr(rng.normal(size=(4, 4)))[0] * np.geomspace(1, 10, 4)
    shifts, couplings = rng.normal(0, 1.5, (8, 4)), rng.uniform(0, 3, (6, 6))

    def additive(x: Floats, z: Floats, c: Indices) -> float:
        return np.sum((x - a[:3]) ** 2) + np.sum((z - b) ** 2) + 3 * np.count_nonzero(c)

    def factors(x: Floats, z: Floats, c: Indices) -> float:
        return (1 + np.sum(((x - a[:4]) @ turn) ** 2)) * np.prod(1 + c / 2) - 1

    def own_optima(x: Floats, z: Floats, c: Indices) -> float:
        best = np.clip(a[:4] + shifts[c[0]], -REACH, REACH)
        return np.sum((x - best) ** 2) + (z[0] - b[0]) ** 2 + c[0] + c[1] / 2

    def in_pairs(x: Floats, z: Floats, c: Indices) -> float:
        return np.sum(abs(x - a[:2])) + np.sum(couplings[c[:-1], c[1:]] * (c[:-1] + c[1:] > 0))

    def valley(x: Floats, z: Floats, c: Indices) -> float:
        u = 1 + (x - a[:4]) / 3
        leading = np.cumprod(c == 0).sum()
        return np.sum(100 * (u[1:] - u[:-1] ** 2) ** 2 + (u[:-1] - 1) ** 2) + len(c) - leading

    def rippled(x: Floats, z: Floats, c: Indices) -> float:
        u = np.append(x - a[:3], z - b[:2])
        return np.sum(u**2 + (1 + c[0]) * (1 - np.cos(3 * u))) + np.sum(np.sqrt(c))

    yield Problem("additive", additive, 3, 3, [5] * 3)
    yield Problem("factors", factors, 4, 0, [4, 6, 10])
    yield Problem("own optima", own_optima, 4, 1, [8, 3])
    yield Problem("in pairs", in_pairs, 2, 0, [6] * 4)
    yield Problem("valley", valley, 4, 0, [3] * 4)
    yield Problem("rippled", rippled, 3, 2, [6, 6])


def auto(it: Problem, budget: int, seed: int, shuffles: bool = False) -> float:
    rng = np.random.default_rng(seed)
    orders = [rng.permutation(count) if shuffles else np.arange(count) for count in it.options]
    kinds = [(-REACH, REACH)] * it.reals + [pyhybrid.Integer(-REACH, REACH)] * it.wholes
    space = {str(j): kind for j, kind in enumerate([*kinds, *map(pyhybrid.Choice, orders)])}

    def fun(p: dict[str, float]) -> float:
        x, z, c = np.split(np.array([*p.values()], float), [it.reals, it.reals + it.wholes])
        return it.gap(x, z, c.astype(int))

    return pyhybrid.minimize(fun, space, max_evals=budget, seed=seed).fun


def tpe(it: Problem, budget: int, seed: int) -> float:
    """Optuna's, with its default settings."""
    import optuna

    def fun(trial: optuna.Trial) -> float:
        x = [trial.suggest_float(f"x{j}", -REACH, REACH) for j in range(it.reals)]
        z = [trial.suggest_int(f"z{j}", -REACH, REACH) for j in range(it.wholes)]
        c = [trial.suggest_categorical(f"c{j}", range(n)) for j, n in enumerate(it.options)]
        return it.gap(np.array(x), np.array(z), np.array(c))

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(fun, budget)
    return study.best_value


def catcma(it: Problem, budget: int, seed: int) -> float:
    """CatCMA with margin from the package cmaes, with its default settings."""
    from cmaes import CatCMAwM

    wholes = [[*range(-REACH, REACH + 1)]] * it.wholes or None
    optimizer = CatCMAwM([[-REACH, REACH]] * it.reals, wholes, it.options, seed=seed)
    values: list[float] = []
    while len(values) < budget:
        points = [optimizer.ask() for _ in range(optimizer.population_size)]
        scored = [(p, it.gap(p.x, p.z, p.c.argmax(axis=1))) for p in points]
        optimizer.tell(scored)
        values += [value for _, value in scored]
    return min(values[:budget])


METHODS: dict[str, Callable[[Problem, int, int], float]] = {
    "auto": auto,
    "auto-shuffled": lambda *given: auto(*given, shuffles=True),
    "tpe": tpe,
    "catcma": catcma,
}


def score(method: str, it: Problem, budget: int, seed: int) -> float:
    rng = np.random.default_rng(0)
    x, z = rng.uniform(-REACH, REACH, (99, it.reals)), rng.integers(-5, 6, (99, it.wholes))
    usual = np.median([*map(it.gap, x, z, rng.integers(0, it.options, (99, len(it.options))))])
    return float(np.mean(METHODS[method](it, budget, seed) <= usual * np.logspace(0, -5, 26)))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=["auto"])
    parser.add_argument("--budgets", type=int, nargs="+", default=[100, 500])
    parser.add_argument("--instances", type=int, nargs=2, default=[1, 10], metavar=("FROM", "TO"))
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    seeds = range(args.instances[0], args.instances[1] + 1)
    for budget in args.budgets:
        for method in args.methods:
            table = np.array([[score(method, it, budget, k) for it in problems(k)] for k in seeds])
            error = table.mean(axis=1).std() / np.sqrt(len(seeds))
            each = table.mean(axis=0).round(2)
            print(f"{budget:5} {method:14} {table.mean():.3f} ± {error:.3f}", each, flush=True)


if __name__ == "__main__":
    main()
