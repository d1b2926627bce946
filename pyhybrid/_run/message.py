"""Says in words why a search ended, and what the user should know about its outcome."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple, TypeAlias

from pyhybrid._native.handle import Handle

Status: TypeAlias = Literal[
    "max_evals",
    "max_iter",
    "max_time",
    "target",
    "patience",
    "exhausted",
    "converged",
    "unbounded",
    "infeasible",
    "callback",
    "running",
    "error",
    "interrupted",
]

_ENDINGS: dict[Status, str] = {
    "max_evals": "Spent the budget of evaluations (max_evals).",
    "max_iter": "Reached the limit on generations (max_iter).",
    "max_time": "Ran out of time (max_time).",
    "target": "Reached the target.",
    "patience": "The best value stopped improving (patience).",
    "exhausted": "Scored every point of the box.",
    "converged": "Converged: more searching is unlikely to help.",
    "unbounded": "Add a bound, or check the sign of the objective.",
    "infeasible": (
        "Gave up, as too many points in a row broke a constraint that has keep_feasible. Give a "
        "feasible x0, or narrow the bounds."
    ),
    "callback": "Stopped by the callback.",
    "running": "The run has not ended.",
    "error": "Stopped by an exception.",
    "interrupted": "Interrupted.",
}
_MOST_NAMED = 5  # violated constraints


class Verdict(NamedTuple):
    """The fields that every kind of result has."""

    success: bool
    status: Status
    message: str


def _infeasible(violation: float, violations: Mapping[str, float]) -> str:
    worst = sorted(violations.items(), key=lambda it: -it[1])
    named = [
        f"{name} by {amount:.3g}" if amount < math.inf else f"{name}, which has no finite value"
        for name, amount in worst[:_MOST_NAMED]
    ]
    if len(worst) > _MOST_NAMED:
        named.append(f"and {len(worst) - _MOST_NAMED} more")
    which = f": it breaks {', '.join(named)}" if named else f", by {violation:.3g}"
    return f"No feasible point was found; x violates the constraints least{which}."


def _fault(handle: Handle, violations: Mapping[str, float]) -> str | None:
    x, value, violation, is_feasible = handle.best()
    if math.isnan(x[0]):
        return "Nothing has been evaluated."
    if handle.nfail == handle.nfev > 0 and math.isnan(value):
        return "Every evaluation failed."
    if not is_feasible:
        return _infeasible(violation, violations)
    if not (-value if handle.maximizing else value) < math.inf:
        where = " at any feasible point" if handle.constraint_count else ""
        return f"The objective gave no finite value{where}."
    if handle.stop_reason == "unbounded":
        optimum, trend = ("maximum", "rising") if handle.maximizing else ("minimum", "falling")
        return f"The objective seems unbounded, with no {optimum}: it kept {trend} as x ran off."
    if not handle.saw_finite_value:
        return "The objective gave no finite value."
    return None


def verdict_of(
    handle: Handle,
    violations: Mapping[str, float],
    ended_by: BaseException | None = None,
    takes_noisy: bool = True,
) -> Verdict:
    """Judge a run by its best point. `takes_noisy` says whether its entry point has that flag."""
    status = handle.stop_reason or "running"
    if ended_by is not None:
        status = "error" if isinstance(ended_by, Exception) else "interrupted"
    fault = _fault(handle, violations)
    sentences = [fault, _ENDINGS[status]] if fault else [_ENDINGS[status]]
    if count := handle.resumed_from:
        sentences.append(f"The run was resumed from {count} evaluation{'s' * (count > 1)}.")
    if takes_noisy and handle.met_noise and not handle.is_noisy:
        sentences.append(
            "The objective seems to be random, so fun is likely a lucky draw. For a point that "
            "the evidence supports and a fair value, pass noisy=True."
        )
    if "first_failure" in handle.notes:
        sentences.append(
            f"{handle.nfail} of {handle.nfev} evaluations failed, the first with "
            f"{handle.notes['first_failure']}"
        )
    return Verdict(fault is None and ended_by is None, status, " ".join(sentences))
