"""Studies whose runs are written down, so that their figures can be worked out on paper."""

import numpy as np

from pyhybrid import History, Study
from pyhybrid.studies import ProblemInfo, Run, Settings

BUDGET = 1000


def solved(at, generation=1):
    """The outcome of a run that met the target at this evaluation, and finished its batch."""
    return {"fun": 0.0, "nfev": at + 5, "target_nfev": at, "target_nit": generation}


def run_of(method, problem, index, outcome):
    """`outcome` is what `solved` gives, or the final value of a run that spent its budget."""
    if not isinstance(outcome, dict):
        outcome = {"fun": float(outcome), "nfev": BUDGET, "target_nfev": None, "target_nit": None}
    last = outcome["target_nfev"] or BUDGET
    history = History(np.array([1, last]), np.array([0, 10]), np.array([100, outcome["fun"]]))
    fixed = {"seed": 1, "nit": 10, "error": None, "x": np.zeros(1), "readings": {}}
    return Run(method, problem, index, cpu_seconds=index + 1.0, history=history, **fixed, **outcome)


def study_of(outcomes, problems=("p",), target=0.01, max_evals=BUDGET):
    """`outcomes` has a list for each method, which holds for each of the problems."""
    runs = [
        run_of(method, problem, index, outcome)
        for problem in problems
        for method, listed in outcomes.items()
        for index, outcome in enumerate(listed)
    ]
    settings = Settings(max(map(len, outcomes.values())), 1, None, False, False, "0")
    infos = [ProblemInfo(name, "f", 1, 0.0, target, max_evals) for name in problems]
    return Study(settings, list(outcomes), infos, runs)


def fingerprint(study):
    """All that a study's seed decides."""
    return [
        (
            row | {"cpu_seconds": None},
            [it.tobytes() for it in (run.x, run.history.nfev, run.history.nit, run.history.fun)],
            {name: it.tobytes() for name, it in run.readings.items()},
        )
        for run, row in zip(study.runs, study.run_rows(), strict=True)
    ]
