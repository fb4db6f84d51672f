"""The default method beside StepMix, and how its time and memory grow."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import catclust
from benchmarks import peers
from benchmarks.common import SUITE, Result, labelled_table, tall_table, timed
from benchmarks.speed._beside import peak_bytes, timing
from benchmarks.speed.latent_class import TALL_STEPS
from catclust.explain.scores import ari

_WHOLE_PROCESS = """
import catclust
from benchmarks.common import tall_table
catclust.AutoCluster().fit(tall_table(1_000_000)[0])
print(next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1])
"""


def run() -> Iterator[Result]:
    yield _million_rows()
    yield _suite()
    yield _growth("100,000 to 1,000,000 rows", tall_table(100_000)[0], tall_table(1_000_000)[0])
    yield _growth("50,000 to 500,000 columns of 50 rows", _wide_table(50_000), _wide_table(500_000))
    frame, _ = labelled_table("connect4")
    seconds, model = timed(lambda: catclust.AutoCluster().fit(frame), repeats=1)
    yield Result(
        "`AutoCluster` on connect4, 67,557 x 42", "runs", f"{seconds:.1f} s; k = {model.n_clusters_}", True
    )


def _million_rows() -> Result:
    rows, truth = tall_table(1_000_000)
    ours = timing(lambda n_jobs: catclust.AutoCluster(n_jobs=n_jobs).fit(rows), repeats=1)
    peer_seconds, peer = timed(lambda: peers.stepmix(rows, 8, max_iter=TALL_STEPS), repeats=1)
    root = Path(__file__).resolve().parents[2]
    gigabytes = int(subprocess.check_output([sys.executable, "-c", _WHOLE_PROCESS], cwd=root)) * 1024 / 1e9
    quality = (
        f"{gigabytes:.2f} GB for the process; k = {ours.result.n_clusters_}; "
        f"ARI {ari(truth, ours.result.nearest_):.3f} against {ari(truth, peer.labels):.3f}; "
        f"StepMix cut at {TALL_STEPS} steps"
    )
    work = "`AutoCluster`, k unknown, synthetic 1,000,000 x 30 in 1.5 GB, against one StepMix start"
    return ours.beside(peer_seconds, work, 1, quality, gigabytes < 1.5 and ours.result.n_clusters_ == 8)


def _suite() -> Result:
    frames, truths = zip(*map(labelled_table, SUITE), strict=True)
    codes = [peers.peer_codes(frame) for frame in frames]
    ours = timing(
        lambda n_jobs: [catclust.AutoCluster(n_jobs=n_jobs).fit(c).nearest_ for c in codes], repeats=2
    )
    peer_seconds, fits = timed(
        lambda: [[peers.stepmix(c, k) for k in range(1, 11)] for c in codes], repeats=1
    )
    by_bic = [min(fit, key=lambda one: one.bic).labels for fit in fits]
    own_ari, peer_ari = (np.mean(list(map(ari, truths, found))) for found in (ours.result, by_bic))
    work = "`AutoCluster`, k unknown, accuracy suite, against one StepMix start for each k from 1 to 10"
    return ours.beside(
        peer_seconds, work, 5, f"mean ARI {own_ari:.2f} against {peer_ari:.2f}", own_ari >= peer_ari
    )


def _wide_table(n_columns: int) -> Any:
    """Five synthetic groups of ten rows, with 70% of cells redrawn at random."""
    rng = np.random.default_rng(0)
    modes = rng.integers(4, size=(5, n_columns), dtype=np.int8).repeat(10, axis=0)
    return np.where(rng.random(modes.shape) < 0.7, rng.integers(4, size=modes.shape, dtype=np.int8), modes)


def _growth(work: str, small: Any, large: Any) -> Result:
    (before, _), (after, model) = (
        timed(lambda d=d: catclust.AutoCluster().fit(d), 2) for d in (small, large)
    )
    held = [peak_bytes(lambda d=d: catclust.AutoCluster().fit(d)) for d in (small, large)]
    times, memory = after / before, held[1] / held[0]
    measured = f"time {times:.1f}x (to {after:.1f} s); memory {memory:.1f}x; k = {model.n_clusters_}"
    return Result(f"`AutoCluster`, {work}", "at most 12x", measured, max(times, memory) <= 12)
