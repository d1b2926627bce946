"""Saves what ``--plot`` and ``--export`` ask for. Mistakes show before the run, not after it."""

import argparse
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pyhybrid._front import Front
from pyhybrid.cli.errors import UsageError


def _check(flag: str, path: str, endings: list[str]) -> None:
    if os.path.splitext(path)[1].lower().lstrip(".") not in endings:
        raise UsageError(f"{flag} must end in one of .{', .'.join(endings)}, but is {path}")
    folder = os.path.dirname(path) or "."
    if not os.path.isdir(folder):
        raise UsageError(f"{flag}: there is no folder {folder}")
    if os.path.isdir(path) or not os.access(path if os.path.exists(path) else folder, os.W_OK):
        raise UsageError(f"{flag}: cannot write {path}")


def check_paths(args: argparse.Namespace) -> None:
    """Raise if a file could not be saved at the end of the run."""
    if export := getattr(args, "export", None):
        _check("--export", export, ["csv", "json"])
        if os.path.abspath(export) in {os.path.abspath(it) for it in (args.log, args.start) if it}:
            raise UsageError(f"--export would overwrite the evaluations in {export}")
    if args.plot:
        try:
            import pyhybrid.plots  # noqa: F401
        except ImportError as error:
            raise UsageError(f"--plot: {error}") from None
        _check("--plot", args.plot, ["png", "pdf", "svg", "jpg", "jpeg", "eps", "tif", "webp"])


@contextmanager
def log_for_plot(args: argparse.Namespace) -> Iterator[str | None]:
    """The run's log. A picture of every evaluation needs one, if only for a while."""
    if args.log or not args.plot or "export" in args or args.checkpoint:
        yield args.log
        return
    with tempfile.TemporaryDirectory(prefix="pyhybrid-") as folder:
        yield os.path.join(folder, "log.csv")


def save_files(result: Any, args: argparse.Namespace, log: str | None, weights: Any) -> None:
    """Save the front and the picture, if they were asked for."""
    if export := getattr(args, "export", None):
        (result.to_json if export.lower().endswith(".json") else result.to_csv)(export)
    if not args.plot or (isinstance(result, Front) and not len(result)):
        return
    from matplotlib.figure import Figure

    from pyhybrid import plots

    if isinstance(result, Front):
        figure = plots.front(result, weights, figure=Figure())
    else:
        figure = plots.run(result, log, maximize=getattr(args, "maximize", False), figure=Figure())
    figure.savefig(args.plot, dpi=150)
