"""Evaluate on a Dask cluster: pip install ".[dask]"

With no argument this starts two workers on this machine. To use your own cluster, give its
scheduler's address: python dask_cluster.py tcp://HOST:8786
"""

import sys

from distributed import Client

import pyhybrid


def model(x):
    return ((x - 1) ** 2).sum()


def connect():
    if len(sys.argv) > 1:
        return Client(sys.argv[1])
    return Client(n_workers=2, threads_per_worker=1, dashboard_address="127.0.0.1:0")


if __name__ == "__main__":
    with connect() as client:
        print(pyhybrid.minimize(model, [(-5, 5)] * 4, workers=client, max_evals=100, seed=1))
