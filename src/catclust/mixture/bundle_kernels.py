"""The passes of `bundles.py`, which describes their arrays.

In a combination the bundle's first column is the highest digit, and a cell without a level is its column's
last digit. A panel's table holds the combinations of its first bundle, then those of its second, and so on.
"""

import numpy as np

from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.jit import add_row, add_to_rows, kernel, subroutine, sum_rows

_ROWS = 32  # whose cells stay in the cache while their columns go by


@kernel
def combine(codes: IntArray, starts: IntArray, radices: IntArray, first_row: int, entries: IntArray) -> None:
    """Fill the `entries` of the rows from `first_row` on."""
    n_panels, _, n_bundles = entries.shape
    digits = np.empty(_ROWS, np.int64)
    for top in range(0, len(codes), _ROWS):
        block = codes[top : top + _ROWS]
        for panel in range(n_panels):
            n_earlier = 0
            for place in range(n_bundles):
                bundle, size = panel * n_bundles + place, 1
                digits.fill(0)
                for j in range(np.uint64(starts[bundle]), np.uint64(starts[bundle + 1])):
                    radix = radices[j]
                    size *= radix
                    for i in range(len(block)):
                        digits[i] = digits[i] * radix + (block[i, j] if block[i, j] >= 0 else radix - 1)
                for i in range(len(block)):
                    entries[panel, np.uint64(first_row + top + i), place] = n_earlier + digits[i]
                n_earlier += size


@subroutine
def list_members(
    starts: IntArray, radices: IntArray, offsets: IntArray, members: IntArray
) -> tuple[int, int]:
    """List the levels in each combination of one panel, as pairs of its entry and a category.

    Returns the numbers of entries and of pairs.
    """
    n_entries = n_pairs = 0
    for bundle in range(len(starts) - 1):
        size = 1
        for j in range(starts[bundle], starts[bundle + 1]):
            size *= radices[j]
        span = size
        for j in range(starts[bundle], starts[bundle + 1]):
            run = span // radices[j]
            for first in range(n_entries, n_entries + size, span):
                for level in range(offsets[j + 1] - offsets[j]):
                    for entry in range(first + level * run, first + (level + 1) * run):
                        members[np.uint64(n_pairs), 0] = entry
                        members[np.uint64(n_pairs), 1] = offsets[j] + level
                        n_pairs += 1
            span = run
        n_entries += size
    return n_entries, n_pairs


@kernel
def sum_levels(
    entries: IntArray,
    starts: IntArray,
    radices: IntArray,
    offsets: IntArray,
    members: IntArray,
    scratch: FloatArray,
    table: FloatArray,
    sums: FloatArray,
) -> None:
    """Add to ``sums[i]`` the rows of `table` for the levels of row i."""
    n_bundles = entries.shape[2]
    for panel in range(len(entries)):
        own, own_starts = entries[panel], starts[panel * n_bundles : (panel + 1) * n_bundles + 1]
        n_entries, n_pairs = list_members(own_starts, radices, offsets, members)
        scratch[:n_entries].fill(0.0)
        for pair in range(n_pairs):
            add_row(scratch, members[pair, 0], table, members[pair, 1])
        for i in range(len(own)):
            sum_rows(scratch, own, i, sums)


@kernel
def add_to_levels(
    entries: IntArray,
    starts: IntArray,
    radices: IntArray,
    offsets: IntArray,
    members: IntArray,
    scratch: FloatArray,
    values: FloatArray,
    table: FloatArray,
) -> None:
    """Add ``values[i]`` to the rows of `table` for the levels of row i."""
    n_bundles = entries.shape[2]
    for panel in range(len(entries)):
        own, own_starts = entries[panel], starts[panel * n_bundles : (panel + 1) * n_bundles + 1]
        n_entries, n_pairs = list_members(own_starts, radices, offsets, members)
        scratch[:n_entries].fill(0.0)
        for i in range(len(own)):
            add_to_rows(scratch, own, i, values)
        for pair in range(n_pairs):
            add_row(table, members[pair, 1], scratch, members[pair, 0])
