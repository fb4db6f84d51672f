"""The pass of `cell_sums.py`."""

import numpy as np

from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.jit import kernel, sum_rows


@kernel
def sum_cells(cells: IntArray, table: FloatArray, out: FloatArray) -> None:
    """``out[i] = table[cells[i]].sum(axis=0)``, without the padding."""
    totals = np.empty(table.shape[1])
    for i in range(cells.shape[0]):
        sum_rows(table, cells, i, totals)
        for k in range(out.shape[1]):
            out[i, k] = totals[k]
