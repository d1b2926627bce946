"""Time pyhybrid beside its peers in one run, and print the figures as Markdown.

    pip install pygmo nlopt minionpy numba tabulate
    python benchmarks/speed.py                 # all sections
    python benchmarks/speed.py native cmaes    # some of them
    python benchmarks/speed.py --update        # also put the figures into docs/performance.md

docs/performance.md explains the method.
"""

import argparse
import ctypes
import math
import os
import platform
import re
import time
from collections.abc import Callable, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean
from typing import Any
from unittest import mock

import numpy as np
import speed_peers as peers
from tabulate import tabulate

import pyhybrid
from pyhybrid import functions

Run = Callable[[], int]  # returns the units of work that it did

PAGE = Path(__file__).parents[1] / "docs" / "performance.md"
LINEAR = [name for name in pyhybrid.methods() if name not in ("auto", "cmaes")]
GRIDS = ("hcga", "cga")  # which keep their 400 cells


def least_cost(
    runs: dict[Any, Run], rounds: int = 5, clock: Callable[[], float] = time.process_time
) -> dict[Any, float]:
    """Nanoseconds for a unit of work. The runs take turns, so a busy spell hits all alike."""
    costs = dict.fromkeys(runs, math.inf)
    for _ in range(rounds):
        for name, run in runs.items():
            started = clock()
            work = run()
            costs[name] = min(costs[name], 1e9 * (clock() - started) / work)
    return costs


def ours(method: str, fun: Any, bounds: Any, evaluations: int, **settings: Any) -> Run:
    if method in LINEAR and method not in GRIDS:
        settings["options"] = {"pop_size": peers.POPULATION}
    settings |= {"method": method, "max_evals": evaluations, "seed": 1}
    return lambda: pyhybrid.minimize(fun, bounds, **settings).nfev


