"""The promises hold when features are used together. Each case draws its own mix of them."""

import csv
import math
import os
import random
import zlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from runs import bits
from scipy.optimize import NonlinearConstraint

import pyhybrid
from pyhybrid import Choice, Integer, Real

CASES = range(int(os.environ.get("PYHYBRID_COMBINATIONS", "80")))
NAMES = ["a", "rate", "n", "kind"]
KINDS = ["p", "q", "r"]
STARTS = [[0.5, 0.01, 4, 0], [1.5, 0.5, 2, 2]]


class Case:
    """A problem, and keywords that decide its run. It records the calls of its function."""

    def __init__(self, number):
        self.rng = rng = random.Random(number)
        self.entry = rng.choice(["minimize", "maximize", "least_squares", "pareto"])
        self.has = {
            it
            for it in ["names", "open", "x0", "y0", "called", "returned", "kept", "fails", "noisy"]
            if rng.random() < 0.35
        }
        if self.entry in ("least_squares", "pareto"):
            self.has.discard("noisy")
        self.calls, self.interrupt_at = [], None
        self.keywords = {"seed": number, "max_evals": rng.choice([7, 60, 300]), "constraints": []}
        if self.entry != "pareto":
            self.keywords["method"] = rng.choice(["auto", rng.choice(pyhybrid.methods())])
        first = (-2, None) if "open" in self.has else (-2, 3)
        variables = [first, Real(1e-4, 1, log=True), Integer(0, 10, step=2), Choice(KINDS)]
        self.bounds = dict(zip(NAMES, variables, strict=True)) if "names" in self.has else variables
        self._add_keywords()

    def _add_keywords(self):
        has, keywords = self.has, self.keywords
        if has & {"open", "x0", "y0"}:
            keywords["x0"] = [self.point(x) for x in STARTS]
        if "y0" in has:
            keywords["y0"] = [self.returned(x) for x in STARTS]
        if "called" in has:
            keywords["constraints"].append(lambda p: [self.numbers(p)[0] - 1.8, -1])
        if "kept" in has:
            limit = NonlinearConstraint(lambda p: self.numbers(p)[0], 0, np.inf, keep_feasible=True)
            keywords["constraints"].append(limit)
        keywords |= {"inequalities": int("returned" in has)}
        keywords |= {"noisy": True} if "noisy" in has else {}

    def point(self, x):
        return dict(zip(NAMES, [*x[:3], KINDS[x[3]]], strict=True)) if "names" in self.has else x

    def numbers(self, p):
        return [*[*p.values()][:3], KINDS.index(p["kind"])] if "names" in self.has else list(p)

    def outputs(self, x):
        errors = np.array([x[0] - 1, math.log10(x[1]) + 3, x[2] - 6, x[3] != 1, 0.5])
        value = float(errors @ errors)
        return {
            "minimize": value,
            "maximize": -value,
            "least_squares": errors,
            "pareto": [value, (x[0] - 2) ** 2 + x[2]],
        }[self.entry]

    def returned(self, x):
        return (self.outputs(x), [x[2] - 7]) if "returned" in self.has else self.outputs(x)

    def fails(self, x):
        return "fails" in self.has and zlib.crc32(np.array(x, float).tobytes()) % 3 == 0

    def is_feasible(self, x):
        broken = {"called": x[0] > 1.8, "returned": x[2] > 7, "kept": x[0] < 0}
        return not any(broken.get(it) for it in self.has)

    def __call__(self, p):
        x = self.numbers(p)
        assert -2 <= x[0] < (np.inf if "open" in self.has else 3.001) and 1e-4 <= x[1] <= 1
        assert x[2] in range(0, 11, 2) and x[3] in range(3)
        assert x[0] >= 0 or "kept" not in self.has
        if len(self.calls) == self.interrupt_at:
            raise KeyboardInterrupt
        self.calls.append(x)
        if self.fails(x):
            raise ArithmeticError
        return self.returned(x)

    def run(self, **more):
        self.calls = []
        on_error = "skip" if "fails" in self.has else "raise"
        entry = getattr(pyhybrid, self.entry)
        return entry(self, self.bounds, on_error=on_error, **self.keywords | more)

    def check(self, result):
        """Against all that the function was asked."""
        if self.entry != "least_squares":  # which measures its errors outside the count
            assert result.nfev == len(self.calls)
            assert result.nfail == sum(map(self.fails, self.calls))
        assert result.nfev <= self.keywords["max_evals"]
        known = [x for x in self.calls[: result.nfev] if not self.fails(x)]
        known = [x for x in known + STARTS * ("y0" in self.has) if self.is_feasible(x)]
        assert result.success == bool(known)
        if self.entry == "pareto":
            assert result.fun.tolist() == [self.outputs(x) for x in result.x]
            assert all(map(self.is_feasible, result.x))
        elif known and "noisy" not in self.has:
            values = [self.outputs(x) for x in [result.x, *known]]
            values = [it @ it if self.entry == "least_squares" else it for it in values]
            best = max(values) if self.entry == "maximize" else min(values)
            assert result.fun == pytest.approx(values[0]) == pytest.approx(best)


def logged(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("number", CASES)
def test_features_together(number, tmp_path):
    case = Case(number)
    if not hasattr(pyhybrid, case.entry):
        pytest.skip()
    plain = case.run()
    case.check(plain)
    files = {"checkpoint": tmp_path / "run", "log": tmp_path / "log.csv"}
    case.interrupt_at = case.rng.randrange(plain.nfev)
    with pytest.raises(KeyboardInterrupt):
        case.run(**files)
    case.interrupt_at = None
    with ThreadPoolExecutor(3) as pool:
        workers = case.rng.choice([1, pool, map])
        assert bits(case.run(workers=workers, **files)) == bits(plain)
        for_errors = len(NAMES) if case.entry == "least_squares" else 0  # these are not logged
        assert 0 <= plain.nfev - len(logged(files["log"])) <= for_errors
        case.check(case.run(workers=pool, asynchronous=True))


@pytest.mark.parametrize("number", CASES)
def test_features_together_by_ask_and_tell(number, tmp_path):
    case = Case(number)
    if case.entry == "least_squares" or not hasattr(pyhybrid, case.entry):
        return
    maximize = {"minimize": False, "maximize": True, "pareto": [False, False]}[case.entry]
    plain = case.run()
    optimizer = pyhybrid.Optimizer(case.bounds, maximize=maximize, **case.keywords)
    while not optimizer.done:
        points = optimizer.ask()
        if case.rng.random() < 0.1:
            optimizer.save(tmp_path / "run")
            constraints = case.keywords["constraints"]
            optimizer = pyhybrid.Optimizer.load(tmp_path / "run", constraints=constraints)
        for point in points:
            if "fails" in case.has and case.fails(case.numbers(point)):
                return  # `minimize` then calls no constraints, and so ranks such points otherwise
            told = case(point)
            optimizer.tell(point, *told if "returned" in case.has else [told])
    assert bits(optimizer.result) == bits(plain)
