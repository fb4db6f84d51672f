"""Counting links and merging by them."""

from typing import NamedTuple

import numpy as np

from catclust.runtime.arrays import BoolArray, FloatArray, IntArray
from catclust.runtime.jit import kernel, popcount, subroutine


class Merging(NamedTuple):
    """The clusters so far. Each is known by its first row, and looks for partners among the later ones."""

    links: FloatArray  # (n, n); only the part above the diagonal is used
    sizes: FloatArray  # 0 for a cluster that has been merged into another
    bounds: FloatArray  # an upper bound on the goodness of the cluster's best merge
    partners: IntArray  # the other cluster of that merge
    stale: BoolArray  # whether `bounds` and `partners` must be worked out again before they are used


@kernel
def common_neighbours(bits: IntArray, word_weights: IntArray, start: int, stop: int, out: FloatArray) -> None:
    """For rows `start` to `stop` and each later row, the weighted number of bits that both have."""
    for a in range(start, stop):
        own = bits[a]
        for b in range(a + 1, bits.shape[0]):
            other = bits[b]
            total = 0
            for word in range(len(word_weights)):
                total += popcount(own[word] & other[word]) * word_weights[word]
            out[a, b] = total


@subroutine
def goodness(links: float, size: float, other_size: float, exponent: float) -> float:
    """The links between two clusters, divided by the number expected if they were one cluster."""
    if links == 0:
        return 0.0
    return links / ((size + other_size) ** exponent - (size**exponent + other_size**exponent))


@subroutine
def find_partner(state: Merging, a: int, exponent: float) -> None:
    """Find the best merge for cluster `a`; on a tie, the first."""
    state.bounds[a], state.partners[a], state.stale[a] = 0.0, -1, False
    for b in range(a + 1, len(state.sizes)):
        if state.sizes[b] > 0:
            value = goodness(state.links[a, b], state.sizes[a], state.sizes[b], exponent)
            if value > state.bounds[a]:
                state.bounds[a], state.partners[a] = value, b


@kernel
def merge_steps(
    state: Merging, exponent: float, merges: IntArray, n_merges: int, max_steps: int
) -> tuple[int, bool]:
    """Append the best merges to ``merges[:n_merges]``. Returns their new number, and whether no links remain.

    A step costs O(n), and either makes a merge or refreshes one stale cluster.
    """
    links, sizes, bounds, partners, stale = state
    for _ in range(max_steps):
        a = int(np.argmax(bounds))
        if stale[a]:
            find_partner(state, a, exponent)
            continue
        if bounds[a] == 0:
            return n_merges, True
        b = partners[a]
        merges[n_merges, 0], merges[n_merges, 1] = a, b
        n_merges += 1
        sizes[a], sizes[b] = sizes[a] + sizes[b], 0.0
        bounds[a], stale[a], bounds[b], stale[b] = np.inf, True, 0.0, False
        for c in range(len(sizes)):
            if sizes[c] == 0 or c == a:
                continue
            links[min(a, c), max(a, c)] += links[min(b, c), max(b, c)]
            if partners[c] == a or partners[c] == b:
                stale[c] = True
            if c < a:
                value = goodness(links[c, a], sizes[c], sizes[a], exponent)
                if value > 0 and value >= bounds[c]:
                    bounds[c], stale[c] = value, True
    return n_merges, False
