"""A progress bar on standard error, with the best value so far."""

import threading

from tqdm import tqdm

from pyhybrid._native.handle import Handle


class Bar(tqdm):  # type: ignore[misc]
    monitor_interval = 0  # or tqdm leaves a thread behind


Bar.set_lock(threading.RLock())  # its own lock can start a helper process


class Progress:
    """Counts evaluations, against the budget if there is one."""

    def __init__(self, handle: Handle) -> None:
        self._handle = handle
        self._bar = Bar(
            total=handle.budget, initial=handle.nfev, desc=handle.method, unit="eval", miniters=0
        )

    def update(self) -> None:
        _, value, violation, is_feasible = self._handle.best()
        if self._handle.nfev:
            note = "" if is_feasible else f", infeasible by {violation:.3g}"
            self._bar.set_postfix_str(f"best={value:.6g}{note}", refresh=False)
        self._bar.update(self._handle.nfev - self._bar.n)

    def close(self) -> None:
        self.update()
        self._bar.close()
