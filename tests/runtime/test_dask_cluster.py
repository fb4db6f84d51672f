"""Against a real scheduler and two worker processes that start with nothing compiled."""

import gc
import json
import os
import signal
import socket
import threading
from concurrent.futures import CancelledError
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
import psutil
import pytest

import catclust
from catclust.cli.running import run
from catclust.data import partitions
from catclust.runtime import dask_cluster
from catclust.runtime.errors import TooLargeError
from catclust.runtime.parallel import run_tasks, time_limit, workers
from tests import dask_tasks
from tests.dask_cluster import real_cluster, wait_until
from tests.methods.estimators import quick
from tests.support import planted


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with real_cluster(tmp_path_factory.mktemp("cluster"), n_workers=2) as started:
        yield started


@pytest.fixture
def rows():
    return planted((120, 90, 60), missing=0.02)[0]


def on(cluster, function, shared, tasks):
    with workers(client=cluster.client):
        return list(run_tasks(function, shared, tasks, portable=True))


def test_the_test_cluster_listens_on_loopback_only(cluster):
    sockets = [own for process in cluster.processes for own in psutil.Process(process.pid).net_connections()]
    assert {own.laddr.ip for own in sockets if own.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


@pytest.mark.parametrize("method", ["ensemble", "subspace", "latent-class", "kmodes", "evidence", "auto"])
def test_methods_run_on_workers_with_the_local_result(cluster, method, rows):
    before = cluster.n_finished()
    remote = quick(method, n_clusters=3).fit(rows, client=cluster.client)
    assert cluster.n_finished() > before
    assert any(cluster.cache.rglob("*.nbc")), "the workers compiled for themselves"
    local = quick(method, n_clusters=3).fit(rows)
    for name in ("labels_", "nearest_", "probability_", "outlier_score_", "linkage_matrix_"):
        np.testing.assert_array_equal(getattr(remote, name, None), getattr(local, name, None))


def test_forward_searches_run_on_workers_with_the_local_result(cluster, rows):
    before = cluster.n_finished()
    remote = catclust.forward_search(rows, client=cluster.client)
    between = cluster.n_finished()
    model = catclust.ForwardSearch().fit(rows, client=cluster.client)
    assert before < between < cluster.n_finished()
    np.testing.assert_array_equal(remote.min_dissimilarity, catclust.forward_search(rows).min_dissimilarity)
    np.testing.assert_array_equal(model.labels_, catclust.ForwardSearch().fit(rows).labels_)


def test_results_come_in_order_from_both_workers(cluster):
    tasks, pids = zip(*on(cluster, dask_tasks.after_a_nap, 0.02, range(40)), strict=True)
    assert tasks == tuple(range(40))
    assert set(pids) == set(cluster.workers)


def test_shared_data_is_sent_once_and_released(cluster, recwarn):
    data = dask_tasks.Counted(np.arange(3_000_000))  # more than one message may hold
    with workers(client=cluster.client):
        for offset in (1000, 2000):
            found = run_tasks(dask_tasks.look_up, (data, offset), range(10), portable=True)
            assert list(found) == list(range(offset, offset + 10))
        assert cluster.n_tasks() > 0
    assert data.n_sent == 1
    assert not [warning for warning in recwarn if "large" in str(warning.message)]
    wait_until(lambda: cluster.n_tasks() == 0, seconds=20)


def test_our_errors_come_back_as_themselves(cluster):
    with pytest.raises(TooLargeError, match=r"^Task 3 is too large\.$"):
        on(cluster, dask_tasks.refuse, 3, range(20))
    gc.collect()
    wait_until(lambda: cluster.n_tasks() == 0, seconds=20)


def test_a_time_limit_ends_the_wait(cluster):
    with pytest.raises(CancelledError), time_limit(0.3):
        on(cluster, dask_tasks.after_a_nap, 0.2, range(1000))


def test_partitioned_data_gives_the_local_result(cluster, rows, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(partitions, "_MOST_ROWS", 150)
    monkeypatch.chdir(tmp_path)
    frame = dd.from_pandas(pd.DataFrame(rows).add_prefix("q"), npartitions=5)
    remote = catclust.LatentClass(3).fit(frame, client=cluster.client)
    expected = catclust.LatentClass(3).fit(frame).labels_.compute()
    pd.testing.assert_series_equal(remote.labels_.compute(scheduler=cluster.client), expected)

    frame.to_parquet("data")
    command, scheduler = ["cluster", "data", "--method", "latent-class", "-k", "3"], cluster.address
    assert run([*command, "--no-report", "-o", "local"]) == 0
    before = cluster.n_finished()
    assert run([*command, "--no-report", "-o", "remote", "--scheduler", scheduler]) == 0
    assert cluster.n_finished() >= before + 10  # five files, sampled and then labelled
    assert Path("remote/labels.csv").read_bytes() == Path("local/labels.csv").read_bytes()
    assert json.loads(Path("remote/summary.json").read_text())["n_rows"] == len(rows)

    before = cluster.n_finished()
    assert run(["predict", "remote", "data", "-o", "again.csv", "--scheduler", scheduler]) == 0
    assert cluster.n_finished() == before + 5
    assert pd.read_csv("again.csv").equals(pd.read_csv("local/labels.csv").drop(columns="reason"))
    assert run(["compare", "data", "--method", "kmodes", "-k", "3", "--scheduler", scheduler]) == 0
    assert cluster.n_finished() > before + 10


def test_an_unreachable_scheduler_is_one_message(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(dask_cluster, "_SECONDS_TO_CONNECT", 0.5)
    (tmp_path / "a.csv").write_text("a,b\nx,y\nz,w\n")
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))  # held, but not listening
        closed = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        for address in (closed, closed.replace("tcp", "nonsense"), ""):
            arguments = [str(tmp_path / "a.csv"), "-o", str(tmp_path / "out"), "--scheduler", address]
            assert run(["cluster", *arguments]) == 2
            (message,) = capsys.readouterr().err.splitlines()
            assert message.startswith(f"Error: Cannot reach a Dask scheduler at {address!r}")
    assert not (tmp_path / "out").exists()


def test_what_is_no_open_client_is_refused(cluster, rows):
    from distributed import Client

    with pytest.raises(catclust.CatclustError, match=r"must be a blocking distributed\.Client"):
        catclust.KModes(2).fit(rows, client=cluster.address)
    with Client(cluster.address, set_as_default=False) as closed:
        pass
    with pytest.raises(catclust.CatclustError, match="closed or lost"):
        catclust.KModes(2).fit(rows, client=closed)


@pytest.mark.parametrize(
    ("source", "message"),
    [("raise ImportError", "cannot import catclust"), ("__version__ = '0.0.1'", "has catclust 0.0.1")],
)
def test_a_worker_without_our_version_is_refused(cluster, rows, tmp_path, source, message):
    (tmp_path / "catclust.py").write_text(source)
    unfit = cluster.add_workers(1, first_on_path=tmp_path)
    try:
        with pytest.raises(catclust.CatclustError, match=f"worker tcp://127.0.0.1:[0-9]+ {message}"):
            catclust.KModes(2).fit(rows, client=cluster.client)
    finally:
        cluster.kill(*unfit)


def test_losing_workers_and_then_the_scheduler(cluster, rows, monkeypatch):
    """One story, and the last in this file, since it takes the cluster apart."""
    client, model = cluster.client, catclust.EnsembleClustering(3, n_members=300)
    expected, before = model.fit(rows).linkage_matrix_, cluster.n_finished()
    finished_at_kill = []

    def kill_a_worker_that_holds_the_data():
        wait_until(lambda: cluster.n_finished() >= before + 10)
        holder = next(own for key, own in client.who_has().items() if key.startswith("Parcel") and own)[0]
        cluster.kill(cluster.workers[client.run(os.getpid, workers=[holder])[holder]])
        finished_at_kill.append(cluster.n_finished() - before)

    killer = threading.Thread(target=kill_a_worker_that_holds_the_data)
    killer.start()
    np.testing.assert_array_equal(model.fit(rows, client=client).linkage_matrix_, expected)
    killer.join()
    assert finished_at_kill[0] < 300

    with workers(client=client):  # the only copy of the data dies between two calls
        data = dask_tasks.Counted(np.arange(100)), 0
        assert list(run_tasks(dask_tasks.look_up, data, [7], portable=True)) == [7]
        cluster.kill(*cluster.workers.values())
        cluster.add_workers(1)
        assert list(run_tasks(dask_tasks.look_up, data, [8], portable=True)) == [8]

    monkeypatch.setattr(dask_cluster, "_SECONDS_WITHOUT_WORKERS", 0.5)
    with workers(client=client):
        results = run_tasks(dask_tasks.after_a_nap, 0.05, range(1000), portable=True)
        next(results)
        cluster.kill(*cluster.workers.values())
        with pytest.raises(catclust.CatclustError, match="has had no workers"):
            list(results)
    with pytest.raises(catclust.CatclustError, match=f"Start some with: dask worker {cluster.address}"):
        model.fit(rows, client=client)

    cluster.add_workers(1)
    with workers(client=client):
        results = run_tasks(dask_tasks.after_a_nap, 0.05, range(1000), portable=True)
        next(results)
        cluster.scheduler.send_signal(signal.SIGKILL)
        with pytest.raises(catclust.CatclustError, match="closed or lost"):
            list(results)
