"""Rows in a form that is quick to go through again and again, as EM does.

A few neighbouring columns are *bundled* into one, whose levels are their combinations, so that one look-up
serves them all. A *panel* of bundles has a table small enough for the processor's nearest cache, and all rows
go through one panel before the next. Sums equal those of `lookup.py` but for rounding.
"""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from catclust.data.compact import lowest_codes, row_blocks
from catclust.data.patterns import Patterns
from catclust.mixture import bundle_kernels
from catclust.mixture.lookup import aligned_zeros
from catclust.runtime.arrays import FloatArray, IntArray

_WORTHWHILE_FROM = 100_000  # cells
_MOST_LEVELS = 1000  # of one column
_MOST_COMBINATIONS, _ROWS_PER_COMBINATION = 64, 16
_MOST_COLUMNS, _BUNDLES_PER_PANEL = 16, 8
_ROWS_PER_BLOCK = 30_000


@dataclass(frozen=True, eq=False)
class Bundles:
    """The bundles of a block of rows. Tables have the layout of `lookup.lookup_table`."""

    rows: slice
    entries: IntArray  # uint16 (n_panels, n_rows, n_bundles): each combination's row in the panel's table
    starts: IntArray  # each bundle's first column, and last the number of columns; some are empty
    radices: IntArray  # of each column: its levels, and one more if it has a cell without a level
    offsets: IntArray  # as in `Patterns`

    def sums(self, table: FloatArray) -> FloatArray:
        """For each row, the sum of the rows of `table` for its levels."""
        sums = aligned_zeros(self.entries.shape[1], table.shape[1])
        bundle_kernels.sum_levels(*self._arrays(table), table, sums)
        return sums

    def add_to_levels(self, values: FloatArray, table: FloatArray) -> None:
        """Add ``values[i]`` to the rows of `table` for the levels of row i."""
        bundle_kernels.add_to_levels(*self._arrays(table), values, table)

    def _arrays(
        self, table: FloatArray
    ) -> tuple[IntArray, IntArray, IntArray, IntArray, IntArray, FloatArray]:
        n_entries = self.entries.shape[2] * max(_MOST_COMBINATIONS, self.radices.max())
        members = np.empty((n_entries * np.diff(self.starts).max(), 2), np.int64)
        scratch = aligned_zeros(n_entries, table.shape[1])
        return self.entries, self.starts, self.radices, self.offsets, members, scratch


_KNOWN: WeakKeyDictionary[Patterns, list[Bundles]] = WeakKeyDictionary()


def is_worth_bundling(patterns: Patterns) -> bool:
    """Whether `bundles_of` pays."""
    return patterns.stored.size >= _WORTHWHILE_FROM and patterns.n_levels.max() <= _MOST_LEVELS


def are_bundled(patterns: Patterns) -> bool:
    """Whether `bundles_of` is known already."""
    return patterns in _KNOWN


def bundles_of(patterns: Patterns) -> list[Bundles]:
    """The bundles of a table, by blocks of rows. They are made once."""
    if (known := _KNOWN.get(patterns)) is None:
        known = _KNOWN[patterns] = _made(patterns)
    return known


def _made(patterns: Patterns) -> list[Bundles]:
    radices = patterns.n_levels.astype(np.int64) + (lowest_codes(patterns.stored) < 0)
    starts = _bundle_starts(radices, min(_MOST_COMBINATIONS, len(patterns) // _ROWS_PER_COMBINATION))
    n_panels = -(-len(starts) // _BUNDLES_PER_PANEL)
    n_bundles = -(-len(starts) // n_panels)
    padded = np.full(n_panels * n_bundles + 1, len(radices))
    padded[: len(starts)] = starts
    made = []
    for first in range(0, len(patterns), _ROWS_PER_BLOCK):
        block = patterns.take(rows := slice(first, first + _ROWS_PER_BLOCK))
        entries = np.empty((n_panels, len(block), n_bundles), np.uint16)
        for own, codes in row_blocks(block.stored):
            bundle_kernels.combine(codes, padded, radices, own.start, entries)
        made.append(Bundles(rows, entries, padded, radices, patterns.offsets))
    return made


def _bundle_starts(radices: IntArray, most_combinations: int) -> list[int]:
    starts, size = [0], 1
    for column, radix in enumerate(radices.tolist()):
        if column and (size * radix > most_combinations or column - starts[-1] == _MOST_COLUMNS):
            starts.append(column)
            size = 1
        size *= radix
    return starts
