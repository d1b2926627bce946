"""The problems of fronts.py: bbob-biobj from COCO, and the others from pymoo.

Brockhoff, Auger, Hansen and Tušar (2022), "Using well-understood single-objective functions in
multiobjective black-box optimization test suites", Evol. Comput. 30(2). Blank and Deb (2020),
"pymoo: multi-objective optimization in Python", IEEE Access 8.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


@dataclass
class Problem:
    name: str
    rows: Callable[[Floats], Floats]  # for each point the objectives, then constraints g <= 0
    bounds: Floats
    ideal: Floats  # the best and the worst of each objective on the true front
    nadir: Floats
    budget: int
    inequalities: int = 0


def _each(function: Callable[[Floats], Floats], points: Floats) -> Floats:
    return np.array([function(x) for x in points])


def bbob_biobj(budget: int, instance: int, dim: int = 5) -> Iterator[Problem]:
    """COCO gives the nadir. The ideal point comes from ioh's copies of the two functions."""
    import cocoex
    import ioh

    for pair in cocoex.Suite("bbob-biobj", f"instances:{instance}", f"dimensions:{dim}"):
        halves = [it.split("_")[1:3] for it in pair.name.split("__")]
        ideal = [ioh.get_problem(int(f[1:]), int(i[1:]), dim).optimum.y for f, i in halves]
        box, nadir = np.tile([-5.0, 5.0], (dim, 1)), pair.largest_fvalues_of_interest
        rows = partial(_each, pair)
        yield Problem(f"f{pair.id_function}", rows, box, np.array(ideal), nadir, budget)


def _from_pymoo(
    name: str, ideal: ArrayLike, nadir: ArrayLike, budget: int, instance: int, **sizes: int
) -> Problem:
    """An instance turns some variables round, since many optima lie on the lower bound."""
    from pymoo.problems import get_problem

    source = get_problem(name, **sizes)
    low, high = source.bounds()
    is_turned = np.random.default_rng(instance).random(len(low)) < 0.5

    def rows(points: Floats) -> Floats:
        out: dict[str, Floats] = {}
        source._evaluate(
            np.clip(np.where(is_turned, high - (points - low), points), low, high), out
        )
        return np.column_stack([out[key] for key in ("F", "G") if key in out])

    box = np.column_stack([low, high])
    return Problem(name, rows, box, np.array(ideal), np.array(nadir), budget, source.n_ieq_constr)


def classic(instance: int) -> Iterator[Problem]:
    make = partial(_from_pymoo, budget=10_000, instance=instance)
    yield make("zdt1", [0, 0], [1, 1])
    yield make("zdt2", [0, 0], [1, 1])
    yield make("zdt4", [0, 0], [1, 1])
    yield make("zdt3", [0, -0.774], [0.852, 1])
    yield make("zdt6", [0.28, 0], [1, 0.922])
    yield make("dtlz1", [0, 0, 0], [0.5, 0.5, 0.5], n_var=7, n_obj=3)
    yield make("dtlz2", [0, 0, 0], [1, 1, 1], n_var=10, n_obj=3)
    yield make("dtlz7", [0, 0, 2.614], [0.86, 0.86, 6], n_var=10, n_obj=3)
    for name in ("wfg1", "wfg2", "wfg6"):
        yield make(name, [0, 0], [2, 4], n_var=10, n_obj=2)
    for name in ("wfg4", "wfg9"):
        yield make(name, [0, 0, 0], [2, 4, 6], n_var=10, n_obj=3)


def constrained(instance: int) -> Iterator[Problem]:
    """Three engineering designs, and then test problems whose constraints cut up the front."""
    make = partial(_from_pymoo, budget=2000, instance=instance)
    yield make("welded_beam", [2.38, 0.00044], [36.5, 0.0158])
    yield make("truss2d", [0.004, 8400], [0.052, 100_000])
    yield make("carside", [23.5, 3.58, 10.6], [42.8, 4, 12.5])
    yield make("osy", [-274, 4], [-42, 76])
    yield make("tnk", [0.04, 0.04], [1.04, 1.04])
    yield make("ctp2", [0, 0.28], [0.99, 1])
    yield make("ctp8", [0, 1.37], [0.83, 3.7])
    yield make("c2dtlz2", [0, 0, 0], [1, 1, 1])
    for name in ("mw1", "mw3"):
        yield make(name, [0, 0], [1, 1])
    yield make("mw7", [0, 0], [1.15, 1.15])


def many(instance: int) -> Iterator[Problem]:
    for count in (5, 8):
        make = partial(_from_pymoo, budget=3000, instance=instance, n_obj=count)
        zeros, sides = np.zeros(count), 2.0 * np.arange(1, count + 1)
        for it in (
            make("dtlz2", zeros, zeros + 1, n_var=count + 5),
            make("wfg4", zeros, sides, n_var=2 * count + 4),
        ):
            yield replace(it, name=f"{it.name}/{count}")


SUITES: dict[str, Callable[[int], Iterator[Problem]]] = {
    "biobj": partial(bbob_biobj, 2000),
    "brief": partial(bbob_biobj, 200),
    "classic": classic,
    "constrained": constrained,
    "many": many,
}
