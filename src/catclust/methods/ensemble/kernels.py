"""What each member of an ensemble draws: some rows' distances, or some columns."""

import numpy as np

from catclust.runtime.arrays import BoolArray, FloatArray, IntArray
from catclust.runtime.jit import kernel, subroutine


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


@subroutine
def mark_draws(drawn: BoolArray, seed: int) -> None:
    """Draw as many times as `drawn` is long, with replacement, and mark what was drawn.

    Each number of the SplitMix64 sequence gives two draws; NumPy's generators would take most of a member's
    time.
    """
    n, state, half = np.uint64(len(drawn)), np.uint64(seed), np.uint64(32)
    for draw in range(0, len(drawn), 2):
        state += np.uint64(0x9E3779B97F4A7C15)
        bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        bits ^= bits >> np.uint64(31)
        drawn[((bits >> half) * n) >> half] = True
        if draw + 1 < len(drawn):
            drawn[((bits & np.uint64(0xFFFFFFFF)) * n) >> half] = True


@kernel
def resample(n_items: int, seeds: IntArray) -> BoolArray:
    """Mark the distinct items of a bootstrap sample; for each further seed, of one drawn from those."""
    chosen = np.zeros(n_items, np.bool_)
    mark_draws(chosen, seeds[0])
    for seed in seeds[1:]:
        n_chosen = 0
        for j in range(n_items):
            n_chosen += chosen[j]
        drawn = np.zeros(n_chosen + 1, np.bool_)
        mark_draws(drawn[:n_chosen], seed)
        rank = np.uint64(0)
        for j in range(n_items):
            was_chosen = chosen[j]
            chosen[j] = was_chosen & drawn[rank]
            rank += np.uint64(was_chosen)
    return chosen
