"""LatentClass beside StepMix: the same starts in number, no smoothing, and each its default stopping rule."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import catclust
from benchmarks import peers
from benchmarks.common import SUITE, Result, labelled_table, tall_table, timed

N_STARTS = 2
# On the tall table a poor StepMix start crawls on for minutes. Cutting it short only flatters its time.
TALL_STEPS = 40


def run() -> Iterator[Result]:
    tall = [tall_table(100_000)]
    suite = [labelled_table(name) for name in SUITE]
    catclust.LatentClass(8).fit(tall[0][0][:500])
    peers.stepmix(peers.peer_codes(suite[0][0]), 2)
    for work, tables, steps in (
        (f"100,000 x 30 synthetic (StepMix cut at {TALL_STEPS} steps)", tall, TALL_STEPS),
        ("accuracy suite", suite, 1000),
    ):
        for threads, n_jobs in (("all threads", None), ("one thread", 1)):
            with threadpool_limits(n_jobs):
                ours, theirs = np.array([_measure(*table, n_jobs, steps) for table in tables]).sum(axis=0)
            yield Result(
                f"LatentClass, {work}, {N_STARTS} starts, against StepMix, {threads}",
                "10 times as fast",
                f"{theirs[0] / ours[0]:.0f} times ({ours[0]:.2f} s, {theirs[0]:.1f} s); log-likelihood "
                f"{ours[1]:,.0f}, {theirs[1]:,.0f}; "
                f"ARI {ours[2] / len(tables):.3f}, {theirs[2] / len(tables):.3f}",
                bool(theirs[0] >= 10 * ours[0]),
            )


def _measure(data: Any, truth: Any, n_jobs: int | None, peer_steps: int) -> list[list[float]]:
    """Seconds, log-likelihood and ARI: ours, then StepMix's. Only our time includes encoding."""
    n_classes, codes = len(set(truth)), peers.peer_codes(data)
    model = catclust.LatentClass(n_classes, n_init=N_STARTS, smoothing=0, n_jobs=n_jobs)
    seconds, _ = timed(lambda: model.fit(data))
    peer_seconds, peer = timed(
        lambda: peers.stepmix(codes, n_classes, N_STARTS, max_iter=peer_steps), repeats=1
    )
    return [
        [seconds, model.log_likelihood_, catclust.ari(truth, model.labels_)],
        [peer_seconds, peer.log_likelihood, catclust.ari(truth, peer.labels)],
    ]
