"""The part of a very tall table on which a fit is judged."""

from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from catclust.data import kernels
from catclust.data.sorting import sorting_order
from catclust.data.table import CategoricalTable
from catclust.methods.base import CategoricalClusterer
from catclust.runtime.arrays import IntArray
from catclust.runtime.memory import release_memory

_VERY_TALL = 2_000_000
_ENOUGH_ROWS, _ENOUGH_OF_A_GROUP = 250_000, 1000  # the refits and tests draw some thousands from these
_MULTIPLIER = 0x5851F42D4C957F2D  # any large odd number; products wrap around


def thinned(model: CategoricalClusterer, table: CategoricalTable) -> tuple[Any, CategoricalTable]:
    """The model and its table with every so-manyth row, in an order that depends on the rows' content alone.

    Both come back whole unless the table is very tall, and half of its smallest group would be enough.
    """
    if table.n_rows < _VERY_TALL:
        return model, table
    smallest = np.bincount(model.labels_ + 1, minlength=model.n_clusters_ + 1)[1:].min()
    step = min(table.n_rows // _ENOUGH_ROWS, smallest // _ENOUGH_OF_A_GROUP)
    if step < 2:
        return model, table
    rows = np.sort(sorting_order(_hashes(table))[::step])
    fit = replace(model.fit_, assignment=model.fit_.assignment.take(rows))
    part = table.take(rows)
    release_memory()
    return copy(model).adopt(fit), part


def _hashes(table: CategoricalTable) -> IntArray:
    hashes = np.zeros(table.n_rows, np.int64)
    kernels.extend_keys(table.codes, 0, np.full(table.n_columns, _MULTIPLIER), 0, table.n_columns, hashes)
    for values in (table.weights, *table.reading.numbers.values()):
        if values is not None:
            hashes *= _MULTIPLIER
            hashes += np.asarray(values, np.float64).view(np.int64)
    return hashes
