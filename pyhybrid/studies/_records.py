"""The plain data that a study holds. Its file has the same fields, under the same names."""

from dataclasses import dataclass, field

from pyhybrid._inputs.checks import Floats
from pyhybrid._result import History


@dataclass(frozen=True)
class Settings:
    """How a study was run.

    Attributes:
        runs: The runs that were planned for each method on each problem.
        seed: The seed that repeats the study.
        max_iter: The limit on a run's generations, or None.
        shift: Whether each run had its own shift of the optimum.
        rotate: Whether each run had its own rotation.
        release: The version of pyhybrid that made the runs.
    """

    runs: int
    seed: int
    max_iter: int | None
    shift: bool
    rotate: bool
    release: str


@dataclass(frozen=True)
class ProblemInfo:
    """What a study keeps of a problem.

    Attributes:
        name: Its name in tables and plots.
        source: The built-in function with its variant, or the name of your own.
        dim: The number of variables.
        f_opt: The least value, or None if that is unknown.
        target: The value at which a run stops as a success, or None.
        max_evals: The limit on a run's evaluations, or None.
    """

    name: str
    source: str
    dim: int
    f_opt: float | None
    target: float | None
    max_evals: int | None


@dataclass(frozen=True, eq=False)
class Run:
    """One run of one method on one problem.

    Attributes:
        method: The method's name in the study.
        problem: The problem's name in the study.
        index: Which of the runs it is, from 0.
        seed: The seed with which `minimize` repeats it.
        fun: The final value: the best feasible one, or +inf if there was none.
        nfev: The evaluations that it made.
        nit: Its complete generations, or None for a callable method.
        target_nfev: The number of the evaluation that met the target, or None.
        target_nit: The generation of that evaluation, or None.
        cpu_seconds: The CPU time of its thread, the objective's share included.
        error: The exception that ended it under ``on_error="skip"``, or None.
        x: The best point.
        history: How the best value improved.
        readings: An array for each instrument, and under "nit" the generation of each reading.
    """

    method: str
    problem: str
    index: int
    seed: int
    fun: float
    nfev: int
    nit: int | None
    target_nfev: int | None
    target_nit: int | None
    cpu_seconds: float
    error: str | None
    x: Floats = field(repr=False)
    history: History = field(repr=False)
    readings: dict[str, Floats] = field(repr=False)
