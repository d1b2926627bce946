import csv
import json
import pickle

import moocore
import numpy as np
import pytest
from matplotlib.figure import Figure
from runs import Recorder

import pyhybrid
from pyhybrid import pareto, plots

CUBE = [(0, 1)] * 4


def zdt1(x):
    rest = 1 + 9 * x[1:].mean()
    return x[0], rest * (1 - np.sqrt(x[0] / rest))


def concave(x):
    rest = 1 + ((x[1:] - 0.3) ** 2).sum()
    return rest * np.cos(x[0] * np.pi / 2), rest * np.sin(x[0] * np.pi / 2)


def distances(count):
    centres = np.random.default_rng(count).random((count, 4))
    return lambda x: ((x - centres) ** 2).sum(axis=1)


@pytest.mark.parametrize("units", [(1, 1), (1e-9, 1e9)])
@pytest.mark.parametrize(("fun", "volume"), [(zdt1, 2 / 3), (concave, 1 - np.pi / 4)])
def test_a_known_front_is_reached_in_any_units(fun, volume, units):
    front = pareto(lambda x: np.multiply(fun(x), units), CUBE, max_evals=2000, seed=1)
    assert volume - 0.01 < front.hypervolume(units) / np.prod(units) <= volume


def test_objectives_that_agree_give_one_point():
    front = pareto(lambda x: [(x[0] - 0.3) ** 2] * 2, [(0, 1)], max_evals=300, seed=1)
    assert front.x.tolist() == [[pytest.approx(0.3, abs=1e-4)]]


@pytest.mark.parametrize("count", [2, 3, 5, 10])
def test_the_front_is_what_no_evaluated_point_dominates(count):
    seen = Recorder(distances(count))
    front = pareto(seen, CUBE, max_evals=60 if count > 5 else 400, seed=1)
    kept = np.array(seen.values)[moocore.is_nondominated(seen.values)]
    assert sorted(front.fun.tolist()) == sorted(kept.tolist())
    right = moocore.hypervolume(front.fun, ref=[3] * count)
    assert front.hypervolume([3] * count) == pytest.approx(right)


def test_more_than_ten_objectives_are_refused():
    with pytest.raises(ValueError, match="10"):
        pareto(distances(11), CUBE)


def test_constraints_failures_and_a_maximized_objective():
    def fun(x):
        return (x[0], -zdt1(x)[1] if x[0] < 0.8 else np.nan), [0.2 - x[0]]

    front = pareto(fun, CUBE, inequalities=1, maximize=[False, True], max_evals=2000, seed=1)
    assert front.x[[0, -1], 0] == pytest.approx([0.2, 0.8], abs=0.01)
    assert front.x[:, 0].min() >= 0.2
    assert np.quantile(np.sqrt(front.fun[:, 0]) - 1 - front.fun[:, 1], 0.99) < 0.03


def test_the_same_front_for_any_workers():
    fronts = [pareto(concave, CUBE, max_evals=300, seed=1, workers=it) for it in (1, 2, map)]
    assert fronts[0].as_dict() == fronts[1].as_dict() == fronts[2].as_dict()


def test_pick():
    costs = [(0, 900), (1, 200), (5, 100), (9, 0)]
    front = pareto(lambda x: costs[int(x[0])], [(0, 3)], integrality=True, objectives=["a", "b"])
    assert [front.pick(), front.pick([1, 0]), front.pick({"a": 0, "b": 1})] == [1, 0, 3]
    with pytest.raises(ValueError, match="2 finite numbers"):
        front.pick([1, 2, 3])


def test_exports_and_pickles_keep_the_names():
    space = {"wall": (1, 2), "kind": pyhybrid.Choice(["=steel", "oak"])}
    front = pareto(lambda p: (p["wall"], len(p["kind"]) / p["wall"]), space, max_evals=99, seed=1)
    rows = list(csv.DictReader(front.to_csv().splitlines()))
    assert [[float(it["fun0"]), float(it["fun1"])] for it in rows] == front.fun.tolist()
    assert not any(it["kind"].startswith("=") for it in rows)
    assert json.loads(front.to_json())["params"] == front.params
    assert pickle.loads(pickle.dumps(front)).params == front.params


@pytest.mark.parametrize("count", [2, 3, 6])
def test_plots_mark_the_picked_point(count, tmp_path):
    front = pareto(distances(count), CUBE, max_evals=100, seed=1)
    figure = plots.front(front, figure=Figure())
    figure.savefig(tmp_path / "front.png")
    legend = figure.axes[0].get_legend() or figure.legends[0]
    assert [it.get_text() for it in legend.get_texts()] == ["picked"]
    if count == 2:
        assert figure.axes[0].collections[1].get_offsets().tolist() == [[*front.fun[front.pick()]]]
