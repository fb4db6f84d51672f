"""Rows that are far from everything, each other included, as unrelated isolates are beside outbreaks.

However many they are, they are no group. They are set aside before the search, in which any clustering would
have to put them somewhere.
"""

import numpy as np

from catclust.methods.auto.sample import Sample
from catclust.mixture.association import is_association_left
from catclust.mixture.trimming import SMALLEST_GROUP, smallest_group
from catclust.runtime.arrays import BoolArray, FloatArray

_FAR = 2 / 3  # of a row's median distance: its nearest neighbour is then hardly nearer than any row
_ROWS_PER_BLOCK = 32


def find_loners(sample: Sample, rng: np.random.Generator) -> BoolArray:
    """Which rows of the core are loners. There are none unless the other rows lie in tight groups."""
    core, none = sample.core, np.zeros(len(sample.core), bool)
    if len(core) <= SMALLEST_GROUP:
        return none
    blocks = [slice(start, start + _ROWS_PER_BLOCK) for start in range(0, len(core), _ROWS_PER_BLOCK)]
    found = [_neighbours(sample.distances[rows], core.weights[rows]) for rows in blocks]
    nearest, is_far = map(np.concatenate, zip(*found, strict=True))
    # Fewer are left to the outlier scores.
    if is_far.sum() < SMALLEST_GROUP or core.weights[~is_far].sum() < max(
        2, smallest_group(core.total_weight)
    ):
        return none
    are_tight = np.median(nearest[~is_far]) < (1 - _FAR) * np.median(nearest[is_far])
    # The rows of a diverse population are far apart too, but if there are two, their columns are associated.
    return (
        is_far
        if are_tight and not is_association_left(core.take(is_far), np.ones((is_far.sum(), 1)), rng)
        else none
    )


def _neighbours(distances: FloatArray, weights: FloatArray) -> tuple[FloatArray, BoolArray]:
    """From some rows' distances to all: that to the nearest neighbour, and whether even that one is far."""
    others = distances.copy()
    others[np.arange(len(others)), others.argmin(axis=1)] = np.inf  # the row itself
    nearest = np.where(weights >= 2, 0.0, others.min(axis=1))  # a repeated row is its own neighbour
    # Counting is several times quicker than finding the medians.
    is_near = np.multiply(_FAR, distances, out=others) < nearest[:, None]
    return nearest, is_near.sum(axis=1, dtype=np.int32) > distances.shape[1] // 2
