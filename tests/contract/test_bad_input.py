"""Point 9 of the contract: bad input fails before the first evaluation, and is named."""

import itertools
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from types import SimpleNamespace

import numpy as np
import pytest
from runs import BOX, bits, bowl, never

import pyhybrid

SHARED = [
    ("bounds", [(0, 1), (2, 1)], r"bounds\[1\].*low <= high.*\(2.0, 1.0\)"),
    ("bounds", [(0, np.inf)], r"bounds\[0\].*finite.*x0.*inf"),
    ("bounds", [(np.nan, 1)], r"bounds\[0\].*finite.*nan"),
    ("bounds", [(0, None)], r"bounds.*finite.*x0"),
    ("bounds", None, "bounds.*None"),
    ("bounds", range(10**12), "bounds has.*limit"),
    ("bounds", [], "bounds.*at least one"),
    ("bounds", (0, 1), r"bounds.*\[\(low, high\)\] \* n"),
    ("bounds", [[0, 0, 0], [1, 1, 1]], r"bounds.*\(2, 3\).*zip"),
    ("bounds", [(0, 1), (0,)], "bounds.*pairs"),
    ("bounds", [("0", "1")], "bounds.*'0'"),
    ("bounds", [(0, 1j)], "bounds.*1j"),
    ("bounds", {"a": (0, 1, 2)}, "bounds.*'a'"),
    ("bounds", SimpleNamespace(lb=[0, 0], ub=[1, 1, 1]), r"bounds.lb.*\(2,\) and \(3,\)"),
    ("bounds", np.broadcast_to([0, 1], (10**10, 2)), "bounds has 10000000000.*limit"),
    ("method", "dee", "method 'dee'. Did you mean 'de'"),
    ("method", "de\0", "unknown method"),
    ("method", ["de"], r"method.*\['de'\]"),
    ("options", [("pop_size", 9)], "options must be a dict"),
    ("options", {"no_such_thing": 1}, "option 'no_such_thing'"),
    ("options", {"max_evals": 9}, "pass max_evals= beside"),
    ("x0", [1, 1], r"x0.*\(3,\).*\(2,\)"),
    ("x0", [1, 1, 9], "x0.*bounds.*9"),
    ("x0", [1, 1, np.nan], "x0.*nan"),
    ("x0", "abc", "x0.*'abc'"),
    ("seed", -1, "seed.*-1"),
    ("seed", 2**64, f"seed.*{2**64}"),
    ("seed", 1.5, "seed.*1.5"),
    ("seed", "1", "seed.*'1'"),
    ("max_evals", 0, "max_evals.*0"),
    ("max_evals", 2.5, "max_evals.*2.5"),
    ("max_evals", True, "max_evals.*True"),
    ("max_evals", np.inf, "max_evals.*inf"),
    ("max_evals", 10**30, "max_evals.*at most"),
    ("max_iter", -1, "max_iter.*-1"),
    ("max_time", 0, "max_time.*0"),
    ("max_time", timedelta(seconds=-1), "max_time.*above 0"),
    ("max_time", np.nan, "max_time.*nan"),
    ("max_time", "1", "max_time.*'1'"),
    ("target", np.nan, "target.*nan"),
    ("patience", 0, "patience.*0"),
    ("integrality", [True, False], "integrality.*3 variables"),
    ("integrality", [0, 1, 2], r"integrality.*\[0, 1, 2\]"),
    ("constraints", [bowl, 3], r"constraints\[1\].*3"),
    ("constraints", {"type": "le", "fun": bowl}, "constraints.*'le'"),
    ("constraint_tol", -1, "constraint_tol.*-1"),
]
ONLY_MINIMIZE = [
    ("fun", "sphere", "fun.*'sphere'.*functions.get"),
    ("fun", pyhybrid.functions.get("sphere", 2), "bounds has 3.*dim=2"),
    ("on_error", "ignore", "on_error 'ignore'.*raise, skip"),
    ("vectorized", "no", "vectorized.*'no'"),
    ("progress", "yes", "progress.*'yes'"),
    ("callback", 3, "callback.*3"),
    ("workers", 0, "workers.*0"),
    ("workers", -2, "workers.*-2"),
    ("workers", 10**6, "workers.*at most"),
    ("workers", True, "workers.*True"),
    ("workers", "2", "workers.*'2'"),
    ("workers", ThreadPoolExecutor, "workers.*class ThreadPoolExecutor"),
    ("checkpoint", 3, "checkpoint.*3"),
    ("checkpoint", ".", "checkpoint.*regular file"),
]


