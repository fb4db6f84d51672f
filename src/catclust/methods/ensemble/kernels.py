"""What each member of an ensemble draws: some rows' distances, or some columns."""

import numpy as np

from catclust.runtime.arrays import BoolArray, FloatArray, IntArray
from catclust.runtime.jit import kernel


@kernel
def take_pairs(condensed: FloatArray, n: int, rows: IntArray, out: FloatArray) -> None:
    """The condensed distances among the ascending `rows`, out of those among all `n`."""
    first = 0
    for position in range(len(rows) - 1):
        i, others = rows[position], rows[position + 1 :]
        row_i = i * (2 * n - i - 3) // 2 - 1  # the pair (i, k) is at row_i + k
        part = out[first : first + len(others)]
        for k in range(len(others)):
            part[k] = condensed[np.uint64(row_i + others[k])]
        first += len(others)


@kernel
def resample(chosen: BoolArray, randoms: IntArray) -> None:
    """Draw as many times as there are `chosen` items, with replacement, and keep only those drawn.

    `randoms` holds at least that many uniform uint32.
    """
    n = np.uint64(0)
    for j in range(len(chosen)):
        n += np.uint64(chosen[j])
    drawn = np.zeros(len(chosen) + 1, np.bool_)
    for draw in range(n):
        drawn[(np.uint64(randoms[draw]) * n) >> np.uint64(32)] = True
    rank = np.uint64(0)
    for j in range(len(chosen)):
        was_chosen = chosen[j]
        chosen[j] = was_chosen & drawn[rank]
        rank += np.uint64(was_chosen)
