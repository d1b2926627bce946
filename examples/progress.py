"""Watch a run with a bar, then with a callback that also decides when to stop."""

import pyhybrid

f = pyhybrid.functions.get("rastrigin", dim=30, shift=1)

pyhybrid.minimize(f, f.bounds, method="de", max_evals=500_000, seed=1, progress=True)


def report(state):
    if state.nit % 100 == 0:
        print(f"generation {state.nit}: {state.fun:.4g} after {state.nfev} evaluations")
    return state.fun < 1


result = pyhybrid.minimize(f, f.bounds, method="de", seed=1, callback=report)
print(result.message)
