"""The pass of `lookup.py` for rows of very many columns.

The table of such a model outgrows the nearest caches, so many rows go through each part of it together.
Every sum has its terms in the same order as in the plain pass, and so the same value.
"""

import numpy as np

from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.jit import add_row, kernel

_ROWS = 32  # that are taken at a time


@kernel
def sum_levels(codes: IntArray, offsets: IntArray, table: FloatArray, sums: FloatArray) -> None:
    """Add to ``sums[i]`` the rows of `table` for the levels of row i. Both are whole lanes wide."""
    spare = offsets[-1]
    for first in range(0, len(codes), _ROWS):
        for j in range(np.uint64(codes.shape[1])):
            offset = offsets[j]
            for i in range(np.uint64(first), np.uint64(min(first + _ROWS, len(codes)))):
                code = codes[i, j]
                add_row(sums, i, table, offset + code if code >= 0 else spare)
