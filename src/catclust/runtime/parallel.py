"""The one place that decides how work is spread.

A public entry point opens `workers`; the code below it hands independent tasks to `run_tasks`. Tasks are
cut, and their seeds drawn, without regard to the number of workers, and results come back in task order, so
an answer never depends on how it was spread.
"""

import math
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral
from typing import Any, TypeVar

from catclust.runtime.dask_cluster import DaskClient, DaskCluster
from catclust.runtime.errors import CatclustError
from catclust.runtime.progress import Reporter, reporting_to, stage

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")

_CELLS_FOR_THREADS = 12_000


@dataclass(frozen=True)
class _Workers:
    n_threads: int
    cluster: DaskCluster | None = None
    cancelled: threading.Event | None = None
    deadline: float = math.inf  # on the monotonic clock
    pool: ThreadPoolExecutor | None = None  # new threads for each batch of tasks would be slow to get a core


_workers: ContextVar[_Workers | None] = ContextVar("catclust_workers", default=None)
if hasattr(os, "register_at_fork"):  # a child has none of its parent's threads
    os.register_at_fork(after_in_child=lambda: _workers.set(None))


def _available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # joblib and batch systems give each process its share of the machine through this variable.
    share = os.environ.get("OMP_NUM_THREADS", "")
    return min(cores, int(share)) if share.isdecimal() and int(share) > 0 else cores


def _current() -> _Workers:
    return _workers.get() or _Workers(_available_cores())


@contextmanager
def _using(setting: _Workers) -> Iterator[None]:
    token = _workers.set(setting)
    try:
        yield
    finally:
        _workers.reset(token)


@contextmanager
def workers(n_jobs: int | None = None, client: DaskClient = None) -> Iterator[None]:
    """Run the enclosed work on `n_jobs` threads, and its portable tasks on a Dask `client`.

    None keeps what an enclosing call chose, or else all cores. -1 is all cores, -2 all but one.
    """
    outer = _current()
    if n_jobs is None:
        n_threads = outer.n_threads
    elif isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise CatclustError(f"n_jobs (--jobs) must be a number of threads, or -1 for all; got {n_jobs!r}.")
    else:
        n_threads = int(n_jobs) if n_jobs > 0 else max(1, _available_cores() + 1 + int(n_jobs))
    with (
        _cluster_of(client, outer.cluster) as cluster,
        _pool_of(n_threads, outer) as pool,
        _using(replace(outer, n_threads=n_threads, cluster=cluster, pool=pool)),
    ):
        yield


@contextmanager
def _pool_of(n_threads: int, outer: _Workers) -> Iterator[ThreadPoolExecutor]:
    """Its threads start when they are first needed."""
    if outer.pool is not None and outer.n_threads == n_threads:
        yield outer.pool
        return
    pool = ThreadPoolExecutor(n_threads, thread_name_prefix="catclust")
    try:
        yield pool
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


@contextmanager
def _cluster_of(client: DaskClient, outer: DaskCluster | None) -> Iterator[DaskCluster | None]:
    if client is None or (outer is not None and outer.client is client):
        yield outer
        return
    cluster = DaskCluster(client)
    try:
        with stage("Waiting for Dask workers"):
            cluster.check_ready(check_cancelled)
        yield cluster
    finally:
        cluster.release()


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """End the enclosed work with CancelledError at its first `check_cancelled` after `seconds`."""
    with _using(replace(_current(), deadline=time.monotonic() + seconds)):
        yield


def thread_count() -> int:
    """How many tasks run at once here. For estimates of memory only: results must not depend on it."""
    return _current().n_threads


def check_cancelled() -> None:
    """Stop a task whose caller has gone. Call it between kernel calls in any loop that can take a second."""
    setting = _workers.get()
    if setting is None:
        return
    if time.monotonic() > setting.deadline or (setting.cancelled is not None and setting.cancelled.is_set()):
        raise CancelledError


