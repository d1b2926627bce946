"""Tunes the numbers in csrc/base/tuned.h and csrc/pareto/tuned.h, or shows what each is worth.

It needs a build in which they can change:  CFLAGS=-DPH_TUNABLE pip install -e .

python benchmarks/tune.py try digits short --set slice=100 wide_weight=5
python benchmarks/tune.py worth digits mixed --names 'hop_.*'
python benchmarks/tune.py tune noisy --names 'noise_.*|noisy_.*' --generations 30

Training uses the instances from 101 on. The docs report on 1 to 5, which must never be tuned on.
"""

import argparse
import ctypes
import multiprocessing
import re
import warnings
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import field
import field_problems
import fits
import fronts
import fronts_problems
import numpy as np
import pyhybrid.capi

CSRC = Path(__file__).parents[1] / "csrc"
TABLES = {"ph_tuned": "base/tuned.h", "ph_pareto_tuned": "pareto/tuned.h"}
FITS = {name: it for name, it in fits.suites(Path()).items() if "nist" not in name}
SUITES = [*field_problems.SUITES, *fronts_problems.SUITES, *FITS]
FIRST_INSTANCE = 101
LAST_INSTANCE = {"mixed": 15, "biobj": 15, "brief": 15}  # COCO has no more, so 6 to 15 go round
Setting = dict[str, float]


class Number(NamedTuple):
    table: str
    place: int
    value: float
    least: float
    most: float

    def at(self, share: float) -> float:
        """From `least` at 0 to `most` at 1, on a log scale if both are above 0."""
        if self.least > 0:
            return float(self.least * (self.most / self.least) ** share)
        return self.least + share * (self.most - self.least)

    def share(self) -> float:
        if self.least > 0:
            return float(np.log(self.value / self.least) / np.log(self.most / self.least))
        return (self.value - self.least) / (self.most - self.least)


@cache
def numbers() -> dict[str, Number]:
    row = re.compile(r"^ +X\((\w+), +(\S+), +(\S+), +([^)]+)\)", re.MULTILINE)
    return {
        name: Number(table, place, *map(float, figures))
        for table, path in TABLES.items()
        for place, (name, *figures) in enumerate(row.findall((CSRC / path).read_text()))
    }


def apply(setting: Setting) -> None:
    library = ctypes.CDLL(pyhybrid.capi.__file__)
    for name, number in numbers().items():
        table = (ctypes.c_double * (number.place + 1)).in_dll(library, number.table)
        table[number.place] = setting.get(name, number.value)


def score(job: tuple[Setting, str, int]) -> float:
    """The mean over one instance of a suite."""
    setting, suite, draw = job
    apply(setting)
    warnings.simplefilter("ignore")
    instance = 6 + draw % (LAST_INSTANCE[suite] - 5) if suite in LAST_INSTANCE else draw
    if suite in fronts_problems.SUITES:
        problems = enumerate(fronts_problems.SUITES[suite](instance))
        return np.mean([fronts.score(fronts.run_pareto, it, 1000 * draw + k) for k, it in problems])
    if suite in FITS:
        ends = [(it, fits.with_pyhybrid(it, draw).x) for it in FITS[suite](instance)]
        return np.mean([np.mean(it.excess(x) <= it.targets) for it, x in ends])
    problems = enumerate(field_problems.SUITES[suite](instance))
    gaps = [(it, it.gap(field.answer_of("auto", it, 1000 * draw + k))) for k, it in problems]
    return np.mean([np.mean(gap <= it.targets) for it, gap in gaps])


@cache
def pool() -> "multiprocessing.pool.Pool":
    return multiprocessing.Pool()


def scores(settings: Sequence[Setting], args: argparse.Namespace, lap: int = 0) -> np.ndarray:
    """An array by setting, suite and instance. Each lap has fresh instances."""
    first = FIRST_INSTANCE + lap * args.instances
    draws = range(first, first + args.instances)
    jobs = [(it, suite, draw) for it in settings for suite in args.suites for draw in draws]
    return np.reshape(pool().map(score, jobs, 1), (len(settings), len(args.suites), -1))


def compare(settings: Sequence[Setting], args: argparse.Namespace) -> None:
    (usual,) = scores([{}], args)
    print(*(f"{suite} {it:.4f}" for suite, it in zip(args.suites, usual.mean(axis=1), strict=True)))
    for setting in settings:
        gains = scores([setting], args)[0] - usual
        error = gains.mean(axis=0).std() / np.sqrt(max(args.instances - 1, 1))
        each = " ".join(f"{it:+.4f}" for it in gains.mean(axis=1))
        print(f"{gains.mean():+.4f} ± {error:.4f} ({each})", spelled(setting), flush=True)


def spelled(setting: Setting) -> str:
    return " ".join(f"{name}={value:.3g}" for name, value in setting.items())


def extremes(chosen: dict[str, Number]) -> Iterator[Setting]:
    for name, number in chosen.items():
        yield from ({name: end} for end in (number.least, number.most) if end != number.value)


def tune(chosen: dict[str, Number], args: argparse.Namespace) -> None:
    """Scores are noisy, so this climbs their smoothed slope, measured by mirrored random steps.

    Salimans, Ho, Chen, Sidor and Sutskever (2017), "Evolution strategies as a scalable alternative
    to reinforcement learning", arXiv:1703.03864.
    """

    def setting_at(shares: np.ndarray) -> Setting:
        return {k: it.at(u) for (k, it), u in zip(chosen.items(), shares.clip(0, 1), strict=True)}

    rng, mean = np.random.default_rng(1), np.array([it.share() for it in chosen.values()])
    for lap in range(args.generations):
        steps = args.step * rng.normal(size=(args.pairs, len(mean)))
        found = scores([setting_at(mean + it) for it in [*steps, *-steps]], args, lap + 1)
        ahead, behind = found.mean(axis=(1, 2)).reshape(2, -1)
        gains = (ahead - behind) / (np.sqrt(np.mean((ahead - behind) ** 2)) or 1)
        mean = np.clip(mean + 0.5 * gains @ steps / args.pairs, 0, 1)
        print(lap, found.mean(axis=(0, 2)).round(4), spelled(setting_at(mean)), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("task", choices=["try", "worth", "tune"])
    parser.add_argument("suites", nargs="+", choices=SUITES)
    parser.add_argument("--set", nargs="+", action="append", default=[], metavar="NAME=VALUE")
    parser.add_argument("--names", default=".*", help="a pattern of the numbers to work on")
    parser.add_argument("--instances", type=int, default=4, help="of each suite, for one score")
    parser.add_argument("--generations", type=int, default=20)
    parser.add_argument("--pairs", type=int, default=6, help="of mirrored steps in a generation")
    parser.add_argument("--step", type=float, default=0.15, help="as a share of each range")
    args = parser.parse_args()
    if not hasattr(ctypes.CDLL(pyhybrid.capi.__file__), "ph_tuned"):
        parser.error("build with CFLAGS=-DPH_TUNABLE first")
    chosen = {name: it for name, it in numbers().items() if re.fullmatch(args.names, name)}
    given = [{k: float(v) for k, v in (it.split("=") for it in words)} for words in args.set]
    if unknown := {name for setting in given for name in setting} - set(numbers()):
        parser.error(f"there is no number {unknown.pop()}")
    if args.task == "tune":
        tune(chosen, args)
    else:
        compare(given if args.task == "try" else list(extremes(chosen)), args)


if __name__ == "__main__":
    main()
