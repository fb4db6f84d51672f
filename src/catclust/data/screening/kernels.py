"""The distinct texts of every column, in two passes over the cells."""

from catclust.runtime.arrays import IntArray
from catclust.runtime.jit import kernel


@kernel
def count_distinct(columns: IntArray, last_seen: IntArray, n_distinct: IntArray) -> None:
    """Count the distinct values in each row of `columns`. `last_seen` starts as -1 for every value."""
    for j in range(columns.shape[0]):
        for i in range(columns.shape[1]):
            if last_seen[columns[j, i]] != j:
                last_seen[columns[j, i]] = j
                n_distinct[j] += 1


@kernel
def number_distinct(
    columns: IntArray, offsets: IntArray, slots: IntArray, entries: IntArray, counts: IntArray
) -> None:
    """List each column's distinct values from ``entries[offsets[j]]`` on, in order of appearance.

    `counts` gets their frequencies, and `columns` is overwritten with each cell's place in its column's
    list. `slots` starts as -1 for every value.
    """
    for j in range(columns.shape[0]):
        start = end = offsets[j]
        for i in range(columns.shape[1]):
            value = columns[j, i]
            if slots[value] < start:
                slots[value] = end
                entries[end] = value
                end += 1
            counts[slots[value]] += 1
            columns[j, i] = slots[value] - start
