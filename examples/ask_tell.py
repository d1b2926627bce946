"""Drive the loop yourself: start from earlier results, and tell each value as it comes in."""

from concurrent.futures import ThreadPoolExecutor, as_completed

import pyhybrid


def simulate(x):
    """One run gives both the beam's mass and by how much its stress is over the limit."""
    width, height = x
    return width * height, 600 / (width * height**2) - 1


optimizer = pyhybrid.Optimizer([(2, 10), (2, 30)], inequalities=1, max_evals=1000, seed=1)

for x in [5, 15], [3, 20]:
    optimizer.tell(x, *simulate(x))

with ThreadPoolExecutor(4) as threads:
    while not optimizer.done:
        jobs = {threads.submit(simulate, x): x for x in optimizer.ask()}
        for job in as_completed(jobs):
            optimizer.tell(jobs[job], *job.result())

print(optimizer.result)
