"""The ensembles beside the same loops over SciPy, on two threads, and as tables widen. All are synthetic."""

import math
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import pdist, squareform

import catclust
from benchmarks.common import Result, tall_table, timed
from benchmarks.speed._beside import peak_bytes, timing
from catclust.explain.scores import classification_rate
from catclust.simulate.ensembles import sequence_groups

N_MEMBERS = 200


def run() -> Iterator[Result]:
    rows, truth = tall_table(2000)
    yield _against_scipy(catclust.EnsembleClustering, _scipy_bootstrap, rows, truth, 5)
    narrow, wide = (sequence_groups((10,) * 5, 0.25, np.random.default_rng(0), n) for n in (50_000, 500_000))
    yield _against_scipy(catclust.SubspaceEnsemble, _scipy_subspaces, narrow.table.codes, narrow.labels, 30)
    yield _two_threads(catclust.EnsembleClustering, catclust.CategoricalTable(rows))
    yield _two_threads(catclust.SubspaceEnsemble, wide.table)
    yield _ten_times_the_columns(narrow.table.codes, wide.table.codes)


def _fit(method: type, rows: Any, n_clusters: int, n_jobs: int) -> np.ndarray:
    return method(n_clusters, n_members=N_MEMBERS, n_jobs=n_jobs).fit_predict(rows)


def _against_scipy(method: type, members, rows: np.ndarray, truth: np.ndarray, times: float) -> Result:
    k = truth.max() + 1
    ours = timing(partial(_fit, method, rows, k))
    peer_seconds, labels = timed(lambda: _scipy_consensus(members(rows), len(rows), k), repeats=1)
    rate, peer_rate = classification_rate(truth, ours.result), classification_rate(truth, labels)
    work = f"`{method.__name__}`, 200 members, {len(rows):,} x {rows.shape[1]:,}, against the loop over SciPy"
    quality = f"classification rate {rate:.3f} against {peer_rate:.3f}"
    return ours.beside(peer_seconds, work, times, quality, rate >= peer_rate - 0.02)


def _scipy_member(rows: np.ndarray, size: int) -> np.ndarray:
    return fcluster(linkage(pdist(rows, "hamming"), "average"), size, "maxclust")


def _scipy_bootstrap(rows: np.ndarray) -> Iterator[np.ndarray]:
    rng, n = np.random.default_rng(0), len(rows)
    for _ in range(N_MEMBERS):
        held, labels = np.unique(rng.integers(n, size=n)), np.zeros(n, np.int8)
        labels[held] = _scipy_member(rows[held], rng.integers(2, math.isqrt(n) + 1))
        yield labels


def _scipy_subspaces(rows: np.ndarray) -> Iterator[np.ndarray]:
    rng = np.random.default_rng(0)
    for _ in range(N_MEMBERS):
        columns = np.arange(rows.shape[1])
        for _ in range(2):
            columns = np.flatnonzero(np.bincount(rng.choice(columns, len(columns))))
        yield _scipy_member(rows.take(columns, axis=1), rng.integers(2, 11))


def _scipy_consensus(members: Iterable[np.ndarray], n: int, n_clusters: int) -> np.ndarray:
    """Label 0 is a row that a member does not hold."""
    parted, compared = np.zeros((2, n, n), np.uint8)
    for labels in members:
        both = np.outer(labels > 0, labels > 0)
        compared += both
        parted += both & (labels[:, None] != labels)
    tree = linkage(squareform(parted / np.maximum(compared, 1)), "average")
    return fcluster(tree, n_clusters, "maxclust")


def _two_threads(method: type, rows: catclust.CategoricalTable) -> Result:
    # In turns, so that a slow spell of the machine falls on both.
    runs = [[timed(partial(_fit, method, rows, 5, n_jobs), 1) for n_jobs in (1, 2)] for _ in range(9)]
    (one, labels), (two, same) = (min(each, key=lambda run: run[0]) for each in zip(*runs, strict=True))
    is_equal = np.array_equal(labels, same)
    return Result(
        f"`{method.__name__}`, {len(rows):,} x {rows.shape[1]:,} already encoded, two threads against one",
        "1.7x",
        f"{one / two:.2f}x ({two:.2f} s against {one:.2f} s); {'equal' if is_equal else 'unequal'} labels",
        one / two >= 1.7 and is_equal,
    )


def _ten_times_the_columns(narrow: np.ndarray, wide: np.ndarray) -> Result:
    fits = [partial(_fit, catclust.SubspaceEnsemble, rows, 5, -1) for rows in (narrow, wide)]
    (before, after), (less, more) = [timed(fit)[0] for fit in fits], map(peak_bytes, fits)
    return Result(
        "`SubspaceEnsemble`, 50 rows, from 50,000 to 500,000 columns",
        "at most 12x time and memory",
        f"{after / before:.1f}x time ({after:.2f} s), {more / less:.1f}x memory ({more / 1e6:.0f} MB)",
        max(after / before, more / less) <= 12,
    )
