"""Comparing long rows of at most three levels, such as diploid genotypes, in two bits a cell.

A row is ``planes[row, 0]``, which marks the codes from 1, and ``planes[row, 1]``, which marks code 2.
A missing cell, and the padding, has only the second bit. The bits in which two cells differ are then the
steps between them.
"""

import numpy as np

from catclust.distance.kernels import pack_flags
from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.jit import kernel, popcount, subroutine

_CHUNK = 256  # words of four rows that stay in the nearest cache while the other rows go by


@kernel
def pack_rows(codes: IntArray, planes: IntArray) -> int:
    """Fill `planes` from rows of codes. Returns the lowest code."""
    first, second = np.zeros(64 * planes.shape[2], np.uint8), np.ones(64 * planes.shape[2], np.uint8)
    lowest = np.int8(0)
    for i in range(len(codes)):
        row = codes[i]
        for j in range(len(row)):
            first[j], second[j] = row[j] > 0, (row[j] < 0) | (row[j] > 1)
            lowest = min(lowest, np.int8(row[j]))
        pack_flags(first, planes[i, 0])
        pack_flags(second, planes[i, 1])
    return int(lowest)


@subroutine
def _compared(low: int, high: int, other_low: int, other_high: int, in_steps: bool) -> tuple[int, int]:
    """The differences within one word of two rows, and the cells that both have."""
    both = (low | ~high) & (other_low | ~other_high)
    lower, upper = (low ^ other_low) & both, (high ^ other_high) & both
    return popcount(lower) + popcount(upper) if in_steps else popcount(lower | upper), popcount(both)


@kernel
def add_counts(
    planes: IntArray,
    rows: IntArray,
    start: int,
    in_steps: bool,
    differences: FloatArray,
    compared: FloatArray,
) -> None:
    """Compare each of `rows` with the rows from `start`: by their steps apart, or as equal or not."""
    n_others, n_words = differences.shape[1], planes.shape[2]
    for word in range(0, n_words, _CHUNK):
        low, size = np.uint64(word), np.uint64(min(_CHUNK, n_words - word))
        for other in range(0, n_others, 4):
            last = start + n_others - 1
            a, b, c, d = start + other, start + other + 1, start + other + 2, start + other + 3
            b, c, d = min(b, last), min(c, last), min(d, last)
            for i in range(len(rows)):
                row = rows[i]
                apart_a = apart_b = apart_c = apart_d = both_a = both_b = both_c = both_d = 0
                for step in range(size):
                    k = low + step
                    first, second = planes[row, 0, k], planes[row, 1, k]
                    apart, both = _compared(first, second, planes[a, 0, k], planes[a, 1, k], in_steps)
                    apart_a, both_a = apart_a + apart, both_a + both
                    apart, both = _compared(first, second, planes[b, 0, k], planes[b, 1, k], in_steps)
                    apart_b, both_b = apart_b + apart, both_b + both
                    apart, both = _compared(first, second, planes[c, 0, k], planes[c, 1, k], in_steps)
                    apart_c, both_c = apart_c + apart, both_c + both
                    apart, both = _compared(first, second, planes[d, 0, k], planes[d, 1, k], in_steps)
                    apart_d, both_d = apart_d + apart, both_d + both
                for place in range(min(4, n_others - other)):
                    differences[i, other + place] += (apart_a, apart_b, apart_c, apart_d)[place]
                    compared[i, other + place] += (both_a, both_b, both_c, both_d)[place]


@kernel
def add_shared(marks: IntArray, shared: IntArray, start: int, stop: int) -> None:
    """Add the bits that both rows of `marks` have, for rows `start` to `stop` and all up to them."""
    for i in range(start, stop):
        own = marks[i]
        for other in range(i + 1):
            theirs, total = marks[other], 0
            for k in range(len(own)):
                total += popcount(own[k] & theirs[k])
            shared[i, other] += total
