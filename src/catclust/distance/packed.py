"""Rows packed into bits, 64 columns to a word."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from catclust.data.levels import MISSING, UNSEEN, offsets_of
from catclust.distance import kernels
from catclust.runtime.arrays import BoolArray, FloatArray, IntArray
from catclust.runtime.memory import require_memory
from catclust.runtime.parallel import for_blocks


@dataclass(frozen=True, eq=False)
class Packed:
    """A table's codes as bit planes: two cells differ if any plane differs.

    Columns are ordered by their number of levels, so that each word has only the planes it needs. A
    constant column needs none, and if it is also complete it is not stored, only counted. Rows run along
    the last axis, so one row is compared with many in vector instructions.
    """

    planes: IntArray  # uint64 (n_planes, n_rows); word w has planes plane_starts[w]:plane_starts[w + 1]
    observed: IntArray  # uint64 (n_words, n_rows), or (0, n_rows) if no cell is missing
    plane_starts: IntArray
    columns: IntArray  # the table's column at each bit
    mask: IntArray  # uint64 (n_words,): the bits that take part
    n_always_compared: int  # columns that take part and that `observed` does not count

    def __len__(self) -> int:
        return self.planes.shape[1]

    @property
    def arrays(self) -> tuple[IntArray, IntArray, IntArray, IntArray, int]:
        """The leading arguments of the kernels."""
        return self.planes, self.observed, self.plane_starts, self.mask, self.n_always_compared

    def take(self, rows: IntArray) -> "Packed":
        """Some of the rows."""
        return replace(self, planes=self.planes.take(rows, axis=1), observed=self.observed.take(rows, axis=1))

    def subspace(self, chosen: BoolArray) -> "Packed":
        """The same bits, compared only on the table's columns marked in `chosen`. Nothing is copied."""
        bits = np.zeros(len(self.mask) * 64, dtype=bool)
        bits[: len(self.columns)] = chosen[self.columns]
        n_counted = np.count_nonzero(bits) if len(self.observed) else 0
        mask = np.packbits(bits, bitorder="little").view("<u8").astype(np.uint64)
        return replace(self, mask=mask, n_always_compared=int(np.count_nonzero(chosen) - n_counted))

    def condensed(self, dtype: Any = np.float64) -> FloatArray:
        """The distances of all pairs, in the order of SciPy's `pdist`."""
        n = len(self)
        n_pairs = n * (n - 1) // 2
        require_memory(
            n_pairs * np.dtype(dtype).itemsize,
            f"The distances between all pairs of {n:,} rows",
            "Use fewer rows, or a method that needs no such matrix: auto, forward, ensemble or kmodes.",
        )
        out = np.empty(n_pairs, dtype)
        for_blocks(
            lambda start, stop: kernels.fill_condensed(*self.arrays, start, stop, out), n, self._cost(n)
        )
        return out

    def between(self, rows: IntArray, start: int = 0, stop: int | None = None) -> FloatArray:
        """Distances from each of `rows` to rows `start` to `stop`, shape (len(rows), stop - start)."""
        rows = np.asarray(rows, dtype=np.int64)
        out = np.empty((len(rows), (len(self) if stop is None else stop) - start))
        for_blocks(
            lambda first, last: kernels.fill_rectangle(
                *self.arrays, rows[first:last], start, out[first:last]
            ),
            len(rows),
            self._cost(out.shape[1]),
        )
        return out

    def _cost(self, n_others: int) -> float:
        return n_others * (2 + (len(self.planes) + len(self.observed)) / 4)


def pack(codes: IntArray, n_levels: IntArray) -> Packed:
    """Pack rows of codes. An unseen cell (-2) differs from every level."""
    n_rows, n_columns = codes.shape
    lowest = codes.min(axis=0, initial=0)
    n_planes = np.ceil(np.log2(np.maximum(n_levels + (lowest == UNSEEN), 1))).astype(np.int64)
    has_missing = lowest.min() == MISSING or (lowest.min() == UNSEEN and bool((codes == MISSING).any()))
    stored = np.flatnonzero((n_planes > 0) | (lowest < 0))
    columns = stored[np.argsort(-n_planes[stored], kind="stable")]
    plane_starts = offsets_of(n_planes[columns[::64]])
    n_words = len(plane_starts) - 1
    planes = np.empty((plane_starts[-1], n_rows), np.uint64)
    observed = np.empty((n_words if has_missing else 0, n_rows), np.uint64)
    for_blocks(
        lambda start, stop: kernels.pack_rows(
            codes, columns, n_levels, plane_starts, planes, observed, start, stop
        ),
        n_rows,
        4 * len(columns),
    )
    unmasked = Packed(planes, observed, plane_starts, columns, np.zeros(n_words, np.uint64), 0)
    return unmasked.subspace(np.ones(n_columns, dtype=bool))
