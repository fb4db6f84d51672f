"""A real ``dask scheduler`` and ``dask worker`` processes, with every listener on loopback."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager

from tests.support import ROOT

_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class RealCluster:
    """Processes that log into `folder` and compile into an empty cache there."""

    def __init__(self, folder):
        self.folder, self.processes, self.workers = folder, [], {}
        self.cache = folder / "kernels"

    def start_scheduler(self):
        from distributed import Client

        about = self.folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", str(about))
        wait_until(lambda: about.exists() and about.read_text().rstrip().endswith("}"))
        self.address = json.loads(about.read_text())["address"]
        self.client = Client(self.address, timeout=5, set_as_default=False)

    def add_workers(self, count, first_on_path=None):
        """Start workers and wait for them. Modules in the folder `first_on_path` hide the installed ones."""
        expected = len(self.client.nthreads()) + count
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", str(self.folder)]
        started = [self._start("worker", self.address, *options, path=first_on_path) for _ in range(count)]
        self.workers |= {process.pid: process for process in started}
        self.client.wait_for_workers(expected, timeout=120)
        return started

    def kill(self, *workers):
        for worker in workers:
            worker.kill()
            worker.wait()
            del self.workers[worker.pid]
        wait_until(lambda: len(self.client.nthreads()) == len(self.workers))

    def n_tasks(self):
        """How many tasks and pieces of data the scheduler still knows."""
        return self.client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))

    def n_finished(self, name="catclust_task"):
        """How many tasks of this name workers have run so far."""

        def count(dask_scheduler):
            prefix = dask_scheduler.task_prefixes.get(name)
            return 0 if prefix is None else prefix.state_counts["memory"]

        return self.client.run_on_scheduler(count)

    def _start(self, *arguments, path=None):
        environment = os.environ | {
            "NUMBA_CACHE_DIR": str(self.cache),
            "PYTHONPATH": os.pathsep.join(str(folder) for folder in (path, ROOT) if folder),
            "OMP_NUM_THREADS": "1",
        }
        with (self.folder / f"{len(self.processes)}-{arguments[0]}.log").open("wb") as log:
            command = [sys.executable, "-m", "dask", *arguments, *_LOOPBACK]
            process = subprocess.Popen(command, cwd=self.folder, env=environment, stdout=log, stderr=log)
        self.processes.append(process)
        return process


@contextmanager
def real_cluster(folder, n_workers):
    cluster = RealCluster(folder)
    try:
        cluster.start_scheduler()
        with cluster.client:
            if n_workers:
                cluster.add_workers(n_workers)
            yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
