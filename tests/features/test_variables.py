"""Named variables, log scales, steps and choices."""

import copy
import enum
import json
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from runs import bits, never
from scipy.optimize import LinearConstraint

import pyhybrid
from pyhybrid import Choice, Integer, Real

SPACE = {
    "gain": (0, 5),
    "rate": Real(1e-5, 1, log=True),
    "layers": Integer(1, 8),
    "cell": Choice(["gru", "lstm", None]),
    "width": Integer(16, 250, step=16),
    "drop": Real(0, 0.55, step=0.1),
    "batch": Integer(1, 4096, log=True),
}
START = dict(gain=1.0, rate=1e-3, layers=2, cell="gru", width=32, drop=0.3, batch=7)  # noqa: C408


def loss(p):
    return (
        (p["gain"] - 2) ** 2
        + (math.log10(p["rate"]) + 4) ** 2
        + (p["layers"] - 3) ** 2
        + (p["cell"] != "lstm")
        + abs(p["width"] - 64) / 16
        + 10 * abs(p["drop"] - 0.3)
        + math.log2(p["batch"] / 32) ** 2
    )


def seen_by(space, fun=lambda p: 0.0, **keywords):
    seen = []
    result = pyhybrid.minimize(lambda p: seen.append(dict(p)) or fun(p), space, **keywords)
    return seen, result


def test_the_objective_gets_valid_values_of_the_right_type(method):
    seen, result = seen_by(SPACE, loss, method=method, x0=START, seed=1, max_evals=500)
    assert seen[0] == START
    for p in seen:
        assert list(p) == list(SPACE)
        assert [type(p[it]) for it in p if it != "cell"] == [float, float, int, int, float, int]
        assert 0 <= p["gain"] <= 5 and 1e-5 <= p["rate"] <= 1 and 1 <= p["batch"] <= 4096
        assert p["width"] in range(16, 241, 16) and p["layers"] in range(1, 9)
        assert p["drop"] in (0, 0.1, 0.2, 0.3, 0.4, 0.5)
    assert result.params == min(seen, key=loss)
    index = SPACE["cell"].options.index(result.params["cell"])
    assert result.x.tolist() == list((result.params | {"cell": index}).values())


def test_the_optimum_is_found():
    params = pyhybrid.minimize(loss, SPACE, seed=1, max_evals=6000).params
    assert params.pop("cell") == "lstm"
    expected = {"gain": 2, "rate": 1e-4, "layers": 3, "width": 64, "drop": 0.3, "batch": 32}
    assert params == pytest.approx(expected, rel=1e-2)


@pytest.mark.parametrize("kind", [Real, Integer])
def test_a_log_scale_gives_each_decade_the_same_share(kind):
    sampled = {"method": "pso", "options": {"pop_size": 2000}, "max_evals": 2000, "seed": 1}
    seen, _ = seen_by({"a": kind(100, 1e6, log=True), "b": (0, 1)}, **sampled)
    counts, _ = np.histogram([p["a"] for p in seen], 10.0 ** np.arange(2, 7))
    assert counts == pytest.approx([500] * 4, abs=70)


@pytest.mark.parametrize(("sign", "end"), [(1, 3e-7), (-1, 0.7)])
def test_the_ends_of_a_log_scale_are_reached_exactly(sign, end):
    space = {"a": Real(3e-7, 0.7, log=True)}
    assert pyhybrid.minimize(lambda p: sign * math.log(p["a"]), space, seed=1).params["a"] == end


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(-999, 999), st.integers(1, 99), st.integers(0, 9), st.integers(0, 5))
def test_steps_are_the_decimals_that_were_written(low, step, count, digits):
    grid = [float(Decimal(low + k * step).scaleb(-digits)) for k in range(count + 1)]
    seen, result = seen_by({"a": Real(grid[0], grid[-1], step=step / 10**digits)}, seed=1)
    assert (sorted(p["a"] for p in seen), result.status) == (grid, "exhausted")


def test_a_discrete_space_is_scored_once(method):
    space = {"a": Integer(1, 9, log=True), "b": Real(0, 1, step=1 / 3), "c": Choice([1, True])}
    seen, result = seen_by(space, method=method, seed=1)
    assert (len(set(map(repr, seen))), result.nfev, result.status) == (72, 72, "exhausted")


