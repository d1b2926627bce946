"""Li, Lu and Jie's comparison of hcga with cga, and their study of islands."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from statistics import fmean
from typing import Any

from pyhybrid import functions
from pyhybrid._papers.lab import Lab, claims_table, shift_table, success_table, verdict
from pyhybrid._papers.report import Part, Plot, Table
from pyhybrid.studies import Study
from pyhybrid.studies._display import interval_text
from pyhybrid.studies._statistics import ALPHA
from pyhybrid.studies._tables import Cell

RUNS, GENERATIONS, EVALUATIONS = 100, 10_000, 1_000_000
_QUICK_LIMITS = 2000, 200_000
_SHIFTED_RUNS, _RASTRIGIN_RUNS = 50, 20  # fewer, as many of these last to the limit
ISLANDS, USUAL_ISLANDS, POPULATIONS = (2, 4, 8, 16), 8, (200, 400, 800, 1600)
TAKEOVER_GENERATIONS, _ONE_TORUS_GENERATIONS = 400, 60
_COMPARED_GENERATION = 100  # later, the bin edge at the optimum decides the diversity
PROBLEMS = {
    f"F{number} {name}": functions.get(name)
    for number, name in enumerate(["schaffer_f6", "needle", "griewank", "sphere"], 1)
}
F1, F2, F3, F4 = PROBLEMS
_DIVERSITY_FIGURES = [(5, F1, 500), (6, F4, 1000)]  # number, function, generations

# Tables 1 and 2: P in %, G, T in seconds, the average value and "STD", for cga and then for hcga
# with each number of islands.
_COLUMNS = ("P %", "G", "CPU s", "mean", "variance")
PUBLISHED: dict[str, list[tuple[int, float | None, float | None, float, float]]] = {
    F1: [
        (85, 148.3, 7.8092, 0.99935603, 5.2576e-06),
        (93, 115.5, 5.5650, 0.99975965, 1.8331e-06),
        (98, 124.0, 5.9497, 0.99982858, 9.7408e-07),
        (100, 134.7, 7.8557, 0.99994586, 6.5484e-10),
        (100, 162.4, 10.0530, 0.99994378, 9.0717e-10),
    ],
    F2: [
        (17, 4075.1, 265.0744, 1.13514671, 1.0702e-04),
        (73, 1459.6, 163.1140, 1.14491970, 1.0125e-04),
        (89, 1562.9, 123.4866, 1.14854479, 5.3672e-08),
        (100, 1465.7, 74.3622, 1.15104078, 7.4121e-10),  # Table 1 has 7.8888e-10
        (100, 1466.7, 81.1735, 1.15104049, 7.9984e-10),
    ],
    F3: [
        (0, None, None, 0.04983154, 2.5533e-04),
        (66, 6435.3, 226.7094, 0.00196632, 3.9519e-05),
        (98, 3455.7, 128.1867, 8.9955e-05, 5.3672e-08),
        (100, 2606.8, 95.5907, 5.7606e-05, 7.4121e-10),
        (100, 2859.3, 111.1664, 5.7777e-05, 7.9984e-10),
    ],
    F4: [
        (100, 6835.2, 137.1252, 5.4769e-05, 6.8900e-09),
        (82, 5482.3, 113.1446, 8.1022e-05, 3.2745e-09),
        (100, 2543.0, 51.9006, 6.0418e-05, 8.0637e-10),
        (100, 2068.3, 45.4062, 5.4766e-05, 6.7439e-10),
        (100, 2052.8, 47.9874, 5.5345e-05, 7.2968e-10),
    ],
}


def name_of(islands: int, greedy: bool = False) -> str:
    return f"hcga{' greedy' * greedy}, {islands} islands"


def hybrids(greedy: bool, **options: object) -> dict[str, Any]:
    options = {"greedy": greedy, **options}
    return {name_of(it, greedy): ("hcga", {"islands": it, **options}) for it in ISLANDS}


_HCGA, _GREEDY = name_of(USUAL_ISLANDS), name_of(USUAL_ISLANDS, greedy=True)
_AS_IN_PAPER = {"cga": "cga", **hybrids(greedy=False)}
_METHODS = _AS_IN_PAPER | hybrids(greedy=True)
_USUAL = {name: _METHODS[name] for name in ("cga", _HCGA, _GREEDY)}


def _paper_row(study: Study, method: str, problem: str) -> dict[str, Cell]:
    it = study.summary(method, problem)
    assert it.success_rate is not None and it.std is not None
    sign = -1 if PROBLEMS[problem].info.negated else 1
    ours = (100 * it.success_rate, it.generations, it.cpu_seconds, sign * it.mean, it.std**2)
    published = PUBLISHED[problem][list(_AS_IN_PAPER).index(method.replace(" greedy", ""))]
    row: dict[str, Cell] = {"function": problem, "method": method}
    for column, theirs, own in zip(_COLUMNS, published, ours, strict=True):
        row |= {f"paper {column}": theirs, column: own}
        if column == "P %":
            row["95% CI"] = interval_text(it)
    return row | {key: f"{row[key]:.7g}" for key in ("paper mean", "mean")}


def _paper_tables(study: Study) -> Iterator[Table]:
    def rows(methods: dict[str, Any]) -> list[dict[str, Cell]]:
        return [_paper_row(study, method, problem) for problem in PROBLEMS for method in methods]

    legend = (
        f"From {study.settings.runs} runs. P is the share of them that succeed, and G their mean "
        "generations. The mean and the variance are of the final value, in the paper's sign. The "
        "paper calls the variance STD; its two tables differ slightly on that of F2."
    )
    yield Table("table1", "Table 1: hcga and cga", legend, rows(_USUAL))
    yield Table("table2", "Table 2: islands", "As in the paper.", rows(hybrids(greedy=False)))
    yield Table(
        "table2-greedy",
        "Table 2, with greedy=True",
        "Our default, beside the same figures of the paper.",
        rows(hybrids(greedy=True)),
    )


def takeover_study(lab: Lab, methods: dict[str, Any], limit: int = TAKEOVER_GENERATIONS) -> Study:
    """Selection and migration alone. The values of a random start all differ, so one is best."""
    only = {
        name: (it, {**options, "selection_only": True}) for name, (it, options) in methods.items()
    }
    problem = {"selection and migration alone": functions.get("sphere", dim=2)}
    settings: dict[str, Any] = {
        "max_iter": limit,
        "tolerance": None,
        "instruments": "takeover",
    }
    return lab.compare(only, problem, RUNS, **settings)


def takeover_times(study: Study, method: str) -> list[float]:
    """The generation at which each run's best filled the population, if it did."""
    readings = [run.readings for run in study.select(method)]
    return [time for it in readings for time in it["nit"][it["takeover"] == 1][:1]]


