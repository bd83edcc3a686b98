"""Simulations on a Dask cluster of local processes."""

import socket
import sys

import pytest

from sdfxl import InputError
from sdfxl.engines.simulation import cluster as cluster_module
from sdfxl.engines.simulation.cluster import on_cluster
from sdfxl.engines.simulation.settings import reporting_progress
from sdfxl.engines.simulation.simulator import Job
from sdfxl.functions import MC_AVAIL, MC_SUMMARY
from sdfxl.functions.cache import clear_models
from tests.simulation.tables import PLANT, PLANT_LOGIC, table

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")


def local_cluster(workers, processes):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=processes,
        protocol="tcp",
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        worker_dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=50,
    )


@pytest.fixture(scope="module")
def small_cluster():
    with local_cluster(1, processes=False) as cluster:
        yield cluster


def summary(runs):
    clear_models()
    return MC_SUMMARY(PLANT, PLANT_LOGIC, 2000, runs, 5)


def test_worker_lost_in_mid_run_changes_no_digit():
    expected, killed_at = summary(100_000), []
    with local_cluster(2, processes=True) as cluster:

        def kill_a_worker(done, planned):
            if done > planned // 10 and not killed_at:
                killed_at.append(done)
                psutil.Process(next(iter(cluster.workers.values())).pid).kill()

        with on_cluster(cluster.scheduler_address), reporting_progress(kill_a_worker):
            assert summary(100_000) == expected
    assert killed_at[0] < 90_000


def test_refusal_on_a_worker_reaches_the_user(small_cluster):
    # Too rare for the trial run at home to meet.
    rows = table({"Name": "A", "Law": "FIXED(0)", "MTTR": 0, "Off_when": "B"}, {"Name": "B", "Rate": 1e-3})
    with on_cluster(small_cluster.scheduler_address), pytest.raises(InputError, match=r"'A'.*same instant"):
        MC_AVAIL(rows, None, 1)


def test_interrupt_frees_the_workers(small_cluster):
    [worker] = small_cluster.workers.values()

    def interrupt(done, planned):
        if worker.state.executing_count and any(
            "run_task" in task.key for task in list(worker.state.executing)
        ):
            raise KeyboardInterrupt

    with on_cluster(small_cluster.scheduler_address):
        with reporting_progress(interrupt), pytest.raises(KeyboardInterrupt):
            MC_AVAIL(table({"Name": "A", "MTTF": 1, "MTTR": 1}), None, 9e7, 100)
        on_workers = summary(300)
    assert on_workers == summary(300)
    assert not worker.state.executing


def test_worker_of_another_version_is_refused():
    with pytest.raises(InputError, match="another version"):
        cluster_module._checked(Job(None, None, 0), "another fingerprint")


def test_scheduler_with_no_worker():
    with (
        local_cluster(0, processes=False) as cluster,
        on_cluster(cluster.scheduler_address, worker_seconds=0.2),
        pytest.raises(InputError, match="no worker"),
    ):
        summary(100)


def test_scheduler_that_stops_in_mid_run():
    with local_cluster(1, processes=False) as cluster:
        stopped = []

        def stop(done, planned):
            if not stopped:
                stopped.append(cluster.close())

        with (
            on_cluster(cluster.scheduler_address, connect_seconds=1),
            reporting_progress(stop),
            pytest.raises(InputError, match="still running"),
        ):
            summary(1_000_000)


def test_scheduler_that_does_not_answer():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(InputError, match="no Dask scheduler answers"), on_cluster(address, 0.3):
            pass


def test_missing_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"sdfxl\[cluster\]"), on_cluster(""):
        pass
