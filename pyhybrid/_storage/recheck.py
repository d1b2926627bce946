"""Finds out whether a stored run was made with the function of this call, by evaluating it again.

No digest of Python objects sees a changed data file or program, so only values are compared. The
best point is tried first, since it would be the answer. Under noise its stored value is a lucky
draw, so a run also keeps a witness: an early evaluation that was not chosen for its value.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pyhybrid._inputs.checks import Floats, show
from pyhybrid._native.handle import Handle
from pyhybrid._workers.task import Scores, score

if TYPE_CHECKING:
    from pyhybrid._run.loop import Evaluation, Run

_ROUNDING = 1e-9  # by which another machine's value may differ
_NEGLIGIBLE = 1e-15  # of the witness's value; so near 0, two machines share no digits
_EQUAL_DRAWS = 5  # show that there is no noise
_MOST_DRAWS = 12
_RANGES = 2  # times their range, outside it; for 12 normal draws, 8 deviations from the mean
_WITNESS_TRIES = 20
_WITNESS_DIM = 100_000


class _Stored(NamedTuple):
    """A point and its row: the outputs, the constraints and the violation. NaN is not known."""

    x: Floats
    row: Floats
    outputs: int


class _Trial(NamedTuple):
    change: str | None
    met_noise: bool


def _summary(run: "Run", outputs: Floats) -> Floats:
    """Residuals may be millions, so their sum of squares stands for them."""
    if run.search.goal.noun != "residuals":
        return outputs
    with np.errstate(all="ignore"):
        return np.array([np.square(outputs).sum()])


def keep_witness(run: "Run") -> None:
    """Have the run note its first evaluation that is finite and not 0, unless it has one."""
    handle, tries = run.handle, _WITNESS_TRIES

    def observe(evaluation: "Evaluation") -> None:
        nonlocal tries
        tries -= 1
        outputs = _summary(run, evaluation.outputs)
        is_fit = evaluation.error is None and np.isfinite(outputs).all() and outputs.any()
        if is_fit:
            parts = evaluation.x, outputs, evaluation.constraints
            handle.notes["witness"] = [part.tolist() for part in parts]
        if is_fit or not tries:
            run.observers = [it for it in run.observers if it is not observe]

    if "witness" not in handle.notes and handle.dim <= _WITNESS_DIM:
        run.observers.append(observe)


def _witness(run: "Run", stored: Handle) -> _Stored | None:
    x, outputs, constraints = map(np.array, stored.notes.get("witness", [[]] * 3))
    low, high = stored.bounds().T
    sizes = (stored.dim, len(_summary(run, np.zeros(stored.outputs))), stored.constraint_count)
    if (len(x), len(outputs), len(constraints)) != sizes or not np.all((low <= x) & (x <= high)):
        return None
    return _Stored(x, np.concatenate([outputs, constraints, [np.nan]]), len(outputs))


def _best(run: "Run", stored: Handle) -> _Stored | None:
    x, value, violation, _ = stored.best()
    outputs = _summary(run, stored.best_outputs())
    if run.search.goal.noun == "value":
        outputs = np.array([value])
    # What `y0` gave may have been rounded, or measured in some other way.
    starts = run.search.space.start_points
    was_given = run.settings.y0 is not None and starts is not None and (starts == x).all(1).any()
    if was_given or not np.isfinite(outputs).any():
        return None
    constraints = stored.best_constraints()
    if not constraints.any():  # a file of format 1 has only the violation
        constraints[:] = np.nan
    return _Stored(x, np.concatenate([outputs, constraints, [violation]]), len(outputs))


def _row(run: "Run", outputs: Floats, constraints: Floats) -> Floats:
    g, h = np.split(constraints, [run.handle.inequalities])
    return np.concatenate([_summary(run, outputs), constraints, [np.max([0, *g, *abs(h)])]])


def _described(point: _Stored, column: int, draws: Floats) -> str:
    was, least, greatest = map(float, (point.row[column], draws.min(), draws.max()))
    now = repr(least) if least == greatest else f"{least!r} to {greatest!r}"
    if column == len(point.row) - 1:
        return f"constraints: its best point violated them by {was!r}, and now does by {now}"
    if column >= point.outputs:
        return f"constraints: at one of its points, one had the value {was!r}, and now has {now}"
    return f"objective: one of its points had the value {was!r}, and now has {now}"


def _draw(run: "Run", points: Floats, number: int) -> Scores:
    if not run.problem.builtin:
        return run.evaluate(points)
    scores = score(run.problem, points, number)  # its noise follows the evaluation's number
    if scores.raised:
        raise scores.raised.error
    return scores


def _try(run: "Run", point: _Stored, floor: Floats | float, is_noisy: bool) -> _Trial:
    """Evaluate a point until its stored row lies within the scatter, or clearly does not."""
    known = np.isfinite(point.row)
    was = np.where(known, point.row, 0)
    slack = _ROUNDING * abs(was)
    slack[: point.outputs] += floor
    slack[point.outputs :] += _ROUNDING
    draws, trial = [], _Trial(None, False)
    for number in range(_MOST_DRAWS):
        scores = _draw(run, point.x[np.newaxis], number)
        row = _row(run, scores.values[0], scores.constraints[0])
        if not scores.errors and np.isfinite(row[known]).all():
            draws.append(np.where(known, row, 0))
            least, greatest = np.min(draws, axis=0), np.max(draws, axis=0)
            with np.errstate(over="ignore"):
                reach = _RANGES * (greatest - least) + slack
                differs = (was < least - reach) | (was > greatest + reach)
            if not differs.any():
                return _Trial(None, False)
            column = int(differs.argmax())
            change = _described(point, column, np.array(draws)[:, column])
            trial = _Trial(change, bool((greatest - least > slack)[differs].all()))
            if len(draws) >= _EQUAL_DRAWS and not (is_noisy or trial.met_noise):
                break
        elif not draws:
            now = (
                f"fails with {scores.errors[0]}"
                if scores.errors
                else f"has {show(row[:-1].tolist())}"
            )
            value = float(point.row[0])
            trial = _Trial(
                f"objective: one of its points had the value {value!r}, now {now}", False
            )
    return trial


def find_change(run: "Run", stored: Handle) -> str | None:
    """Say how the function of `run` differs from the one that `stored` was run on, if it does."""
    if run.search.sizes is None:
        return None
    best, witness = _best(run, stored), _witness(run, stored)
    is_noisy = stored.is_noisy or stored.met_noise
    if best is None:
        return witness and _try(run, witness, 0, is_noisy).change
    floor = _NEGLIGIBLE * abs(witness.row[: best.outputs]) if witness else 0
    trial = _try(run, best, floor, is_noisy)
    if witness is None:
        # With no witness, a lucky draw cannot be told from a change.
        return None if trial.met_noise else trial.change
    if trial.change:
        may_be_luck = is_noisy or trial.met_noise
        return None if may_be_luck and not _try(run, witness, 0, True).change else trial.change
    # Many functions share a least value of 0, and one end of a front says little of the rest.
    if best.outputs > 1 or (abs(best.row[: best.outputs]) * _ROUNDING <= floor).any():
        return _try(run, witness, 0, is_noisy).change
    return None
