"""What comes before any number of clusters is tried: the sample, its loners, and the ways to cut it."""

from copy import deepcopy
from typing import NamedTuple

import numpy as np

from catclust.data.patterns import Patterns, as_row_counts
from catclust.methods.auto.candidates import SOURCES
from catclust.methods.auto.loners import find_loners
from catclust.methods.auto.sample import Sample, draw_sample
from catclust.methods.auto.trials import Candidates
from catclust.methods.refit import Memo
from catclust.runtime.arrays import IntArray

MOST_CLUSTERS = 500
"""Without a limit of the user's. The candidates are made on four times as many rows."""


class Groundwork(NamedTuple):
    """What the search for groups starts from."""

    candidates: Candidates
    loners: IntArray  # the positions of the rows that were taken out of the sample
    rng: np.random.Generator  # for the steps that follow


def groundwork(patterns: Patterns, fewest: int, rng: np.random.Generator, memo: Memo | None) -> Groundwork:
    """With room for `fewest` clusters. Fits of the same rows with the same seed may share a `memo`."""
    known: Groundwork | None = None if memo is None else memo.get(__name__)
    if known is None:
        sample, loners, is_general = _sample_without_loners(patterns, fewest, rng)
        known = Groundwork(Candidates(sample, SOURCES, rng), loners, rng)
        if not sample.is_wide:  # the distances are the bulk of a sample, and have served
            known.candidates.sample = sample._replace(distances=np.zeros((0, 0)))
        if memo is None or not is_general:
            return known
        memo[__name__] = known
    elif fewest > min(MOST_CLUSTERS, len(known.candidates.sample.core)):
        return groundwork(patterns, fewest, rng, None)
    return known._replace(rng=deepcopy(known.rng))


def _sample_without_loners(
    patterns: Patterns, fewest: int, rng: np.random.Generator
) -> tuple[Sample, IntArray, bool]:
    """The sample, the positions of its loners, and whether both are what any lesser `fewest` would give."""
    sample = draw_sample(patterns, rng, max(fewest, MOST_CLUSTERS))
    is_loner = find_loners(sample, rng)
    rows = sample.core_rows[~is_loner]
    is_general = fewest <= min(MOST_CLUSTERS, len(rows))
    if not is_loner.any() or len(rows) < fewest or not len(patterns.take(rows).varying):
        return sample, rows[:0], is_general
    rest = as_row_counts(patterns).take(rows, sample.core.weights[~is_loner])
    others = draw_sample(rest, rng, MOST_CLUSTERS)
    others = others._replace(rows=rows[others.rows], core_rows=rows[others.core_rows])
    return others, sample.core_rows[is_loner], is_general