def test_open_sides():
    space = {"a": Real(None, None), "n": Integer(3, None, step=5), "r": Real(1, 9, log=True)}
    with pytest.raises(ValueError, match=r"bounds\['a'\].*x0"):
        pyhybrid.minimize(never, space)
    params = pyhybrid.minimize(
        lambda p: (p["a"] + 300) ** 2 + (p["n"] - 5003) ** 2 + p["r"],
        space,
        x0={"a": 1, "n": 8, "r": 2},
        seed=1,
    ).params
    assert params == pytest.approx({"a": -300, "n": 5003, "r": 1}, rel=1e-5)


def test_variables_need_no_names():
    space = [Real(1e-9, 1, log=True), Integer(0, 9, step=3), (0, 1)]
    result = pyhybrid.minimize(lambda x: abs(np.log10(x[0]) + 7) + (x[1] - 5) ** 2, space, seed=1)
    assert (result.x[:2].tolist(), result.params) == (pytest.approx([1e-7, 6], rel=1e-4), None)


def test_constraints_get_the_dict_and_linear_ones_the_numbers():
    constraints = [lambda p: 3 - p["a"] * p["n"], LinearConstraint([[0, 1]], ub=2)]
    space = {"a": (0, 9), "n": Integer(1, 5)}
    result = pyhybrid.minimize(lambda p: p["a"], space, constraints=constraints, seed=1)
    assert result.params == pytest.approx({"a": 1.5, "n": 2})


def test_every_way_to_run_gives_the_same_bits(method, tmp_path):
    keywords = {"method": method, "seed": 1, "max_evals": 300, "x0": START}
    keywords["constraints"] = lambda p: p["layers"] - p["gain"]
    expected = bits(pyhybrid.minimize(loss, SPACE, **keywords))
    with ThreadPoolExecutor(2) as pool:
        assert bits(pyhybrid.minimize(loss, SPACE, workers=pool, **keywords)) == expected
    each = pyhybrid.minimize(lambda ps: [*map(loss, ps)], SPACE, vectorized=True, **keywords)
    assert bits(each) == expected
    for callback in lambda so_far: True, None:
        last = pyhybrid.minimize(
            loss, SPACE, checkpoint=tmp_path / "run", callback=callback, **keywords
        )
    assert bits(last) == expected
    optimizer = pyhybrid.Optimizer(SPACE, **keywords)
    while not optimizer.done:
        points = json.loads(json.dumps(optimizer.ask()))[::-1]
        optimizer.save(tmp_path / "told")
        optimizer = pyhybrid.Optimizer.load(tmp_path / "told", constraints=keywords["constraints"])
        optimizer.tell(points[0], loss(points[0]))
        optimizer.tell(points[1:], map(loss, points[1:]))
    assert bits(optimizer.result) == expected


class Colour(enum.Enum):
    RED = 1


class Plain:
    pass


OBJECTS = {"f": Choice([math.sin, lambda a: -2.0]), "o": Choice([Colour.RED, Plain(), np.ones(2)])}


def test_options_may_be_any_objects_in_processes_and_pickles():
    result = pyhybrid.minimize(lambda p: p["f"](1) - (p["o"] is Colour.RED), OBJECTS, workers=2)
    assert result.params == {"f": OBJECTS["f"].options[1], "o": Colour.RED}
    assert pickle.loads(pickle.dumps(result)).params["f"](0) == -2
    assert json.loads(json.dumps(result.as_dict()))["params"] == {"f": "<lambda>", "o": "RED"}


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_a_copy_takes_the_points_of_its_original(clone):
    optimizer = pyhybrid.Optimizer({"o": OBJECTS["o"]}, seed=1)
    points = optimizer.ask(3)
    other = clone(optimizer)
    other.tell(points, [1, 2, 3])
    assert other.result.status == "exhausted"