def _takeover_figures(one_torus: Study, by_islands: Study, by_size: Study) -> Iterator[Part]:
    band = "Our lines are means, and each band holds the middle half of the runs."
    yield Plot(
        "fig3",
        "Fig. 3: takeover in cga",
        f"In the paper the best individual's share rises smoothly to 1, and stays there. {band}",
        "takeover",
        one_torus,
    )
    yield Plot(
        "fig4a",
        "Fig. 4a: takeover with 2 to 16 islands",
        "In the paper the share rises to that of one island within 10 generations, rests, and "
        "jumps after each migration. It rises more slowly with more islands.",
        "takeover",
        by_islands,
    )
    yield Plot(
        "fig4b",
        "Fig. 4b: takeover with 200 to 1,600 cells on 8 islands",
        "In the paper a larger population is taken over more slowly up to generation 10, all rest "
        "until generation 20, and after that the larger ones are faster.",
        "takeover",
        by_size,
    )
    rows: list[dict[str, Cell]] = [
        {
            "method": method,
            "taken over": f"{len(times)} of {study.settings.runs}",
            "generations": fmean(times) if times else None,
        }
        for study in (one_torus, by_islands, by_size)
        for method in study.methods
        for times in [takeover_times(study, method)]
    ]
    text = "The mean over the runs that were taken over within their figure."
    yield Table("takeover", "Takeover times", text, rows, labels=1)


def _mean_diversity(study: Study, method: str, generation: int | slice = slice(None)) -> float:
    return fmean(run.readings["diversity"][generation].mean() for run in study.select(method))


def _diversity_figures(studies: dict[str, Study]) -> Iterator[Part]:
    for number, problem, generations in _DIVERSITY_FIGURES:
        yield Plot(
            f"fig{number}",
            f"Fig. {number}: diversity on {problem}",
            f"In the paper the diversity of CGA is very low by generation {generations:,}. That of "
            "HCGA falls slowly, and stays higher with 8 or 16 islands than with 2 or 4. Our curves "
            "can level off near 0.11, as the optimum lies on the edge between two bins.",
            "diversity",
            studies[problem],
        )
    spans: dict[str, int | slice] = {f"at {it}": it for it in (100, 250, 500)}
    spans["whole figure"] = slice(None)
    rows: list[dict[str, Cell]] = [
        {"function": problem, "method": method}
        | {name: _mean_diversity(study, method, span) for name, span in spans.items()}
        for problem, study in studies.items()
        for method in study.methods
    ]
    yield Table("diversity", "Diversity", "Means at three generations, and over all of them.", rows)


