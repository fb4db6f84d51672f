"""The pass of `plain.py`."""

import numpy as np

from catclust.runtime.arrays import Array, IntArray
from catclust.runtime.jit import kernel

SPARE_BYTES = 24
"""After the text, since a cell is read in whole words."""

_MASKS = np.array([256**n_bytes - 1 for n_bytes in range(9)], np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)  # any large odd number
_HALF = np.uint64(32)


@kernel
def number_cells(
    text: Array,
    words: IntArray,
    ends: IntArray,
    slots: IntArray,
    openings: IntArray,
    out: Array,
    bounds: IntArray,
    indices: IntArray,
) -> int:
    """Number the distinct cells, each of which runs up to one of `ends`. Returns how many there are.

    Cell c is the distinct cell d = ``indices[c]``, whose text is ``out[bounds[d]:bounds[d + 1]]``. `slots` is
    an empty hash table, whose size is a power of 2, and `openings` is scratch. The text has no zero bytes, so
    two words tell apart all cells of under 16 bytes, without a branch that would depend on their lengths.
    """
    n_distinct, start, last_slot = 0, 0, np.uint64(len(slots) - 1)
    for c in range(len(ends)):
        size = ends[c] - start
        first = words[np.uint64(start)] & _MASKS[np.uint64(min(size, 8))]
        second = words[np.uint64(start + 8)] & _MASKS[np.uint64(min(max(size - 8, 0), 8))]
        key = first * _MIXER
        key = (key ^ key >> _HALF ^ second) * _MIXER
        for at in range(16, size, 8):
            key = (key ^ key >> _HALF ^ words[start + at] & _MASKS[min(size - at, 8)]) * _MIXER
        slot = (key ^ key >> _HALF) * _MIXER >> _HALF & last_slot
        while slots[slot]:
            d = np.uint64(slots[slot] - 1)
            is_same = (openings[d, 0] == first) & (openings[d, 1] == second)
            if is_same and size >= 16:
                known = out[bounds[d] : bounds[slots[slot]]]
                is_same = len(known) == size
                for at in range(16, min(size, len(known))):
                    is_same &= known[at] == text[start + at]
            if is_same:
                break
            slot = (slot + np.uint64(1)) & last_slot
        if not slots[slot]:
            for at in range(size):
                out[bounds[n_distinct] + at] = text[start + at]
            openings[n_distinct, 0], openings[n_distinct, 1] = first, second
            bounds[n_distinct + 1] = bounds[n_distinct] + size
            n_distinct += 1
            slots[slot] = n_distinct
        indices[c], start = slots[slot] - 1, ends[c] + 1
    return n_distinct
