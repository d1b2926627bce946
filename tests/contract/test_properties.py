"""The contract under odd boxes, options, values and orders of ask and tell.

For a longer search with fresh examples: pytest tests/contract --hypothesis-profile=long
"""

import copy
import math

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st
from runs import bits

import pyhybrid

finite = st.floats(allow_nan=False, allow_infinity=False)
real_variables = st.tuples(finite, finite).map(lambda pair: (*sorted(pair), False))
whole_variables = st.tuples(st.integers(-(2**60), 2**60), st.sampled_from([0, 1, 6, 2**40])).map(
    lambda it: (float(it[0]), float(sum(it)), True)
)
tables = st.lists(st.floats(), min_size=1, max_size=7)


def option_values(option):
    if option.kind == "flag":
        return st.booleans()
    if option.kind == "choice":
        return st.sampled_from(option.choices)
    if option.kind == "real":
        return st.floats(option.low, option.high)
    counts = st.integers(option.low, min(option.high, option.low + 40))
    return st.lists(counts, min_size=1) if option.kind == "set" else counts


@st.composite
def settings_for(draw, method):
    variables = draw(st.lists(real_variables | whole_variables, min_size=1, max_size=9))
    options = {k: option_values(it) for k, it in pyhybrid.method_info(method).options.items()}
    names = draw(st.lists(st.sampled_from(sorted(options)), max_size=4)) if options else []
    return {
        "bounds": [variable[:2] for variable in variables],
        "integrality": [variable[2] for variable in variables],
        "method": method,
        "options": {name: draw(options[name]) for name in names},
        "seed": draw(st.integers(0, 2**64 - 1)),
        "max_evals": draw(st.sampled_from([1, 3, 50, 1300])),
    }


def make(settings, **more):
    try:
        return pyhybrid.Optimizer(**settings, **more)
    except ValueError as error:
        assume(not str(error).startswith("options of"))  # each in range, but not together
        raise


def lookup(table, points, salt=0):
    """An erratic function of the points' bits."""
    mixed = (points + 0.0).view(np.uint64).sum(axis=1) % np.uint64(1009 + salt)
    return np.array(table)[mixed % np.uint64(len(table))]


def check_points(points, settings):
    low, high = np.transpose(settings["bounds"])
    assert len(points) > 0
    assert np.all((low <= points) & (points <= high))
    assert np.all(points[:, settings["integrality"]] % 1 == 0)


@given(data=st.data(), values=tables, limits=tables)
def test_any_order_of_telling_gives_one_sound_run(method, data, values, limits):
    settings = data.draw(settings_for(method))
    width = data.draw(st.integers(0, 1))
    whole = make(settings, inequalities=width)
    shuffled = copy.deepcopy(whole)
    rng = np.random.default_rng(data.draw(st.integers(0, 99)))
    told, best, saw_finite = 0, math.inf, False

    def tell(optimizer, points):
        g = lookup(limits, points, 4)[:, np.newaxis][:, :width]
        optimizer.tell(points, lookup(values, points), g)
        return lookup(values, points)[(g <= 0).all(axis=1)]

    while not whole.done:
        points = whole.ask()
        check_points(points, settings)
        told += len(points)
        saw_finite |= np.isfinite(lookup(values, points)).any()
        best = np.fmin.reduce(tell(whole, points), initial=best)
        for piece in np.array_split(rng.permutation(shuffled.ask()), 2):
            tell(shuffled, piece)
    result = whole.result
    assert bits(shuffled.result) == bits(result)
    assert result.nfev == told <= settings["max_evals"]
    assert result.success == (saw_finite and best < math.inf)
    np.testing.assert_equal(result.fun, lookup(values, result.x[np.newaxis])[0])
    assert result.fun == best or not result.success


@given(data=st.data(), values=tables, steps=st.lists(st.integers(0, 4), max_size=25))
def test_any_mix_of_calls_keeps_the_books(method, data, values, steps):
    settings = data.draw(settings_for(method)) | {"max_evals": 10**6}
    optimizer, stranger = make(settings), make(settings | {"seed": 7})
    told = []
    for step in steps:
        if optimizer.done:
            break
        if step == 0:
            optimizer = copy.deepcopy(optimizer)
            continue
        points = (stranger if step == 1 else optimizer).ask()
        check_points(points, settings)
        if step == 2:
            points = points[::2]
        elif step == 3:
            points = np.concatenate([points, points[:1]])
        optimizer.tell(points, lookup(values, points))
        told.extend(lookup(values, points))
    assert optimizer.result.nfev == len(told)
    assert len(optimizer.population) == len(optimizer.population_values) == len(optimizer.alive)
    if optimizer.result.success:
        assert optimizer.result.fun == np.nanmin(told)
