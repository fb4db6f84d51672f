"""The passes of `compact.py`. Indices are unsigned where the test for negative ones would slow a loop."""

import numpy as np

from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.jit import kernel, subroutine

MOST_ROWS = 255  # that `count_values` takes, since it counts in bytes
_BYTES_AT_ONCE = 256


@subroutine
def is_run(places: IntArray) -> bool:
    """Whether some stored columns follow one another."""
    n_breaks = 0
    for j in range(1, len(places)):
        n_breaks += places[j] != places[0] + j
    return len(places) > 0 and n_breaks == 0


@subroutine
def spread(held: IntArray, values: IntArray) -> None:
    """Give each value of some stored bytes a byte of `values`, which is uint32."""
    for k in range(len(held)):
        byte = np.uint32(held[k])
        values[k] = (byte | byte << 6 | byte << 12 | byte << 18) & 0x03030303


@subroutine
def row_values(row: IntArray, places: IntArray, in_one_run: bool, scratch: IntArray) -> IntArray:
    """The values of one stored row at `places`, in `scratch`: uint32 of len(row) + len(places) // 4 + 1."""
    every, chosen = scratch.view(np.uint8), scratch[len(row) :].view(np.uint8)[: len(places)]
    if in_one_run:
        spread(row[places[0] // 4 : places[-1] // 4 + 1], scratch)
        return every[places[0] % 4 : places[0] % 4 + len(places)]
    if len(places) > len(row) // 2:
        spread(row, scratch)
        for j in range(len(places)):
            chosen[j] = every[np.uint64(places[j])]
    else:
        for j in range(len(places)):
            chosen[j] = (row[places[j] >> 2] >> (2 * (places[j] & 3))) & 3
    return chosen


@kernel
def unpack(bits: IntArray, rows: IntArray, places: IntArray, meanings: IntArray, out: IntArray) -> None:
    """The codes of some rows. `meanings` has each column's four codes as the bytes of a uint32."""
    scratch, in_one_run = np.empty(bits.shape[1] + len(places) // 4 + 1, np.uint32), is_run(places)
    for i in range(len(rows)):
        values, codes = row_values(bits[rows[i]], places, in_one_run, scratch), out[i]
        for j in range(len(values)):
            codes[j] = np.int8(meanings[j] >> np.uint32(8 * (values[j] & 3)))


@kernel
def count_values(bits: IntArray, rows: IntArray, places: IntArray, counts: IntArray) -> None:
    """Add to ``counts[j, value]`` the number of `rows` that have it."""
    scratch, in_one_run = np.empty(bits.shape[1] + len(places) // 4 + 1, np.uint32), is_run(places)
    tallies = np.zeros(len(places), np.uint32)
    for row in rows:
        values = row_values(bits[row], places, in_one_run, scratch)
        for j in range(len(values)):
            tallies[j] += np.uint32(1 << (8 * (values[j] & 3)))
    for j in range(len(places)):
        for value in range(4):
            counts[j, value] += (tallies[j] >> (8 * value)) & 255


@kernel
def sum_values(bits: IntArray, rows: IntArray, terms: FloatArray, sums: FloatArray) -> None:
    """Add to ``sums[i]`` the ``terms[column, value]`` of every stored column of ``rows[i]``."""
    for start in range(0, bits.shape[1], _BYTES_AT_ONCE):
        own = terms[4 * start :]
        for i in range(len(rows)):
            held, a, b, c, d = bits[rows[i], start : start + _BYTES_AT_ONCE], 0.0, 0.0, 0.0, 0.0
            for k in range(len(held)):
                a += own[4 * k, held[k] & 3]
                b += own[4 * k + 1, held[k] >> 2 & 3]
                c += own[4 * k + 2, held[k] >> 4 & 3]
                d += own[4 * k + 3, held[k] >> 6 & 3]
            sums[i] += (a + b) + (c + d)


@kernel
def add_by_meaning(
    by_value: IntArray, sources: IntArray, meanings: IntArray, offsets: IntArray, counts: IntArray
) -> None:
    """Add the counts of column j's values, ``by_value[sources[j]]``, to those of their levels."""
    for j in range(len(sources)):
        for value in range(4):
            if by_value[sources[j], value] and meanings[j, value] >= 0:
                counts[offsets[j] + meanings[j, value]] += by_value[sources[j], value]


@kernel
def add_terms(
    per_level: FloatArray, offsets: IntArray, meanings: IntArray, places: IntArray, terms: FloatArray
) -> None:
    """Add to the `terms` of `sum_values` what each value's level has in `per_level`."""
    for j in range(len(places)):
        for value in range(4):
            if 0 <= meanings[j, value] < offsets[j + 1] - offsets[j]:
                terms[places[j], value] += per_level[offsets[j] + meanings[j, value]]


@kernel
def pack_row(codes: IntArray, meanings: IntArray, out: IntArray) -> None:
    """Store one row of codes, each as the first value that stands for it, or else as 3."""
    values = np.zeros(4 * len(out), np.uint8)
    for j in range(len(codes)):
        code, own = np.uint8(codes[j]), meanings[j]
        later = 2 if code == np.uint8(own >> 16) else 3
        values[j] = 0 if code == np.uint8(own) else 1 if code == np.uint8(own >> 8) else later
    fours = values.view(np.uint32)
    for k in range(len(out)):
        out[k] = fours[k] | fours[k] >> 6 | fours[k] >> 12 | fours[k] >> 18


@kernel
def turn(by_column: IntArray, first: int, bits: IntArray) -> None:
    """Store columns whose values come four rows to a byte, from column `first`, a multiple of 4."""
    n_columns, n_bytes = by_column.shape
    for start in range(0, n_columns, 256):
        for byte in range(n_bytes):
            for j in range(start, min(start + 256, n_columns), 4):
                square = np.int64(0)
                for step in range(min(4, n_columns - j)):
                    square |= np.int64(by_column[j + step, byte]) << (8 * step)
                # Mirror the four by four values in their diagonal.
                swapped = (square ^ (square >> 6)) & 0x00CC00CC
                square ^= swapped | swapped << 6
                swapped = (square ^ (square >> 12)) & 0x0000F0F0
                square ^= swapped | swapped << 12
                for step in range(min(4, len(bits) - 4 * byte)):
                    bits[4 * byte + step, (first + j) // 4] = square >> (8 * step)
