import io
import math
import sys

import numpy as np
import pytest
from invented import solved, study_of
from matplotlib.figure import Figure

import pyhybrid
from pyhybrid import compare, functions, plots


def drawn(plot, *args, **settings):
    figure = plot(*args, figure=Figure(), **settings)
    figure.savefig(io.BytesIO(), format="raw", dpi=30)
    return figure


def legend_of(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


@pytest.mark.parametrize(("average", "middle"), [("median", 3), ("mean", 4)])
def test_convergence_is_the_average_in_the_band_of_the_quartiles(average, middle):
    study = study_of({"a": [1, 2, 3, 4, 10]}, target=None)
    (axes,) = plots.convergence(study, average=average, figure=Figure()).axes
    assert axes.lines[0].get_xydata()[[0, -1]].tolist() == [[1, 100], [1000, middle]]
    band = axes.collections[0].get_paths()[0].vertices
    assert set(band[band[:, 0] == 1000, 1]) == {2, 4}


def test_the_share_of_targets():
    # 50 targets fall from 100 to 0.01. The first value meets one, and the value 1 meets half.
    study = study_of({"half": [1], "mixed": [solved(10), 1]})
    half, mixed = plots.targets(study, figure=Figure()).axes[0].lines
    assert half.get_ydata()[[0, -1]].tolist() == [0.02, 0.5]
    assert mixed.get_ydata()[mixed.get_xdata() == 10] == pytest.approx([0.51])
    assert mixed.get_ydata()[-1] == 0.75


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("plot", [plots.convergence, plots.targets])
def test_odd_names_and_values_are_drawn(plot):
    outcomes = {"_hidden": [math.inf] * 2, r"$\wrong{$": [solved(5), -1], "none finished": []}
    assert legend_of(drawn(plot, study_of(outcomes, ["$^$"]))) == ["_hidden", r"\$\wrong{\$"]


def test_readings_are_averaged_over_the_runs():
    names = ["diversity", "takeover", "alive_share"]
    study = compare(["cga", "ga"], "levy", dim=2, runs=3, max_iter=5, seed=1, instruments=names)
    for name in names[:2]:
        line = getattr(plots, name)(study, figure=Figure()).axes[0].lines[0]
        mean = np.mean([run.readings[name] for run in study.select("cga")], axis=0)
        assert line.get_ydata() == pytest.approx(mean)
    assert legend_of(drawn(plots.instrument, study, "alive_share")) == ["cga"]


def test_a_population_on_its_landscape():
    f = functions.get("needle")
    optimizer = pyhybrid.Optimizer(f.bounds, method="cga", seed=1)
    optimizer.tell(optimizer.ask(), f(optimizer.ask()))
    dead, alive, best = drawn(plots.population, optimizer, f, resolution=9).axes[0].collections[-3:]
    assert np.array_equal(alive.get_offsets(), optimizer.population[optimizer.alive])
    assert np.array_equal(dead.get_offsets(), optimizer.population[~optimizer.alive])
    assert np.array_equal(best.get_offsets(), [optimizer.result.x])


def test_what_cannot_be_drawn_says_why():
    study = study_of({"a": [1]})
    with pytest.raises(ValueError, match="instruments='diversity'"):
        plots.diversity(study)
    with pytest.raises(ValueError, match="unknown problem 'q'"):
        plots.convergence(study, "q")
    with pytest.raises(ValueError, match="needs 2 free variables"):
        plots.population(pyhybrid.Optimizer([(0, 1)] * 3), sum)


def test_without_matplotlib_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.delitem(sys.modules, "pyhybrid.plots")
    with pytest.raises(ImportError, match=r"\[plot\]"):
        __import__("pyhybrid.plots")
