import os
import socket
import sys
import time

import pytest

from graphcode_core import parallel, registry
from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import collect_notices, notice
from graphcode_core.parallel import parallel_map
from graphcode_core.protocols.reports import Report
from graphcode_tasks.select.task import select

STUDY = {"group": "arm", "permutations": 4, "bootstrap": 2, "estimators": ["stepwise"]}


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as started:
        yield started


@pytest.fixture(params=["processes", "cluster"])
def elsewhere(request):
    if request.param == "processes":
        return {"jobs": 2}
    return {"scheduler": request.getfixturevalue("cluster").scheduler_address}


def test_results_come_one_by_one():
    done = []
    results = parallel_map(done.append, range(3))
    next(results)
    assert done == [0]


def test_workers_get_registered_plugins_and_return_notices(elsewhere):
    class Unpackaged(Report):
        name = "unpackaged"

        def render(self, result, path):
            return result * 2

    def work(item):
        notice(f"item {item}")
        return registry.get("report", "unpackaged").render(item, None), os.getpid()

    registry.register(Unpackaged())
    with collect_notices() as notices:
        doubles, processes = zip(*parallel_map(work, range(5), **elsewhere), strict=True)
    assert doubles == (0, 2, 4, 6, 8) and os.getpid() not in processes
    assert notices == [f"item {item}" for item in range(5)]


def test_a_study_is_the_same_as_in_one_process(two_groups, elsewhere):
    assert select(two_groups, **STUDY, **elsewhere) == select(two_groups, **STUDY)


def test_a_workers_error_comes_back(elsewhere):
    with pytest.raises(GraphcodeError, match="no report 'a'"):
        list(parallel_map(lambda name: registry.get("report", name), "aa", **elsewhere))


def test_a_killed_dask_worker_changes_nothing(cluster, two_groups, tmp_path):
    marker, client = tmp_path / "killed", os.getpid()

    def work(seed):
        if seed == 1 and os.getpid() != client and not marker.exists():
            marker.touch()
            os._exit(1)
        return select(two_groups, seed=seed, **STUDY)

    results = list(parallel_map(work, range(3), scheduler=cluster.scheduler_address))
    assert marker.exists() and results == list(map(work, range(3)))


def test_a_dead_process_is_explained():
    with pytest.raises(GraphcodeError, match="worker process died"):
        list(parallel_map(os._exit, [1, 1], jobs=2))


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(GraphcodeError, match="'dask' extra"):
        list(parallel_map(abs, [1], scheduler="unused"))


def test_a_scheduler_that_does_not_answer(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(parallel, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = "tcp://{}:{}".format(*reserved.getsockname())
        with pytest.raises(GraphcodeError, match="No Dask scheduler answers"):
            list(parallel_map(abs, [1], scheduler=address))


@pytest.fixture
def impatient(monkeypatch):
    """Dask's client and workers try to reach a closed scheduler until these times are up."""
    monkeypatch.setattr(parallel, "_CONNECT_SECONDS", 2)
    with pytest.importorskip("dask.config").set({"distributed.comm.timeouts.connect": "2s"}):
        yield


@pytest.mark.usefixtures("impatient")
def test_a_scheduler_that_is_lost_is_named():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as started:
        results = parallel_map(time.sleep, [0.2] * 50, scheduler=started.scheduler_address)
        next(results)
        started.sync(started.scheduler.close)
        with pytest.raises(GraphcodeError, match=r"scheduler at .* was lost"):
            list(results)
