"""A progress bar on standard error, with the best value so far."""

import threading

from tqdm import tqdm

from pyhybrid._inputs.keywords import STOPS
from pyhybrid._inputs.variables import label
from pyhybrid._run.search import Search
from pyhybrid._storage.text import one_line

_MOST_NAMES = 4


class Bar(tqdm):  # type: ignore[misc]
    monitor_interval = 0  # or tqdm leaves a thread behind


Bar.set_lock(threading.RLock())  # its own lock can start a helper process


class Progress:
    """Counts evaluations. It has a total only if nothing but the budget can end the run."""

    def __init__(self, search: Search) -> None:
        self._search = search
        handle, settings = search.handle, search.settings
        stops = [name for name in STOPS if getattr(settings, name) is not None]
        total = settings.max_evals if stops == ["max_evals"] else None
        self._limit = None if total else settings.max_evals
        self._bar = Bar(
            total=total, initial=handle.nfev, desc=handle.method, unit="eval", miniters=0
        )

    def _best(self) -> str:
        x, value, violation, is_feasible = self._search.handle.best()
        if not is_feasible and violation > 0:
            return f"best={value:.6g}, infeasible by {violation:.3g}"
        variables = self._search.variables
        if not variables or len(variables.names) > _MOST_NAMES:
            return f"best={value:.6g}"
        shown = (
            f"{name}={f'{it:.4g}' if isinstance(it, float) else label(it)}"
            for name, it in variables.params(x).items()
        )
        return one_line(f"best={value:.6g} at {' '.join(shown)}")

    def update(self) -> None:
        handle = self._search.handle
        has_best = handle.nfev > handle.nfail and self._search.goal.noun != "objectives"
        notes = [
            self._limit and f"at most {self._limit}",
            handle.nfail and f"{handle.nfail} failed",
            has_best and self._best(),
        ]
        self._bar.set_postfix_str(", ".join(str(it) for it in notes if it), refresh=False)
        self._bar.update(handle.nfev - self._bar.n)

    def close(self) -> None:
        self.update()
        if self._bar.total and self._search.handle.stop_reason:  # such as a box that is used up
            self._bar.total = self._bar.n
        self._bar.close()