def _succeeds_more(study: Study, problem: str) -> str:
    from scipy.stats import fisher_exact

    summaries = [study.summary(method, problem) for method in (_HCGA, "cga")]
    odds, p = fisher_exact([[it.successes, it.stuck] for it in summaries])
    if p >= ALPHA / len(PROBLEMS):  # Bonferroni's correction
        return "not shown"
    return "yes" if odds > 1 else "reversed"


def _claims(
    study: Study, at_equal_cost: Study, shifted: Study, takeover: Study, diversity: dict[str, Study]
) -> Table:
    def always_succeeds(problem: str) -> str:
        stuck = study.summary(_HCGA, problem).stuck
        return f"no: {stuck} stuck" if stuck else "yes"

    def no_other_count_wins(problem: str) -> str:
        better = [str(it) for it in ISLANDS if study.beats(name_of(it), _HCGA, problem)]
        return f"no: {', '.join(better)}" if better else "yes"

    def takeover_slows(problem: str) -> str:
        times = [fmean(takeover_times(takeover, it) or [float("inf")]) for it in takeover.methods]
        return "yes" if all(few < many for few, many in pairwise(times)) else "no"

    def diversity_rises(methods: Sequence[str], problem: str) -> str | None:
        if problem not in diversity:
            return None
        means = [_mean_diversity(diversity[problem], it, _COMPARED_GENERATION) for it in methods]
        return "yes" if all(low < high for low, high in pairwise(means)) else "no"

    claims: dict[str, Any] = {
        "hcga succeeds in every run": always_succeeds,
        "hcga succeeds more often than cga (Fisher's test)": partial(_succeeds_more, study),
    }
    for name, method in (("hcga", _HCGA), ("hcga greedy", _GREEDY)):
        for when, it in (
            ("", study),
            (", equal evaluations", at_equal_cost),
            (", shifted", shifted),
        ):
            claims[f"{name} beats cga{when}"] = verdict(it, method, "cga")
    claims["No other number of islands beats 8"] = no_other_count_wins
    claims["More islands slow the takeover (on any function)"] = takeover_slows
    when = f"at generation {_COMPARED_GENERATION}"
    claims[f"hcga has more diversity than cga {when}"] = partial(diversity_rises, ["cga", _HCGA])
    claims[f"More islands have more diversity {when}"] = partial(diversity_rises, takeover.methods)
    return claims_table(study, claims)


def experiments(lab: Lab) -> Iterator[Part]:
    limit, budget = _QUICK_LIMITS if lab.quick else (GENERATIONS, EVALUATIONS)
    yield lab.heading(
        "Li, Lu and Jie: hcga",
        "M. Li, Y. Lu and L. Jie, 'Hybrid multipopulation cellular genetic algorithm and its "
        "performance' (2014). There are 400 cells, and a run succeeds within 1e-4. The limit of "
        f"{limit:,} generations is ours.\n\n"
        "'hcga' here is the paper's method, greedy=False, in which a mutant always replaces its "
        "cell. 'hcga greedy' is our default, in which it does so only if it is better.",
    )
    study = lab.compare(_METHODS, PROBLEMS, RUNS, max_iter=limit)
    yield from _paper_tables(study)

    sizes = {f"{it:,} cells": ("hcga", {"pop_size": it, "islands": 8}) for it in POPULATIONS}
    by_islands = takeover_study(lab, hybrids(greedy=False))
    one_torus = takeover_study(lab, {"cga": ("cga", {})}, _ONE_TORUS_GENERATIONS)
    yield from _takeover_figures(one_torus, by_islands, takeover_study(lab, sizes))

    watched: dict[str, Any] = {"tolerance": None, "instruments": "diversity", "quick_runs": 1}
    diversity = {
        name: lab.compare(_AS_IN_PAPER, {name: PROBLEMS[name]}, RUNS, max_iter=span, **watched)
        for _, name, span in _DIVERSITY_FIGURES
    }
    yield from _diversity_figures(diversity)

    at_equal_cost = lab.compare(_USUAL, PROBLEMS, RUNS, max_evals=budget)
    text = f"Each run has {budget:,} evaluations."
    yield success_table("equal-evaluations", "Check: equal evaluations", text, at_equal_cost)
    shifted = lab.compare(_USUAL, PROBLEMS, _SHIFTED_RUNS, quick_runs=1, max_iter=limit, shift=True)
    text = "All of the paper's functions have their optimum at the centre."
    yield shift_table("shifted", "Check: the optimum shifted", text, study, shifted)
    if not lab.quick:
        yield shift_table(
            "rastrigin",
            "Check: rastrigin in 30 dimensions",
            "The paper does not use this function.",
            *(
                lab.compare(_USUAL, "rastrigin", _RASTRIGIN_RUNS, max_iter=limit, shift=shift)
                for shift in (False, True)
            ),
        )
    yield _claims(study, at_equal_cost, shifted, by_islands, diversity)
