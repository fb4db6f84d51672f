"""Codes in two bits a cell, for genomes and genotypes that would not fit in a byte a cell.

A table and its patterns keep `Stored` codes: an array, or `CompactCodes`. Indexing either gives an array, and
the functions here take either. Whatever asks for all `codes` at once gets them unpacked.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from catclust.data import compact_kernels, kernels
from catclust.data.levels import MISSING
from catclust.runtime.arrays import BoolArray, FloatArray, IntArray
from catclust.runtime.memory import require_memory
from catclust.runtime.parallel import check_cancelled, for_blocks

COMPACT_FROM = 32_000_000
"""Cells. Fewer are kept as an array."""

_CELLS_PER_BLOCK = 1_900_000


@dataclass(frozen=True, eq=False)
class CompactCodes:
    """Some rows and columns of a store of two-bit values. Parts and recodings share the store."""

    bits: IntArray  # uint8 (n_stored_rows, n_bytes): four values to a byte, the first in the lowest bits
    rows: IntArray  # the stored row of each row
    places: IntArray  # the stored column of each column
    meanings: IntArray  # int8 (n_columns, 4): the code that each value stands for
    plain_columns: IntArray  # ascending: those with more than four codes, whose bits mean nothing
    plain: IntArray  # int8 (n_rows, len(plain_columns)): their codes

    dtype = np.dtype(np.int8)

    @classmethod
    def of(cls, bits: IntArray, meanings: IntArray) -> "CompactCodes":
        """A whole store, without plain columns."""
        none = np.zeros((len(bits), 0), np.int8)
        return cls(bits, np.arange(len(bits)), np.arange(len(meanings)), meanings, np.arange(0), none)

    @property
    def shape(self) -> tuple[int, int]:
        """(n_rows, n_columns)."""
        return len(self.rows), len(self.places)

    @property
    def size(self) -> int:
        """The number of cells."""
        return len(self.rows) * len(self.places)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, key: Any) -> IntArray:
        """As an array is indexed, by rows or by rows and columns. Two lists must come from `np.ix_`."""
        keys = key if isinstance(key, tuple) else (key, slice(None))
        rows, columns = (own if isinstance(own, slice) else np.ravel(own) for own in keys)
        is_single = [not isinstance(own, slice) and np.ndim(own) == 0 for own in keys]
        return self.part(rows, columns).unpacked()[tuple(0 if own else slice(None) for own in is_single)]

    def part(self, rows: Any = slice(None), columns: Any = slice(None)) -> "CompactCodes":
        """Some rows and columns, each given as a slice, a mask or positions."""
        part = replace(self, rows=np.ascontiguousarray(self.rows[rows]), plain=self.plain[rows])
        if isinstance(columns, slice) and columns == slice(None):
            return part
        chosen = np.arange(*columns.indices(len(self.places))) if isinstance(columns, slice) else columns
        chosen = np.flatnonzero(chosen) if np.asarray(chosen).dtype == bool else np.asarray(chosen, np.int64)
        plain_columns = np.flatnonzero(np.isin(chosen, self.plain_columns))
        plain = part.plain[:, self.plain_columns.searchsorted(chosen[plain_columns])]
        meanings = self.meanings.take(chosen, axis=0)
        return CompactCodes(self.bits, part.rows, self.places[chosen], meanings, plain_columns, plain)

    def unpacked(self) -> IntArray:
        """The codes as a new array."""
        out, meanings = np.empty(self.shape, np.int8), self.meanings.view(np.uint32).ravel()
        for_blocks(
            lambda start, stop: compact_kernels.unpack(
                self.bits, self.rows[start:stop], self.places, meanings, out[start:stop]
            ),
            len(out),
            len(meanings),
        )
        out[:, self.plain_columns] = self.plain
        return out

    @cached_property
    def array(self) -> IntArray:
        """The same, made once."""
        work = f"Holding all {len(self):,} rows of {self.shape[1]:,} columns at once"
        require_memory(self.size, work, "Use fewer columns, or the default method.")
        return self.unpacked()

    def count_levels(self, offsets: IntArray) -> IntArray:
        """How many rows have each level of each column."""
        counted, sources = self.places, np.arange(len(self.places))
        if len(self.places) > 4 * self.bits.shape[1]:  # columns share stored ones
            counted, sources = np.arange(4 * self.bits.shape[1]), self.places
        by_value = np.zeros((len(counted), 4), np.int32)
        for start in range(0, len(self), compact_kernels.MOST_ROWS):
            check_cancelled()
            rows = self.rows[start : start + compact_kernels.MOST_ROWS]
            compact_kernels.count_values(self.bits, rows, counted, by_value)
        counts = np.zeros((1, offsets[-1]))
        compact_kernels.add_by_meaning(by_value, sources, self._packed_meanings(), offsets, counts[0])
        plain, ones = np.ascontiguousarray(self.plain), np.ones(len(self))
        kernels.count_levels(plain, offsets[self.plain_columns], ones, np.zeros(len(self), np.int64), counts)
        return counts[0]

    def row_sums(self, offsets: IntArray, per_level: FloatArray) -> FloatArray:
        """For each row, the sum of what its levels have in `per_level`."""
        terms = np.zeros((4 * self.bits.shape[1], 4))
        compact_kernels.add_terms(per_level, offsets, self._packed_meanings(), self.places, terms)
        sums = row_sums(np.ascontiguousarray(self.plain), offsets[self.plain_columns], per_level)
        for_blocks(
            lambda start, stop: compact_kernels.sum_values(
                self.bits, self.rows[start:stop], terms, sums[start:stop]
            ),
            len(sums),
            len(terms) / 4,
        )
        return sums

    def _packed_meanings(self) -> IntArray:
        meanings = self.meanings.copy()
        meanings[self.plain_columns] = MISSING
        return meanings


Stored = IntArray | CompactCodes


def as_array(stored: Stored) -> IntArray:
    """All codes at once."""
    return stored.array if isinstance(stored, CompactCodes) else stored


def settled(stored: Stored) -> Stored:
    """An array in C order, unless the codes are compact and many."""
    if isinstance(stored, CompactCodes):
        return stored if stored.size >= COMPACT_FROM else stored.unpacked()
    return np.ascontiguousarray(stored)


def take_rows(stored: Stored, rows: Any) -> Stored:
    """Some rows, given as a slice, a mask or positions."""
    if isinstance(stored, CompactCodes):
        return settled(stored.part(rows))
    are_positions = isinstance(rows, np.ndarray) and rows.dtype.kind in "iu"
    return settled(stored.take(rows, axis=0) if are_positions else stored[rows])  # `take` is quicker


def take_columns(stored: Stored, columns: Any) -> Stored:
    """Some columns, given in the same ways."""
    if isinstance(stored, CompactCodes):
        return settled(stored.part(columns=columns))
    are_positions = not isinstance(columns, slice) and np.asarray(columns).dtype.kind == "i"
    return settled(stored.take(columns, axis=1) if are_positions else stored[:, columns])


def row_blocks(stored: Stored, most_rows: int | None = None) -> Iterator[tuple[slice, IntArray]]:
    """Runs of rows, with their codes as an array. An array is one run, unless it has over `most_rows`."""
    size = max(1, _CELLS_PER_BLOCK // stored.shape[1] if isinstance(stored, CompactCodes) else len(stored))
    size = min(size, most_rows or size)
    for start in range(0, len(stored), size):
        check_cancelled()
        yield slice(start, start + size), stored[start : start + size]


def has_value(stored: Stored) -> BoolArray:
    """Which rows have a cell that is not missing. For nearly all, the first cell tells."""
    found: BoolArray = stored[:, 0] != MISSING
    others = np.flatnonzero(~found)
    for rows, codes in row_blocks(take_rows(stored, others)):
        found[others[rows]] = (codes != MISSING).any(axis=1)
    return found


def row_sums(stored: Stored, offsets: IntArray, per_level: FloatArray) -> FloatArray:
    """For each row, the sum of ``per_level[offsets[j] + code]`` over its cells that have a level."""
    per_level = np.ascontiguousarray(per_level, np.float64)
    if isinstance(stored, CompactCodes):
        return stored.row_sums(offsets, per_level)
    sums = np.empty(len(stored))
    for_blocks(
        lambda start, stop: kernels.sum_levels(stored[start:stop], offsets, per_level, sums[start:stop]),
        len(sums),
        stored.shape[1],
    )
    return sums


def lowest_codes(stored: Stored) -> IntArray:
    """The least code of each column, or 0 if that is less."""
    lowest = np.zeros(stored.shape[1], stored.dtype)
    for _, codes in row_blocks(stored):
        np.minimum(lowest, codes.min(axis=0, initial=0), out=lowest)
    return lowest


def looked_up(
    stored: Stored, columns: IntArray, firsts: IntArray, table: IntArray, dtype: DTypeLike
) -> Stored:
    """Column t is ``table[firsts[t] + 1 + codes[:, columns[t]]]``, missing cells (-1) included."""
    if isinstance(stored, CompactCodes) and dtype == np.int8:
        part = stored.part(columns=columns)
        meanings = np.empty_like(part.meanings)
        for value in range(4):  # one that no cell has may mean anything
            meanings[:, value] = table.take(firsts + 1 + part.meanings[:, value], mode="clip")
        plain = table[firsts[part.plain_columns] + 1 + part.plain].astype(np.int8)
        return settled(replace(part, meanings=meanings, plain=plain))
    out = np.empty((len(stored), len(columns)), dtype)
    for rows, codes in row_blocks(stored):
        kernels.look_up(codes, columns, firsts, table, out[rows])
    return out
