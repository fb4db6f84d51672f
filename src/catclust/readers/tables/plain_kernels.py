"""The pass of `plain.py`."""

import numpy as np

from catclust.runtime.arrays import Array, IntArray
from catclust.runtime.jit import equal_bits, kernel, popcount, subroutine

SPARE_BYTES = 64
"""Zeros after the text, since it is read in whole runs of this many."""

_NEWLINE, _QUOTE = b'\n"'
_MASKS = np.array([256**n_bytes - 1 for n_bytes in range(9)], np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)  # any large odd number
_NONE, _ONE, _HALF, _LAST = np.array([0, 1, 32, 63], np.uint64)


@subroutine
def _within_quotes(quotes: np.uint64, before: np.uint64) -> np.uint64:
    """The bits that follow an odd number of `quotes`. `before` is the same for the run before."""
    for power in range(6):
        quotes ^= quotes << np.uint64(1 << power)
    return quotes ^ (_NONE - (before >> _LAST))


@kernel
def number_cells(
    text: Array,
    words: IntArray,
    separator: int,
    slots: IntArray,
    openings: IntArray,
    out: Array,
    bounds: IntArray,
    indices: IntArray,
    lengths: IntArray,
) -> tuple[int, int, int]:
    """Number the distinct cells, which end at a line feed or at a separator outside quotes.

    Cell c is the distinct cell d = ``indices[c]``, whose text is ``out[bounds[d]:bounds[d + 1]]``, and line i
    has ``lengths[i]`` cells. `slots` is an empty hash table, whose size is a power of 2. The text has no zero
    bytes, so two words, kept in `openings`, tell apart all cells of under 16 bytes.

    Returns the numbers of distinct cells (-1 if `openings` is too short), of cells and of lines.
    """
    n_distinct = n_cells = n_lines = n_earlier = start = 0
    last_slot, quoted = np.uint64(len(slots) - 1), _NONE
    for run in range((len(text) - 1) // SPARE_BYTES):
        quoted = _within_quotes(equal_bits(text, run, _QUOTE), quoted)
        line_ends = equal_bits(text, run, _NEWLINE)
        ends = line_ends | (equal_bits(text, run, separator) & ~quoted if separator else _NONE)
        while ends:
            bit = ends & (_NONE - ends)
            ends ^= bit
            size = SPARE_BYTES * run + popcount(bit - _ONE) - start
            first = words[np.uint64(start)] & _MASKS[np.uint64(min(size, 8))]
            second = words[np.uint64(start + 8)] & _MASKS[np.uint64(min(max(size - 8, 0), 8))]
            key = first * _MIXER ^ second
            for at in range(16, size, 8):
                key = (key ^ key >> _HALF) * _MIXER ^ words[start + at] & _MASKS[min(size - at, 8)]
            slot = (key ^ key >> _HALF) * _MIXER >> _HALF & last_slot
            while slots[slot]:
                d = np.uint64(slots[slot] - 1)
                is_same = (openings[d, 0] == first) & (openings[d, 1] == second)
                if is_same and size >= 16:
                    is_same = bounds[d + _ONE] - bounds[d] == size
                    for at in range(np.uint64(16), np.uint64(size if is_same else 0)):
                        is_same &= out[np.uint64(bounds[d]) + at] == text[np.uint64(start) + at]
                if is_same:
                    break
                slot = (slot + _ONE) & last_slot
            if not slots[slot]:
                if n_distinct == len(openings):
                    return -1, 0, 0
                for at in range(size):
                    out[bounds[n_distinct] + at] = text[start + at]
                openings[n_distinct, 0], openings[n_distinct, 1] = first, second
                bounds[n_distinct + 1] = bounds[n_distinct] + size
                n_distinct += 1
                slots[slot] = n_distinct
            indices[np.uint64(n_cells)] = slots[slot] - 1
            n_cells, start = n_cells + 1, start + size + 1
            if bit & line_ends:
                lengths[n_lines], n_lines, n_earlier = n_cells - n_earlier, n_lines + 1, n_cells
    return n_distinct, n_cells, n_lines
