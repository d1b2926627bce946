"""Scores how well methods search, at equal evaluations. docs/auto.md has the results.

python benchmarks/quality.py bbob --dim 10 --peers --plot bbob.png
python benchmarks/quality.py cec2014 --methods auto de auto:sqp=0
python benchmarks/quality.py real --peers
"""

import argparse
import re
import runpy
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from quality_peers import PEERS

import pyhybrid

TARGETS = np.logspace(2, -8, 51)  # above the optimum
SUITE_BUDGET, REAL_BUDGET = 10_000, 500  # for each dimension
REAL_PROBLEMS = ["spectrum_fit", "enzyme_fit", "antenna_design", "atom_cluster"]
REAL_RUNS = 30


def bbob(dim: int, instances: list[int]) -> dict[str, pyhybrid.Problem]:
    import ioh

    problems = {}
    for number in range(1, 25):
        for instance in instances:
            f = ioh.get_problem(number, instance, dim)
            problems[f"f{number}.{instance}"] = pyhybrid.Problem(f, [(-5, 5)] * dim, f.optimum.y)
    return problems


def cec2014(dim: int, instances: list[int]) -> dict[str, pyhybrid.Problem]:
    """The suite has one instance of each function, so `instances` only repeats them."""
    import pygmo

    return {
        f"f{number}.{instance}": pyhybrid.Problem(
            pygmo.problem(pygmo.cec2014(number, dim)).fitness, [(-100, 100)] * dim, 100 * number
        )
        for number in range(1, 31)
        for instance in instances
    }


def method_of(name: str) -> Any:
    """A peer, or one of our methods with options, as in auto:sqp=0,de=0."""
    method, _, settings = name.partition(":")
    pairs = (setting.split("=") for setting in settings.split(",") if setting)
    return PEERS.get(name) or (method, {key: int(value) for key, value in pairs})


def kept_or_new(path: Path | None, name: str, problems: Any, **settings: Any) -> pyhybrid.Study:
    if path and path.exists():
        return pyhybrid.Study.load(path)
    study = pyhybrid.compare({name: method_of(name)}, problems, **settings)
    if path:
        study.save(path)
    return study


def file_of(args: argparse.Namespace, *parts: object) -> Path | None:
    return args.keep and args.keep / (re.sub(r"\W+", "-", f"{parts} {args.seed}")[1:] + ".json")


def shares_reached(study: pyhybrid.Study, budgets: NDArray[np.float64]) -> NDArray[np.float64]:
    """The share of all targets of all runs that were reached within each budget."""
    optimum = {problem.name: problem.f_opt for problem in study.problems}
    costs = []
    for run in study.runs:
        first_hits = np.searchsorted(optimum[run.problem] - run.history.fun, -TARGETS)
        costs.append(np.append(run.history.nfev, np.inf)[first_hits])
    return (np.ravel(costs) <= budgets[:, np.newaxis]).mean(axis=1)


def draw(studies: dict[str, pyhybrid.Study], args: argparse.Namespace) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3.9), layout="constrained")
    axes = figure.subplots()
    per_dim = np.geomspace(1, SUITE_BUDGET, 300)
    for name, study in studies.items():
        is_peer = name in PEERS
        label, width = (name, 1.4) if is_peer else (f"pyhybrid {name}", 2.8)
        axes.semilogx(per_dim, shares_reached(study, per_dim * args.dim), lw=width, label=label)
    axes.set(xlabel="evaluations ÷ dimension", ylabel="share of targets reached")
    axes.set(xlim=(1, SUITE_BUDGET), ylim=(0, 1), title=f"{args.suite.upper()}, {args.dim}-D")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left", frameon=False)
    figure.savefig(args.plot, dpi=110)


def score_suite(names: list[str], args: argparse.Namespace) -> None:
    problems = {"bbob": bbob, "cec2014": cec2014}[args.suite](args.dim, args.instances)
    budgets = np.geomspace(10 * args.dim, SUITE_BUDGET * args.dim, 31)
    settings = {"runs": 1, "tolerance": TARGETS[-1], "max_evals": SUITE_BUDGET * args.dim}
    studies = {}
    print(f"{'method':24} final  anytime")
    for name in names:
        path = file_of(args, args.suite, args.dim, args.instances, name)
        studies[name] = kept_or_new(path, name, problems, seed=args.seed, **settings)
        shares = shares_reached(studies[name], budgets)
        print(f"{name:24} {shares[-1]:.3f}  {shares.mean():.3f}", flush=True)
    if args.plot:
        draw(studies, args)


def score_real(names: list[str], args: argparse.Namespace) -> None:
    """Prints the mean of the final values."""
    print(f"{'method':24}", *(f"{problem:>15}" for problem in REAL_PROBLEMS))
    folder = Path(__file__).parents[1] / "examples" / "problems"
    for name in names:
        means = []
        for problem in REAL_PROBLEMS:
            example = runpy.run_path(str(folder / f"{problem}.py"))
            task = {problem: (example["objective"], example["bounds"])}
            settings = {"runs": REAL_RUNS, "max_evals": REAL_BUDGET * len(example["bounds"])}
            study = kept_or_new(
                file_of(args, problem, name), name, task, seed=args.seed, **settings
            )
            means.append(study.summary(name, problem).mean)
        print(f"{name:24}", *(f"{mean:15.5g}" for mean in means), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("suite", choices=["bbob", "cec2014", "real"])
    parser.add_argument("--methods", nargs="*", default=["auto"], help="such as de or auto:sqp=0")
    parser.add_argument("--peers", action="store_true", help="add " + ", ".join(PEERS))
    parser.add_argument("--dim", type=int, default=10)
    parser.add_argument("--instances", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--plot", type=Path, help="draw the share of targets reached")
    parser.add_argument("--keep", type=Path, help="a folder of finished runs, to add to and reuse")
    args = parser.parse_args()
    if args.keep:
        args.keep.mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("ignore")
    score = score_real if args.suite == "real" else score_suite
    score(args.methods + list(PEERS) * args.peers, args)


if __name__ == "__main__":
    main()
