"""Yun and Gen's comparison of aga-pso with ga, aga and ga-pso."""

from collections.abc import Iterator
from statistics import fmean

from pyhybrid import functions
from pyhybrid._papers.lab import Lab, claims_table, shift_table, success_table, verdict
from pyhybrid._papers.report import Part, Plot, Table
from pyhybrid.studies import Study
from pyhybrid.studies._tables import Cell

RUNS, MORE_RUNS, GENERATIONS, POPULATION = 20, 500, 2000, 20
METHODS = {name: (name, {"pop_size": POPULATION}) for name in ("ga", "aga", "ga-pso", "aga-pso")}
_LITERAL = {
    "ga": METHODS["ga"],
    "aga": ("aga", {"pop_size": POPULATION, "offspring": "children"}),
    "aga-pso": ("aga-pso", {"pop_size": POPULATION, "offspring": "children"}),
}
PROBLEMS = {
    f"F{number} {name}": functions.get(name, dim=2)
    for number, name in enumerate(["martin_gaddy", "rosenbrock", "bohachevsky", "easom"], 1)
}
# Tables 3 to 6: ANG, NGS and CPU seconds of each method, in the order of METHODS.
_PUBLISHED_TABLES = [
    [(1670, 15, 5.50), (789, 6, 5.12), (35, 0, 8.54), (20, 0, 8.90)],
    [(1200, 12, 9.12), (916, 4, 8.09), (350, 0, 14.33), (265, 0, 13.01)],
    [(2000, 20, 11.34), (1800, 10, 10.44), (980, 2, 20.21), (705, 0, 18.87)],
    [(2000, 20, 13.50), (1440, 8, 12.43), (1200, 5, 23.54), (890, 0, 21.90)],
]
PUBLISHED = {
    problem: dict(zip(METHODS, table, strict=True))
    for problem, table in zip(PROBLEMS, _PUBLISHED_TABLES, strict=True)
}


def ang(study: Study, method: str, problem: str) -> float:
    """The average number of generations, where a stuck run counts the limit."""
    needed = [run.target_nit for run in study.select(method, problem)]
    return fmean(GENERATIONS if count is None else count for count in needed)


def ngs(study: Study, method: str, problem: str) -> float:
    """The number of runs that got stuck, scaled to the paper's 20."""
    runs = study.select(method, problem)
    return RUNS * fmean(run.target_nit is None for run in runs)


def _paper_table(number: int, problem: str, study: Study, larger: Study) -> Table:
    more = f"{larger.settings.runs} runs"
    rows: list[dict[str, Cell]] = [
        {
            "method": method,
            "paper ANG": published_ang,
            "ANG": ang(study, method, problem),
            f"ANG, {more}": ang(larger, method, problem),
            "paper NGS": published_ngs,
            "NGS": ngs(study, method, problem),
            f"NGS, {more}": ngs(larger, method, problem),
            "paper CPU s": published_seconds,
            "CPU s": study.summary(method, problem).cpu_seconds,
        }
        for method, (published_ang, published_ngs, published_seconds) in PUBLISHED[problem].items()
    ]
    text = f"From {study.settings.runs} runs, and from {more} for a steadier figure."
    return Table(f"table{number}", f"Table {number}: {problem}", text, rows, labels=1)


def _readings_table(study: Study, literal: Study) -> Table:
    rows: list[dict[str, Cell]] = [
        {
            "function": it.problem,
            "method": it.method,
            "ANG, survivors": ang(study, it.method, it.problem),
            "NGS, survivors": ngs(study, it.method, it.problem),
            "ANG, children": ang(literal, it.method, it.problem),
            "NGS, children": ngs(literal, it.method, it.problem),
        }
        for it in literal.summaries
    ]
    text = (
        "The paper's Figure 1 adapts the rates to the mean of the offspring. We read those as the "
        "survivors. Word for word, they are the children before selection."
    )
    return Table("readings", "Check: the literal reading of the paper", text, rows)


def _claims(study: Study, at_equal_cost: Study, shifted: Study, literal: Study) -> Table:
    def is_rarely_stuck(problem: str) -> str:
        return "yes" if ngs(study, "aga-pso", problem) <= 1 else "no"

    def is_as_fast(problem: str) -> str:
        return "yes" if ang(study, "aga-pso", problem) <= PUBLISHED[problem]["aga-pso"][0] else "no"

    claims = {
        "aga beats ga": verdict(study, "aga", "ga"),
        "aga beats ga, read literally": verdict(literal, "aga", "ga"),
        "ga-pso beats aga": verdict(study, "ga-pso", "aga"),
        "aga-pso is stuck in at most 1 run of 20": is_rarely_stuck,
        "aga-pso needs no more generations than in the paper": is_as_fast,
    }
    for rival in ("aga", "ga-pso"):
        for when, it in (
            ("", study),
            (", equal evaluations", at_equal_cost),
            (", shifted", shifted),
        ):
            claims[f"aga-pso beats {rival}{when}"] = verdict(it, "aga-pso", rival)
    return claims_table(study, claims)


def experiments(lab: Lab) -> Iterator[Part]:
    yield lab.heading(
        "Yun and Gen: aga-pso",
        "Y. Yun and M. Gen, 'A hybridization of adaptive genetic algorithm and particle swarm "
        f"optimization for numerical optimization functions'. The population is {POPULATION}, and "
        f"a run has at most {GENERATIONS:,} generations. The boxes, and success within 1e-4, are "
        "ours. Our ga is the paper's sGA.\n\n"
        "ANG is the mean number of generations, where a stuck run counts the limit. NGS is the "
        f"number of stuck runs in {RUNS}. The paper's times are for Visual Basic on a 1.2 GHz PC.",
    )
    study = lab.compare(METHODS, PROBLEMS, RUNS, max_iter=GENERATIONS)
    larger = lab.compare(METHODS, PROBLEMS, MORE_RUNS, max_iter=GENERATIONS)
    for number, problem in enumerate(PROBLEMS, 3):
        yield _paper_table(number, problem, study, larger)
    yield Plot(
        "convergence",
        "Convergence",
        "The paper has no such figure. Lines are medians, and each band holds the middle half of "
        "the runs. A run stops at the dashed line.",
        "convergence",
        larger,
    )
    budget = POPULATION * GENERATIONS
    at_equal_cost = lab.compare(METHODS, PROBLEMS, MORE_RUNS, max_evals=budget)
    yield success_table(
        "equal-evaluations",
        "Check: equal evaluations",
        f"Each run has {budget:,} evaluations. That gives ga and aga more generations than above, "
        "as an unchanged child is not evaluated again.",
        at_equal_cost,
    )
    shifted = lab.compare(METHODS, PROBLEMS, MORE_RUNS, max_iter=GENERATIONS, shift=True)
    yield shift_table(
        "shifted", "Check: the optimum shifted", "The runs of Tables 3 to 6.", larger, shifted
    )
    if not lab.quick:
        larger_problems = ["sphere", "griewank", "rastrigin"]
        yield shift_table(
            "30-dimensions",
            "Check: 30 dimensions",
            "The paper has only two. Here aga-pso has 120 individuals, which is its 4N.",
            *(
                lab.compare("aga-pso", larger_problems, RUNS, max_iter=GENERATIONS, shift=shift)
                for shift in (False, True)
            ),
        )
    literal = lab.compare(_LITERAL, PROBLEMS, MORE_RUNS, max_iter=GENERATIONS)
    yield _readings_table(larger, literal)
    yield _claims(larger, at_equal_cost, shifted, literal)
