"""Counting mismatches along the rows of a wide table. Here the first axis of the bits runs over rows.

Word indices are unsigned, as the test for negative ones would keep the loops from being vectorised.
"""

import numpy as np

from catclust.distance.kernels import planes_of_word
from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.jit import kernel, popcount, subroutine

TILE, _CHUNK = 4, 256  # rows and words that are taken at a time, to stay in the nearest cache


@subroutine
def count_run(
    planes: IntArray,
    observed: IntArray,
    plane_starts: IntArray,
    masks: IntArray,
    word: int,
    n_words: int,
    rows: IntArray,
    starts: IntArray,
    stop: int,
    counts: IntArray,
) -> None:
    """Compare ``rows[i]`` with rows ``starts[i]:stop`` on `n_words` words that have the same planes.

    ``counts[i, other - stop, mask]`` gains the mismatches and, where the table has missing cells, the
    columns that both rows have. A pair's differing bits are found once for all the masks.
    """
    differing, both = np.zeros(n_words, np.uint64), np.zeros(n_words, np.uint64)
    n_planes, has_missing = planes_of_word(plane_starts, word), observed.shape[1] > 0
    size, low, high = (
        np.uint64(n_words),
        np.uint64(word),
        np.uint64(plane_starts[max(0, n_planes - 1)] + word),
    )
    takes_one_pass = 0 < n_planes <= 2 and not has_missing and len(masks) == 1  # complete bases or genotypes
    for other in range(starts[0], stop):
        if (
            takes_one_pass and len(rows) == TILE and other >= starts[-1]
        ):  # each word of `other` is loaded once
            a, b, c, d = rows[0], rows[1], rows[2], rows[3]
            in_a = in_b = in_c = in_d = 0
            for k in range(size):
                lower, upper, used = planes[other, low + k], planes[other, high + k], masks[0, low + k]
                in_a += popcount((planes[a, low + k] ^ lower | planes[a, high + k] ^ upper) & used)
                in_b += popcount((planes[b, low + k] ^ lower | planes[b, high + k] ^ upper) & used)
                in_c += popcount((planes[c, low + k] ^ lower | planes[c, high + k] ^ upper) & used)
                in_d += popcount((planes[d, low + k] ^ lower | planes[d, high + k] ^ upper) & used)
            for i, total in enumerate((in_a, in_b, in_c, in_d)):
                counts[i, other - stop, 0, 0] += total
            continue
        for i in range(len(rows)):
            if other < starts[i]:
                break
            row = rows[i]
            if takes_one_pass:
                total = 0
                for k in range(size):
                    bits = planes[row, low + k] ^ planes[other, low + k]
                    bits |= planes[row, high + k] ^ planes[other, high + k]
                    total += popcount(bits & masks[0, low + k])
                counts[i, other - stop, 0, 0] += total
                continue
            if n_planes:
                for k in range(size):
                    bits = planes[row, low + k] ^ planes[other, low + k]
                    differing[k] = bits | (planes[row, high + k] ^ planes[other, high + k])
            for plane in range(1, n_planes - 1):
                middle = np.uint64(plane_starts[plane] + word)
                for k in range(size):
                    differing[k] |= planes[row, middle + k] ^ planes[other, middle + k]
            if has_missing:
                for k in range(size):
                    both[k] = observed[row, low + k] & observed[other, low + k]
                    differing[k] &= both[k]
            for mask in range(len(masks)):
                total = 0
                for k in range(size):
                    total += popcount(differing[k] & masks[mask, low + k])
                counts[i, other - stop, mask, 0] += total
                if has_missing:
                    total = 0
                    for k in range(size):
                        total += popcount(both[k] & masks[mask, low + k])
                    counts[i, other - stop, mask, 1] += total


@kernel
def count_tile(
    planes: IntArray,
    observed: IntArray,
    plane_starts: IntArray,
    masks: IntArray,
    rows: IntArray,
    starts: IntArray,
    stop: int,
) -> IntArray:
    """The counts of `count_run` over all words, for a few rows."""
    counts = np.zeros((len(rows), stop - starts[0], len(masks), 2), np.int64)
    word = 0
    while word < masks.shape[1]:
        n_planes = planes_of_word(plane_starts, word)
        end = plane_starts[n_planes] - plane_starts[n_planes - 1] if n_planes else masks.shape[1]
        n_words = min(_CHUNK, end - word)
        count_run(planes, observed, plane_starts, masks, word, n_words, rows, starts, stop, counts)
        word += n_words
    return counts


@kernel
def fill_distances(
    planes: IntArray,
    observed: IntArray,
    plane_starts: IntArray,
    masks: IntArray,
    n_always_compared: IntArray,
    rows: IntArray,
    starts: IntArray,
    stop: int,
    out: FloatArray,
    position: int,
) -> None:
    """Write the distances from each ``rows[i]`` to rows ``starts[i]:stop`` into ``out[mask, position:]``.

    `starts` does not fall.
    """
    for first in range(0, len(rows), TILE):
        tile, tile_starts = rows[first : first + TILE], starts[first : first + TILE]
        counts = count_tile(planes, observed, plane_starts, masks, tile, tile_starts, stop)
        for i in range(len(tile)):
            for other in range(tile_starts[i] - stop, 0):
                for mask in range(len(masks)):
                    compared = counts[i, other, mask, 1] + n_always_compared[mask]
                    out[mask, position] = counts[i, other, mask, 0] / compared if compared > 0 else 1.0
                position += 1
