import logging
import os
import time

import pytest
from runs import BOX, bits, bowl, is_running

import pyhybrid
from pyhybrid._workers import cluster as dask_pool

distributed = pytest.importorskip("distributed")

QUICK = {"method": "de", "seed": 1, "max_evals": 100, "options": {"pop_size": 25}}
LOOPBACK = {
    "protocol": "tcp",
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    "threads_per_worker": 1,
    "silence_logs": logging.CRITICAL,
}


def test_a_worker_is_killed_mid_run(tmp_path):
    marker = tmp_path / "alive"
    marker.touch()

    def fun(x):
        if ((x - 1) ** 2).sum() < 3:
            try:
                marker.unlink()
                os.kill(os.getpid(), 9)
            except FileNotFoundError:
                pass
        return ((x - 1) * (x - 1)).sum()

    with (
        distributed.LocalCluster(n_workers=2, **LOOPBACK) as cluster,
        cluster.get_client() as client,
    ):
        result = pyhybrid.minimize(fun, BOX, workers=client, **QUICK)
        assert not marker.exists()
        assert bits(result) == bits(pyhybrid.minimize(bowl, BOX, **QUICK))
        with pytest.raises(ZeroDivisionError):
            pyhybrid.minimize(lambda x: 1 / 0, BOX, workers=client, **QUICK)
        marker.touch()
        result = pyhybrid.minimize(fun, BOX, workers=client, asynchronous=True, **QUICK)
        assert (result.nfev, result.nfail, marker.exists()) == (100, 0, False)
        assert client.submit(abs, -1).result() == 1


def test_a_timeout_ends_the_evaluation_and_spares_the_worker(tmp_path):
    def fun(x):
        if x[0] == 0:
            (tmp_path / "id").write_text(str(os.getpid()))
            time.sleep(100)
        return x[0]

    with (
        distributed.LocalCluster(n_workers=1, processes=False, **LOOPBACK) as cluster,
        cluster.get_client() as client,
    ):
        settings = {"x0": [[0], [2]], "max_evals": 2, "timeout": 0.3, "on_error": "skip"}
        result = pyhybrid.minimize(fun, [(0, 5)], workers=client, **settings)
    assert (result.fun, result.nfail, is_running((tmp_path / "id").read_text())) == (2, 1, False)


def test_a_cluster_that_loses_every_worker_does_not_hang(monkeypatch):
    monkeypatch.setattr(dask_pool, "_DESERTED_SECONDS", 0.1)
    with (
        distributed.LocalCluster(n_workers=1, processes=False, **LOOPBACK) as cluster,
        cluster.get_client() as client,
        pytest.raises(RuntimeError, match="lost all its workers") as caught,
    ):
        settings = QUICK | {
            "max_evals": 10**6,
            "callback": lambda state: cluster.scale(0) and False,
        }
        pyhybrid.minimize(bowl, BOX, workers=client, **settings)
    assert caught.value.pyhybrid_result.nfev >= 50
