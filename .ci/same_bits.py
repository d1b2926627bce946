"""Repeats in Python the runs that tests/c/print_bits.c prints, which come on standard input."""

import sys

import pyhybrid

printed = [line.split()[1:] for line in sys.stdin if line.startswith("best ")]
from_c = {method: list(map(float.fromhex, numbers)) for method, *numbers in printed}
assert sorted(from_c) == sorted(pyhybrid.methods())

for method, (value, *x) in from_c.items():
    f = pyhybrid.functions.get("rastrigin", dim=len(x), shift=1, rotate=1)
    result = pyhybrid.minimize(f, f.bounds, method=method, max_evals=5_000, seed=1)
    assert (result.fun, result.x.tolist()) == (value, x), method
print(f"C and Python agree on {len(from_c)} methods.")
