"""How often each level occurs in groups of rows."""

import numpy as np

from catclust.data import kernels
from catclust.data.compact import CompactCodes, Stored, row_blocks
from catclust.runtime.arrays import FloatArray, IntArray

_ROWS_PER_BLOCK = 30_000
_TALLIED_FROM = 100_000  # cells; with fewer, a second kernel is not worth its time to load


def count_levels(
    stored: Stored, offsets: IntArray, weights: FloatArray, labels: IntArray, n_groups: int
) -> FloatArray:
    """The weight of each level in each group, shape (n_groups, offsets[-1]). Label -1 is left out."""
    counts = np.zeros((n_groups, offsets[-1]))
    if isinstance(stored, CompactCodes) and (weights % 1 == 0).all():
        for label, weight in set(zip(labels.tolist(), weights.tolist(), strict=True)):
            if label >= 0:
                counts[label] += weight * stored.part((labels == label) & (weights == weight)).count_levels(
                    offsets
                )
        return counts
    is_tallied = stored.size >= _TALLIED_FROM and np.diff(offsets).max() <= kernels.FEW_LEVELS
    count = kernels.count_few_levels if is_tallied else kernels.count_levels
    for rows, codes in row_blocks(stored, _ROWS_PER_BLOCK):
        count(
            np.ascontiguousarray(codes), offsets, weights[rows].copy(), labels[rows].astype(np.int64), counts
        )
    return counts
