"""What the docs claim for the three hybrids, from few runs. A bound leaves room for chance."""

from itertools import pairwise
from statistics import fmean

import pytest

from pyhybrid import compare, functions


@pytest.mark.parametrize(
    ("name", "published"),
    [("martin_gaddy", None), ("rosenbrock", 265), ("bohachevsky", 705), ("easom", 890)],
)
def test_aga_pso_is_rarely_stuck_and_faster_than_in_the_paper(name, published):
    study = compare(("aga-pso", {"pop_size": 20}), name, dim=2, runs=100, max_iter=2000, seed=1)
    assert study.summaries[0].stuck <= 5
    if published:
        assert fmean(run.target_nit or 2000 for run in study.runs) < published


@pytest.mark.parametrize(
    ("name", "published", "most_stuck"),
    [
        ("schaffer_f6", 135, (1, 1)),
        ("needle", 1466, (1, 1)),
        ("griewank", 2607, (6, 2)),
        ("sphere", 2068, (0, 0)),
    ],
)
def test_hcga_solves_the_four_functions_faster_than_in_the_paper(name, published, most_stuck):
    runs = 6 if name == "sphere" else 20
    # A stuck run on Griewank takes long. The limit stays above the figure that is checked.
    limit = 2 * published if name == "griewank" else 10_000
    methods = ["hcga", ("hcga", {"islands": 16})]
    study = compare(methods, name, runs=runs, max_iter=limit, seed=1)
    for summary, most in zip(study.summaries, most_stuck, strict=True):
        assert summary.stuck <= most
        assert summary.generations < published


@pytest.mark.parametrize(
    ("name", "half"), [("sphere", 150), ("quartic", 2), ("rastrigin", 8), ("griewank", 500)]
)
def test_gaabc_beats_its_parents_at_500_generations(name, half):
    methods = {it: {"pop_size": 50} for it in ("gaabc", "ga", "abc")}
    f = functions.get(name, 30, box=(-half, half))
    study = compare(methods, f, runs=15, max_iter=500, tolerance=None, seed=1)
    assert study.beats("gaabc", "ga")
    assert study.beats("gaabc", "abc")


def test_more_islands_slow_the_takeover():
    methods = [("hcga", {"islands": it, "selection_only": True}) for it in (1, 2, 4, 8, 16)]
    settings = {"dim": 2, "max_iter": 400, "tolerance": None, "instruments": "takeover"}
    study = compare(methods, "sphere", runs=5, seed=1, **settings)
    times = [
        fmean(run.readings["takeover"].tolist().index(1) for run in study.select(method))
        for method in study.methods
    ]
    assert all(few < many for few, many in pairwise(times))
