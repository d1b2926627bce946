import numpy as np
import pytest
from matplotlib.figure import Figure

import pyhybrid
from pyhybrid import plots

SPACE = {"$gain$": (-2, 2), "cell": pyhybrid.Choice(["gru", "lstm"])}


def cost(p):
    return (p["$gain$"] - 1) ** 2 + (p["cell"] == "gru")


def dots(axes):
    return np.array(axes.collections[0].get_offsets())


@pytest.mark.parametrize("sign", [1, -1])
def test_a_logged_run_shows_every_evaluation(sign, tmp_path):
    seen, log = [], tmp_path / "log.csv"

    def fun(p):
        seen.append([p["$gain$"], sign * cost(p)])
        return seen[-1][1]

    entry = pyhybrid.minimize if sign > 0 else pyhybrid.maximize
    result = entry(fun, SPACE, max_evals=40, seed=1, log=log)
    figure = plots.run(result, log, figure=Figure())
    top, gain, cell = figure.axes
    values = np.array(seen)[:, 1]
    assert top.lines[-1].get_ydata().tolist() == list(sign * np.minimum.accumulate(sign * values))
    assert dots(gain).tolist() == seen
    assert gain.lines[-1].get_xydata().tolist() == [[result.x[0], result.fun]]
    assert sorted(it.get_text() for it in cell.get_xticklabels()) == ["gru", "lstm"]
    assert gain.get_xlabel() == r"\$gain\$"
    figure.savefig(tmp_path / "run.png")


def test_a_result_alone_shows_its_history_and_its_optima(tmp_path):
    result = pyhybrid.minimize(cost, SPACE, max_evals=700, seed=1)
    figure = plots.run(result, figure=Figure())
    top, gain, cell = figure.axes
    assert top.lines[0].get_xydata()[-1].tolist() == [700, result.fun]
    assert dots(gain)[0].tolist() == [result.x[0], result.fun]
    assert "lstm" in [it.get_text() for it in cell.get_xticklabels()]
    figure.savefig(tmp_path / "run.png")


def test_infeasible_and_failed_points_set_no_record(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("a,fun,g0,status\n1,5,-1,ok\n2,1,3,ok\n3,nan,nan,failed\n4,4,0,ok\n")
    top, _ = plots.run(log, figure=Figure()).axes
    assert top.lines[-1].get_ydata().tolist() == [5, 5, 5, 4]


def test_a_run_with_no_value_can_be_drawn(tmp_path):
    log = tmp_path / "log.csv"
    result = pyhybrid.minimize(lambda x: np.nan, [(0, 1)] * 30, max_evals=5, log=log)
    for given in ([result], [result, log]):
        assert len(plots.run(*given, figure=Figure()).axes) == 25


def test_what_is_no_run_is_refused(tmp_path):
    log = tmp_path / "log.csv"
    front = pyhybrid.pareto(lambda x: (x[0], -x[0]), [(0, 1)], max_evals=9, log=log)
    with pytest.raises(TypeError, match="a Result or the path of a log"):
        plots.run(front)
    with pytest.raises(ValueError, match=r"use plots\.front"):
        plots.run(log)