def names(cases):
    return [name for name, _, _ in cases]


@pytest.mark.parametrize(
    ("name", "value", "said"), SHARED + ONLY_MINIMIZE, ids=names(SHARED + ONLY_MINIMIZE)
)
def test_minimize(name, value, said):
    with pytest.raises((TypeError, ValueError), match=said):
        pyhybrid.minimize(**{"fun": never, "bounds": BOX, name: value})


@pytest.mark.parametrize(("name", "value", "said"), SHARED, ids=names(SHARED))
def test_optimizer(name, value, said):
    with pytest.raises((TypeError, ValueError), match=said):
        pyhybrid.Optimizer(**{"bounds": BOX, name: value})


def test_each_option_is_checked(method):
    for name, option in pyhybrid.method_info(method).options.items():
        for value in option.low - 1, 2 * option.high + 1, np.nan, "?":
            if value in (np.inf, -np.inf):
                continue
            with pytest.raises((TypeError, ValueError), match=f"option '{name}'"):
                pyhybrid.minimize(never, BOX, method=method, options={name: value})
        with pytest.raises(ValueError, match=f"Did you mean '{name}'"):
            pyhybrid.minimize(never, BOX, method=method, options={name.upper(): 1})


def test_defaults_of_the_options_are_the_ones_in_force(method):
    defaults = {name: it.default for name, it in pyhybrid.method_info(method).options.items()}
    settings = {"method": method, "seed": 1, "max_evals": 900, "vectorized": True}
    assert bits(pyhybrid.minimize(bowl, BOX, options=defaults, **settings)) == bits(
        pyhybrid.minimize(bowl, BOX, **settings)
    )


def test_sizes_past_a_limit_are_refused():
    with pytest.raises(ValueError, match="limit"):
        pyhybrid.minimize(never, itertools.repeat((0, 1)))
    with pytest.raises(ValueError, match="limit"):
        pyhybrid.minimize(never, [(0, 1)] * 10**4, method="de", options={"pop_size": 10**6})


@pytest.mark.parametrize(
    "form",
    [
        lambda box: np.array(box, dtype=np.int8),
        lambda box: np.array(box, dtype=">f4"),
        lambda box: np.asfortranarray(box, dtype=float),
        lambda box: np.broadcast_to(np.array(box[0], dtype=float), (2, 2)),
        lambda box: np.array(box, dtype=object),
        iter,
        lambda box: dict(zip("ab", box, strict=True)).values(),
        lambda box: SimpleNamespace(lb=-2, ub=[3, 3]),
        lambda box: SimpleNamespace(lb=np.array([-2]), ub=np.array([3])),
    ],
)
def test_forms_of_good_input(form):
    box = [(-2, 3), (-2, 3)]
    expected = pyhybrid.minimize(bowl, box, x0=[2.0, 0.0], seed=1, max_evals=50)
    x0 = np.array([0, 9, 2], dtype=np.uint8)[::-2]
    result = pyhybrid.minimize(bowl, form(box), x0=x0, seed=np.uint8(1), max_evals=5e1)
    assert bits(result) == bits(expected)


@pytest.mark.parametrize("seed", [np.uint64(2**64 - 1), np.int64(2**53 + 1), np.array(2**62 + 1)])
def test_a_large_numpy_seed_keeps_every_bit(seed):
    assert pyhybrid.minimize(bowl, BOX, seed=seed, max_evals=1).seed == int(seed)


def test_spawned_seed_sequences_give_their_own_repeatable_runs():
    children = np.random.SeedSequence(1).spawn(2)
    seeds = [pyhybrid.minimize(bowl, BOX, seed=it, max_evals=1).seed for it in children * 2]
    assert seeds[0] == seeds[2] != seeds[1] == seeds[3]


def test_an_open_side_is_a_wrong_value_as_in_scipy():
    with pytest.raises(ValueError, match="finite"):
        pyhybrid.minimize(never, [(0, 1), (None, 1)])