def run_tasks(
    function: Callable[[Shared, Task], Result],
    shared: Shared,
    tasks: Sequence[Task] | Iterator[Task],
    *,
    description: str | None = None,
    portable: bool = False,
    n_cells: float = math.inf,
    most_ahead: int | None = None,
) -> Iterator[Result]:
    """Yield ``function(shared, task)`` for each task, in order, a few tasks ahead of the consumer.

    Tasks that are large may come from an iterator, and no more than `most_ahead` of them are then held.

    A `description` shows progress. Tasks that are `portable` may run in other processes, when there is a
    Dask client: `function` must then be a module-level function that only returns its result, and `shared`
    (or each item, if it is a plain tuple) is sent once while `workers` is open, so it must not change.
    Work started inside a task is silent, and starts no threads of its own. Tasks that fit a
    table may give its `n_cells`. If it is small they run one after another: their time is spent in Python,
    where threads only wait for each other. Take all results before leaving `workers`.
    """
    setting = _current()
    n_tasks = len(tasks) if isinstance(tasks, Sized) else None
    if portable and setting.cluster is not None:
        results = setting.cluster.run(partial(_run_alone, function), shared, list(tasks), check_cancelled)
    elif n_cells < _CELLS_FOR_THREADS:
        results = _in_turn(function, shared, tasks, replace(setting, n_threads=1, pool=None))
    elif setting.n_threads > 1 and n_tasks not in (0, 1):
        results = _on_threads(function, shared, tasks, setting, most_ahead or 4 * setting.n_threads)
    else:
        results = _in_turn(function, shared, tasks, setting)
    with stage(description, n_tasks) if description else nullcontext(lambda steps: None) as advance:
        for result in results:
            advance(1)
            yield result


def compute(delayed: list[Any]) -> list[Any]:
    """The values of Dask's delayed objects: from the client if there is one, else as Dask is set up."""
    import dask

    setting = _current()
    if setting.cluster is not None:
        return setting.cluster.compute(delayed, check_cancelled)
    return list(dask.compute(*delayed, num_workers=setting.n_threads))


def for_blocks(function: Callable[[int, int], object], n_items: int, cost_per_item: float) -> None:
    """Call ``function(start, stop)`` over ``range(n_items)`` on threads, for work that fills an array.

    `cost_per_item` is a rough count of operations; it keeps a block to some milliseconds.
    """
    size = max(1, int(8e6 / max(cost_per_item, 1)))
    starts = range(0, n_items, size)
    for _ in run_tasks(lambda _, start: function(start, min(start + size, n_items)), None, starts):
        pass


def _run_one(
    function: Callable[[Shared, Task], Result], shared: Shared, task: Task, inner: _Workers
) -> Result:
    with _using(inner), reporting_to(Reporter()):
        check_cancelled()
        return function(shared, task)


def _run_alone(function: Callable[[Shared, Task], Result], shared: Shared, task: Task) -> Result:
    return _run_one(function, shared, task, _Workers(1))


def _in_turn(
    function: Callable[[Shared, Task], Result], shared: Shared, tasks: Iterable[Task], setting: _Workers
) -> Iterator[Result]:
    for task in tasks:
        yield _run_one(function, shared, task, setting)  # a lone task may use the idle threads


def _on_threads(
    function: Callable[[Shared, Task], Result],
    shared: Shared,
    tasks: Iterable[Task],
    setting: _Workers,
    most_ahead: int,
) -> Iterator[Result]:
    cancelled, n_threads = threading.Event(), setting.n_threads
    inner = replace(setting, n_threads=1, cancelled=cancelled, pool=None)
    pending: deque[Future[Result]] = deque()
    with _pool_of(n_threads, setting) as pool:
        try:
            for future in _submitted(pool, partial(_run_one, function, shared, inner=inner), tasks):
                pending.append(future)
                if len(pending) >= min(most_ahead, 4 * n_threads):
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            cancelled.set()  # which ends the tasks that are yet to start, too


def _submitted(
    pool: ThreadPoolExecutor, function: Callable[[Task], Result], tasks: Iterable[Task]
) -> Iterator[Future[Result]]:
    """An error in getting a task waits its turn, so that the first error is the same on any threads."""
    try:
        for task in tasks:
            yield pool.submit(function, task)
    except Exception as error:
        failed: Future[Result] = Future()
        failed.set_exception(error)
        yield failed