def table(headers: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    align = ["left"] + ["right"] * (len(headers) - 1)
    return str(tabulate(rows, headers, tablefmt="pipe", disable_numparse=True, colalign=align))


def league(columns: dict[str, dict[str, float]], rated: Sequence[str]) -> str:
    """A table of costs, with each of ours also as a multiple of the fastest peer's speed."""
    names = list(next(iter(columns.values())))
    cells = []
    for costs in columns.values():
        fastest = min(cost for name, cost in costs.items() if " " in name)
        ratios = {name: fastest / cost for name, cost in costs.items() if " " not in name}
        column = [
            f"{costs[n]:,.0f}" + (f" ({ratios[n]:.1f}x)" if n in ratios else "") for n in names
        ]
        if rated:
            worst = min(rated, key=ratios.__getitem__)
            column.append(f"**{geometric_mean(ratios[name] for name in rated):.1f}x**")
            column.append(f"**{ratios[worst]:.1f}x** ({worst})")
        cells.append(column)
    labels = names + ["**geometric mean**", "**worst**"] * bool(rated)
    return table(["ns per evaluation", *columns], list(zip(labels, *cells, strict=True)))


def squares(x: Any, gradient: object = None) -> Any:
    return x.dot(x)


def own_costs(runs: dict[str, Run], dim: int, rounds: int) -> dict[str, float]:
    """Costs around the Python objective `squares`, with its own taken off.

    A difference of two least costs would swing with the load. So each run is set against the
    objective alone just before and after it, and the median of the rounds counts.
    """

    def call_alone() -> int:
        x = np.ones(dim)
        for _ in range(5_000):
            squares(x)
        return 5_000

    def own_cost(run: Run) -> float:
        before, cost, after = least_cost(dict(enumerate([call_alone, run, call_alone])), 1).values()
        return cost - (before + after) / 2

    costs = [[own_cost(run) for run in runs.values()] for _ in range(rounds)]
    return dict(zip(runs, np.median(costs, axis=0).tolist(), strict=True))


def capped(level: str, run: Run) -> int:
    with mock.patch.dict(os.environ, PYHYBRID_SIMD=level):
        return run()


def native() -> str:
    """Compiled Rastrigin"""
    widest = str(pyhybrid.build_info()["simd"])
    levels = [widest, "avx2"] if widest == "avx512" else [widest]
    columns: dict[str, dict[str, dict[str, float]]] = {level: {} for level in levels}
    for dim in (2, 30, 300):
        f, evaluations = functions.get("rastrigin", dim), min(6_000_000 // dim, 400_000)
        runs = {
            (None, f"pygmo {name}"): peers.pygmo_run(name, peers.rastrigin(dim), evaluations)
            for name in ("sga", "pso", "bee_colony", "de")
        } | {
            (level, name): partial(capped, level, ours(name, f, f.bounds, evaluations))
            for level in levels
            for name in LINEAR
        }
        costs = least_cost(runs)
        for level in levels:
            shown = {name: cost for (at, name), cost in costs.items() if at in (None, level)}
            columns[level][f"{dim}-D, {level}"] = shown
    return league({name: it for level in levels for name, it in columns[level].items()}, LINEAR)


def python() -> str:
    """Around a Python objective"""
    bounds, evaluations = [(-5.0, 5.0)] * 30, 30_000
    runs = {
        "NLopt ESCH": peers.nlopt_run(squares, bounds, evaluations),
        "pygmo pso": peers.pygmo_run("pso", peers.PythonProblem(squares, bounds), evaluations),
        "minionpy ARRDE": peers.minion_run("ARRDE", squares, bounds, evaluations),
        "SciPy differential_evolution": peers.scipy_run(squares, bounds, evaluations // 5),
    }
    runs |= {name: ours(name, squares, bounds, evaluations) for name in [*LINEAR, "cmaes", "auto"]}
    return league({"30-D": own_costs(runs, len(bounds), rounds=7)}, LINEAR)


def cmaes() -> str:
    """CMA-ES around a Python objective"""
    columns = {}
    for dim, evaluations in ((10, 1500), (100, 5000)):
        bounds = [(-5.0, 5.0)] * dim
        runs = {
            "pygmo cmaes": peers.pygmo_cmaes_run(peers.PythonProblem(squares, bounds), evaluations),
            "minionpy CMAES": peers.minion_run("CMAES", squares, bounds, evaluations),
            "minionpy ACMAES": peers.minion_run("ACMAES", squares, bounds, evaluations),
            "cmaes": ours("cmaes", squares, bounds, evaluations),
        }
        columns[f"{dim}-D"] = own_costs(runs, dim, rounds=3)
    return league(columns, ())


def auto() -> str:
    """`auto` on compiled Rastrigin"""
    f, evaluations = functions.get("rastrigin", 30), 300_000
    runs = {
        "pygmo sade": peers.pygmo_run("sade", peers.rastrigin(f.dim), evaluations),
        "auto": ours("auto", f, f.bounds, evaluations),
    }
    return league({"30-D": least_cost(runs)}, ())


def compiled() -> str:
    """`pso` on the sphere in 30-D"""
    import numba

    @numba.cfunc("float64(uintp, CPointer(float64), voidptr)")  # type: ignore[untyped-decorator]
    def sphere(size: int, x: Any, data: Any) -> float:
        total = 0.0
        for j in range(size):
            total += x[j] * x[j]
        return total

    f = functions.get("sphere", 30)
    objectives = {"built-in": f, "numba cfunc": sphere}
    runs = {name: ours("pso", it, f.bounds, 100_000) for name, it in objectives.items()}
    costs = least_cost(runs, rounds=30)
    rows = [(name, f"{it:.0f}", f"{it / costs['built-in']:.2f}") for name, it in costs.items()]
    return table(["objective", "ns per evaluation", "relative"], rows)


class HeapStatistics(ctypes.Structure):
    _fields_ = [("counts", ctypes.c_size_t * 10)]


def heap_bytes() -> float:
    """What glibc's allocator has handed out, or NaN with another allocator."""
    statistics = getattr(ctypes.CDLL(None), "mallinfo2", None)
    if statistics is None:
        return math.nan
    statistics.restype = HeapStatistics
    counts = statistics().counts
    return float(counts[4] + counts[7])  # hblkhd and uordblks


def growth() -> str:
    """Ten times the dimension, or the population"""
    steps = {
        "dim 30 to 300": ((30, 100), (300, 100)),
        "dim 300 to 3,000": ((300, 100), (3000, 100)),
        "pop 100 to 1,000": ((30, 100), (30, 1000)),
        "pop 1,000 to 10,000": ((30, 1000), (30, 10_000)),
    }
    sizes = list(dict.fromkeys(size for step in steps.values() for size in step))

    def run(method: str, dim: int, population: int, generations: int) -> int:
        f, options = functions.get("rastrigin", dim, shift=1), {"pop_size": population}
        settings = {"method": method, "options": options, "max_iter": generations, "seed": 1}
        repeats = math.ceil(100_000 / (dim * population))  # or a short run would meet cold caches
        for _ in range(repeats):
            pyhybrid.minimize(f, f.bounds, **settings)
        return repeats

    def memory(method: str, dim: int, population: int) -> float:
        before = heap_bytes()
        held = pyhybrid.Optimizer([(0, 1)] * dim, method=method, options={"pop_size": population})
        used = heap_bytes() - before
        del held
        return used

    rows = []
    for method in LINEAR:
        costs = least_cost({(s, n): partial(run, method, *s, n) for s in sizes for n in (2, 32)})
        times = {size: costs[size, 32] - costs[size, 2] for size in sizes}
        held = {size: memory(method, *size) for size in sizes}
        cells = (f"{times[b] / times[a]:.1f} / {held[b] / held[a]:.1f}" for a, b in steps.values())
        rows.append([method, *cells])
    return table(["time / memory", *steps], rows)


def parallel() -> str:
    """One core against two, by the wall clock"""

    def slow(x: Any) -> Any:
        time.sleep(0.01)
        return x.dot(x)

    def compare(workers: int) -> int:
        settings: dict[str, Any] = {"dim": 30, "runs": 8, "tolerance": None, "progress": False}
        pyhybrid.compare(LINEAR, "rastrigin", seed=1, workers=workers, **settings)
        return 1

    def evaluate(method: str, workers: int, **options: int) -> int:
        ours(method, slow, [(-5, 5)] * 10, 1500, workers=workers, options=options)()
        return 1

    rows = []
    for label, job, rounds in (
        ("`compare` on built-in Rastrigin, threads", compare, 3),
        ("`gaabc`, 1,500 evaluations of 10 ms, processes", partial(evaluate, "gaabc"), 1),
        ("`auto` with `batch_size=16`, the same", partial(evaluate, "auto", batch_size=16), 1),
        ("`auto`, the same", partial(evaluate, "auto"), 1),
    ):
        one, two = least_cost({n: partial(job, n) for n in (1, 2)}, rounds, time.monotonic).values()
        rows.append((label, f"{one / 1e9:.2f} s", f"{two / 1e9:.2f} s", f"{one / two:.2f}x"))
    return table(["job", "one", "two", "speed-up"], rows)


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    models = re.findall(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else []
    packages = ", ".join(f"{it} {version(it)}" for it in ("pygmo", "nlopt", "minionpy", "scipy"))
    return (
        f"{models[0] if models else platform.machine()}, {os.cpu_count()} cores, "
        f"{pyhybrid.build_info()['simd']}; Python {platform.python_version()}, "
        f"pyhybrid {pyhybrid.__version__}, {packages}."
    )


def put_on_page(name: str, text: str) -> None:
    """Replace what stands between ``<!-- name -->`` and the next ``<!-- end -->``."""
    head, mark, rest = PAGE.read_text(encoding="utf-8").partition(f"<!-- {name} -->")
    if not mark:
        raise SystemExit(f"{PAGE} has no place for {name!r}")
    tail = rest[rest.index("<!-- end -->") :]
    PAGE.write_text(f"{head}{mark}\n\n{text}\n\n{tail}", encoding="utf-8")


def main() -> None:
    sections = {it.__name__: it for it in (native, python, cmaes, auto, compiled, growth, parallel)}
    parser = argparse.ArgumentParser(description="Time pyhybrid beside its peers.")
    parser.add_argument("names", nargs="*", metavar="SECTION", help=", ".join(sections))
    parser.add_argument("--update", action="store_true", help=f"rewrite the tables of {PAGE.name}")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(sections):
        parser.error(f"no section {unknown.pop()!r}; choose from {', '.join(sections)}")
    print(machine())
    for name in arguments.names or sections:
        text = sections[name]()
        print(f"\n### {sections[name].__doc__}\n\n{text}", flush=True)
        if arguments.update:
            put_on_page("machine", machine())
            put_on_page(name, text)


if __name__ == "__main__":
    main()