def test_a_file_keeps_literals_and_asks_for_other_objects(tmp_path):
    literals = [(8, 8), None, 1.0, True, {"a": [1]}, "__import__('os')"]
    pyhybrid.Optimizer({"c": Choice(literals)}).save(tmp_path / "run")
    asked = [p["c"] for p in pyhybrid.Optimizer.load(tmp_path / "run").ask(6)]
    assert sorted(map(repr, asked)) == sorted(map(repr, literals))
    space = {"f": Choice([math.sin, math.cos])}
    pyhybrid.minimize(lambda p: p["f"](0), space, checkpoint=tmp_path / "objects")
    loaded = pyhybrid.Optimizer.load(tmp_path / "objects")
    assert loaded.result.as_dict()["params"] == {"f": "sin"}
    with pytest.raises(ValueError, match=r"'f'.*load\(path, bounds="):
        loaded.ask()
    again = pyhybrid.Optimizer.load(tmp_path / "objects", bounds=space)
    assert again.result.params == {"f": math.sin}


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"cell": Choice(["lstm", "gru", None])}, "variable 'cell'"),
        ({"rate": Real(1e-5, 1)}, "variable 'rate'"),
        ({"more": (0, 1)}, "variables"),
    ],
)
def test_a_checkpoint_of_other_variables_is_refused(tmp_path, change, said):
    pyhybrid.minimize(loss, SPACE, max_evals=5, checkpoint=tmp_path / "run")
    with pytest.raises(ValueError, match=f"differs in its {said}"):
        pyhybrid.minimize(never, SPACE | change, checkpoint=tmp_path / "run")


def test_start_points_in_each_form():
    import pandas

    other = START | {"cell": "lstm", "drop": 0.1}
    rows = [[1, 1e-3, 2, 0, 32, 0.3, 7], [1, 1e-3, 2, 1, 32, 0.1, 7]]
    backwards = dict(reversed(other.items()))
    for x0 in [START, backwards], iter([START, other]), pandas.DataFrame([START, other]), rows:
        assert seen_by(SPACE, x0=x0, max_evals=2)[0] == [START, other]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"gian": 1}, "variable of x0 'gian'. Did you mean 'gain'"),
        ({"rate": 2}, r"x0\['rate'\].*Real\(1e-05, 1.0, log=True\).*2"),
        ({"rate": "0.1"}, r"x0\['rate'\].*'0.1'"),
        ({"layers": 2.5}, r"x0\['layers'\].*2.5"),
        ({"width": 33}, r"x0\['width'\].*step=16.*33"),
        ({"drop": 0.55}, r"x0\['drop'\].*step=0.1"),
        ({"cell": 0}, r"x0\['cell'\].*\['gru', 'lstm', None\].*0"),
        (None, "lacks 'rate', 'layers'"),
    ],
)
def test_a_bad_point_is_named(change, said):
    with pytest.raises((TypeError, ValueError), match=said):
        pyhybrid.minimize(never, SPACE, x0=START | change if change else {"gain": 1})


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (dict, "from 1 to"),
        (lambda: {1: (0, 1)}, "names.*text.*1"),
        (lambda: {"a": (2, 1)}, r"bounds\['a'\].*low <= high"),
        (lambda: {"a": ["x", "y"]}, r"Choice\(\['x', 'y'\]\)"),
        (lambda: {"a": range(2, 9, 2)}, r"Integer\(2, 8, step=2\)"),
        (lambda: Real(0, 1), "dict"),
        (lambda: Real(0, 1, log=True), "above 0"),
        (lambda: Real(1, None, log=True), "finite"),
        (lambda: Real(1, 2, log=True, step=0.1), "not both"),
        (lambda: Real(0, 1, step=0), "step.*above 0"),
        (lambda: Real(0, 1, step=1e-20), "lost in rounding"),
        (lambda: Real(None, 1, step=1), "finite"),
        (lambda: Integer(0.5, 3), "low.*whole.*0.5"),
        (lambda: Integer(0, 3, step=0.5), "step.*whole"),
        (lambda: Choice([]), "at least one"),
        (lambda: Choice("ab"), "list.*'ab'"),
        (lambda: Choice({"a", "b"}), "sorted"),
        (lambda: Choice(["a", "a"]), "'a' twice"),
    ],
)
def test_a_bad_variable_is_named(make, said):
    with pytest.raises((TypeError, ValueError), match=said):
        pyhybrid.minimize(never, make())


def test_a_result_shows_names_as_text():
    name, option = "<img src=x onerror=alert(1)>", "</td><script>$a$"
    result = pyhybrid.minimize(lambda p: 0.0, {name: Choice([option]), "n": Integer(4, 4)})
    assert f"{name} = {option!r}\n             n = 4\n" in str(result)
    page = result._repr_html_()
    assert "&lt;img src=x" in page and "&lt;script&gt;" in page
    assert not any(it in page for it in ("<img", "<script", "$"))
