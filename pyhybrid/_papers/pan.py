"""Pan's comparison of gaabc with ga and abc."""

from collections.abc import Iterator
from typing import Any

from pyhybrid import functions
from pyhybrid._papers.lab import Lab, claims_table, shift_table, success_table, verdict
from pyhybrid._papers.report import Part, Plot, Table
from pyhybrid.studies import Study
from pyhybrid.studies._tables import Cell

RUNS, DIM, GENERATIONS, EARLY_GENERATIONS = 20, 30, 2000, 500
EVALUATIONS = (50_000, 200_000)
HALF_WIDTHS = {"sphere": 150, "quartic": 2, "rastrigin": 8, "griewank": 500}
PROBLEMS = [functions.get(name, DIM, box=(-half, half)) for name, half in HALF_WIDTHS.items()]
METHODS = {name: (name, {"pop_size": 50}) for name in ("ga", "abc", "gaabc")}
_STRIPPED = {
    "gaabc": METHODS["gaabc"],
    "uniform start": ("gaabc", {"entropy_threshold": 0}),
    "fixed mutation rate": ("gaabc", {"mutation_factor": 0}),
}
_READINGS = {
    "abc": METHODS["abc"],
    "gaabc": METHODS["gaabc"],
    "literal steps": ("gaabc", {"steps": "literal"}),
    "ga's operators": ("gaabc", {"operators": "ga", "mutation_rate": 0.05}),
}


def _means_table(name: str, title: str, text: str, studies: dict[str, Study]) -> Table:
    rows = []
    for it in next(iter(studies.values())).summaries:
        row: dict[str, Cell] = {"function": it.problem, "method": it.method}
        for budget, study in studies.items():
            summary = study.summary(it.method, it.problem)
            row |= {f"mean, {budget}": summary.mean, f"median, {budget}": summary.median}
        rows.append(row)
    return Table(name, title, text, rows)


def experiments(lab: Lab) -> Iterator[Part]:
    def whole_runs(methods: object = METHODS, **settings: Any) -> Study:
        return lab.compare(methods, PROBLEMS, RUNS, tolerance=None, **settings)

    yield lab.heading(
        "Pan: gaabc",
        "X. Pan, 'Genetic-bee colony dual-population self-adaptive hybrid algorithm based on "
        f"information entropy'. The paper's settings are {DIM} dimensions, {RUNS} runs and the "
        f"boxes. The populations of 50, the {GENERATIONS:,} generations and the genetic operators "
        "are ours. Values of quartic include its noise.",
    )
    early, late = whole_runs(max_iter=EARLY_GENERATIONS), whole_runs(max_iter=GENERATIONS)
    yield Plot(
        "fig3",
        "Fig. 3: convergence",
        "The paper plots the mean value against generations for GA, ABC and GAABC, and gives no "
        "numbers. Its text says that GAABC converges faster and to lower values, almost linearly "
        "on the sphere and most clearly on quartic. Our lines are means too, and each band holds "
        "the middle half of the runs. One slow run can lift a mean above its band.",
        "convergence",
        late,
        {"against": "generations", "average": "mean"},
    )
    yield _means_table(
        "generations",
        "Best values at equal generations",
        "Two cuts through Fig. 3.",
        {f"{EARLY_GENERATIONS} gens": early, f"{GENERATIONS:,} gens": late},
    )

    short, long = (whole_runs(max_evals=budget) for budget in EVALUATIONS)
    yield _means_table(
        "equal-evaluations",
        "Check: equal evaluations",
        "The paper does not make this check. A generation of gaabc costs as much as one of ga and "
        "one of abc together.",
        {f"{budget:,} evals": it for budget, it in zip(EVALUATIONS, (short, long), strict=True)},
    )
    yield Plot(
        "equal-evaluations",
        "Convergence against evaluations",
        "The median, in a band that holds the middle half of the runs.",
        "convergence",
        long,
    )
    centred, shifted = (
        lab.compare(METHODS, PROBLEMS, RUNS, max_iter=GENERATIONS, shift=shift)
        for shift in (False, True)
    )
    within = f"A run succeeds if it gets within 1e-4 in {GENERATIONS:,} generations."
    yield success_table("to-target", "Evaluations to 1e-4", within, centred)
    yield shift_table("shifted", "Check: the optimum shifted", within, centred, shifted)

    readings = whole_runs(_READINGS, max_iter=EARLY_GENERATIONS)
    readings_short = whole_runs(_READINGS, max_evals=EVALUATIONS[0])
    yield _means_table(
        "readings",
        "Check: other readings of the paper",
        "Taken word for word, Steps 2 to 4 mutate, cross and select both populations. The paper "
        "gives no genetic operators, so we also try those of its baseline ga.",
        {f"{EARLY_GENERATIONS} gens": readings, f"{EVALUATIONS[0]:,} evals": readings_short},
    )

    early_shifted = whole_runs(max_iter=EARLY_GENERATIONS, shift=True)
    stripped = whole_runs(_STRIPPED, max_iter=EARLY_GENERATIONS)
    occasions = {
        f"at {EARLY_GENERATIONS} generations": early,
        f"at {GENERATIONS:,} generations": late,
        f"at {EVALUATIONS[0]:,} evaluations": short,
        f"at {EVALUATIONS[1]:,} evaluations": long,
        f"at {EARLY_GENERATIONS} generations, shifted": early_shifted,
    }
    claims = {
        f"gaabc beats {rival} {when}": verdict(study, "gaabc", rival)
        for rival in ("ga", "abc")
        for when, study in occasions.items()
    }
    for reading in list(_READINGS)[2:]:
        claim = f"With {reading}, gaabc beats abc at {EARLY_GENERATIONS} generations"
        claims[claim] = verdict(readings, reading, "abc")
    claims["The entropy start helps"] = verdict(stripped, "gaabc", "uniform start")
    claims["The adaptive mutation rate helps"] = verdict(stripped, "gaabc", "fixed mutation rate")
    yield claims_table(early, claims)
