"""What the papers' methods and their baselines have in common."""

import re
from pathlib import Path

import numpy as np
import pytest
from stepping import bowl, finish_generation, started, step

import pyhybrid

METHODS = ["gaabc", "aga-pso", "hcga", "ga", "aga", "ga-pso", "cga", "abc", "pso"]
each_method = pytest.mark.parametrize("method", METHODS)


def populations(method):
    return 2 if method == "gaabc" else 1


@each_method
@pytest.mark.parametrize("shift", [1, 2])
def test_finds_a_shifted_optimum(method, shift):
    f = pyhybrid.functions.get("sphere", dim=5, shift=shift)
    tolerance = 0.05 if method in ("ga", "aga") else 1e-4  # the box is 200 wide
    result = pyhybrid.minimize(
        f, f.bounds, method=method, seed=shift, max_evals=500_000, target=tolerance
    )
    assert result.fun <= tolerance


@each_method
def test_small_odd_and_prime_sizes(method):
    f = pyhybrid.functions.get("sphere", dim=3, shift=1)
    for size in [*range(pyhybrid.method_info(method).options["pop_size"].low, 12), 30, 97, 131]:
        optimizer = started(method, 3, f, pop_size=size)
        while optimizer.result.nit < 21:
            step(optimizer, f)
        assert len(optimizer.population) == size * populations(method)
        np.testing.assert_array_equal(optimizer.population_values, f(optimizer.population))


@each_method
def test_each_option_works_at_the_ends_of_its_range(method):
    f = pyhybrid.functions.get("sphere", dim=3, shift=1)
    for name, option in pyhybrid.method_info(method).options.items():
        ends = {"flag": [False, True], "choice": option.choices, "set": [[], range(9)]}
        for value in ends.get(option.kind, [option.low, option.high]):
            if name == "pop_size" or (name == "islands" and value > 1):
                continue
            options = {name: value}
            if name.startswith("inertia_"):
                options = {"inertia_min": value, "inertia_max": value}
            result = pyhybrid.minimize(
                f, f.bounds, method=method, max_iter=21, options=options, seed=1
            )
            assert result.nit == 21 and result.fun == f(result.x), options


@each_method
@pytest.mark.parametrize("count", [1, 12, 30])
def test_start_points_fill_the_first_population(method, count):
    x0 = np.random.default_rng(1).uniform(-10, 10, (count, 3))
    optimizer = started(method, 3, x0=x0, pop_size=12)
    while optimizer.result.nfev < count:  # they come a batch at a time
        step(optimizer)
    if count < 12:
        assert len(step(optimizer)) == (12 - count) * populations(method)
    for values in np.split(optimizer.population_values, populations(method)):
        assert len(values) == 12 and np.isin(np.sort(bowl(x0))[:12], values).all()


@each_method
def test_a_point_told_later_joins_only_if_it_is_better(method):
    optimizer = started(method, 3, pop_size=12)
    finish_generation(optimizer)
    before = optimizer.population
    optimizer.tell([10, 10, 10], 1e9)
    np.testing.assert_array_equal(optimizer.population, before)
    optimizer.tell([1.5, 1.5, 1.5], 0.0)
    assert (optimizer.population == 1.5).all(axis=1).sum() == populations(method)
    for _ in range(10):
        finish_generation(optimizer)
    assert np.sort(optimizer.population_values)[1] < 0.5 * np.median(bowl(before))


def test_reversed_inertia_is_refused():
    with pytest.raises(ValueError, match="inertia_min must not exceed inertia_max"):
        started("aga-pso", 2, inertia_min=0.9, inertia_max=0.6)


@each_method
def test_the_manual_lists_the_options_of_the_registry(method):
    page = (Path(__file__).parents[2] / "docs" / "methods.md").read_text(encoding="utf-8")
    listed = {}
    for heading, body in re.findall(r"^#+ (.*)\n((?:(?!#).*\n)*)", page, re.MULTILINE):
        if f"`{method}`" in heading:
            listed |= dict(re.findall(r"^\| `(\w+)` \| (.*?) \|", body, re.MULTILINE))
    options = pyhybrid.method_info(method).options
    assert listed.keys() == options.keys()
    for name, option in options.items():
        assert option.default is None or listed[name] == f"`{option.default!r}`".replace(".0`", "`")
