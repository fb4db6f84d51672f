"""Scoring rows by one table look-up per column, as likelihoods, modes and silhouettes all do."""

import numpy as np

from catclust.data.patterns import Patterns
from catclust.methods.cell_kernels import sum_cells
from catclust.runtime.arrays import FloatArray
from catclust.runtime.jit import lane_width
from catclust.runtime.parallel import for_blocks


def cell_table(per_cell: FloatArray) -> FloatArray:
    """(n_classes, n_cells) in the layout that kernels take.

    That is a row per cell, two spare rows of zeros for missing and unseen cells (see `Patterns.cells`), and a
    column per class, padded to whole vector lanes.
    """
    n_classes, n_cells = per_cell.shape
    table = np.zeros((n_cells + 2, lane_width(n_classes)))
    table[:n_cells, :n_classes] = per_cell.T
    return table


def sum_over_cells(patterns: Patterns, per_cell: FloatArray) -> FloatArray:
    """For each row and class, the sum of `per_cell` (n_classes, n_cells) over the row's levels."""
    table, cells = cell_table(per_cell), patterns.cells
    out = np.empty((len(patterns), len(per_cell)))
    for_blocks(
        lambda start, stop: sum_cells(cells[start:stop], table, out[start:stop]),
        len(patterns),
        patterns.n_columns * table.shape[1] / 4,
    )
    return out
