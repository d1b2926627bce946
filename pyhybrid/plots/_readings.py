"""Plots of what the instruments read."""

import numpy as np
from matplotlib.figure import Figure

from pyhybrid._inputs.checks import unknown_name
from pyhybrid._native.handle import INSTRUMENTS
from pyhybrid.plots._panels import Panels, chosen_problems, held
from pyhybrid.studies import Study

_AXIS_LABELS = {"takeover": "share held by the best", "alive_share": "share of living cells"}


def instrument(
    study: Study, name: str, problem: str | None = None, *, figure: Figure | None = None
) -> Figure:
    """Plot an instrument's mean reading, in a band that holds the middle half of the runs.

    A run that ended early keeps its last reading. A method that has no such reading is left out.

    Args:
        study: What `compare` returned, with `name` among its `instruments`.
        name: "diversity", "takeover", "crossover_rate", "mutation_rate" or "alive_share".
        problem: The one problem to show. By default each has a panel.
        figure: An empty figure to draw on.
    """
    problems = chosen_problems(study, problem)
    if not isinstance(name, str) or name not in INSTRUMENTS:
        raise unknown_name("instrument", name, INSTRUMENTS)
    if not any(name in run.readings for run in study.runs):
        raise ValueError(f"the study has no readings of {name}; give compare instruments={name!r}")
    panels = Panels(study, [info.name for info in problems], figure)
    for axes, info in zip(panels.axes, problems, strict=True):
        for method in study.methods:
            readings = [run.readings for run in study.select(method, info.name)]
            readings = [it for it in readings if np.isfinite(it.get(name, [])).any()]
            if readings:
                grid = np.unique(np.concatenate([it["nit"] for it in readings]))
                values = np.array([held(it["nit"], it[name], grid, np.nan) for it in readings])
                panels.band(axes, method, grid, values, "mean")
        ylabel = _AXIS_LABELS.get(name, name.replace("_", " "))
        axes.set(xlabel="generations", ylabel=ylabel, ylim=(-0.02, 1.02))
    return panels.finish()


def diversity(study: Study, problem: str | None = None, *, figure: Figure | None = None) -> Figure:
    """Plot the population's entropy against generations, as `instrument` does."""
    return instrument(study, "diversity", problem, figure=figure)


def takeover(study: Study, problem: str | None = None, *, figure: Figure | None = None) -> Figure:
    """Plot the share of the population that has its best value, as `instrument` does."""
    return instrument(study, "takeover", problem, figure=figure)
