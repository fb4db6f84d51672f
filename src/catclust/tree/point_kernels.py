"""The nearest-neighbour chain of `points.py` (Murtagh 1983, Comput. J. 26)."""

import numpy as np

from catclust.runtime.arrays import FloatArray
from catclust.runtime.jit import kernel

DIMENSIONS_AT_ONCE = 4
_BLOCK = 128
_HIDDEN = 1e38


@kernel
def merge_along_chain(centres: FloatArray, weights: FloatArray, merges: FloatArray) -> None:
    """Follow nearest neighbours until two are each other's, merge those, and go on from the link before.

    Row t of `merges` gets the two nodes that make node ``n_points + t``, and their distance. `centres` is
    float32 (n_dimensions, n_points), with a multiple of `DIMENSIONS_AT_ONCE` dimensions. The clusters that
    are left fill its first slots and those of `weights`, so both are overwritten.
    """
    n_dimensions, n = centres.shape
    variances, distances = np.zeros(n, np.float32), np.empty(n, np.float32)
    keys = distances.view(np.int32)  # they sort as the distances do, and their minimum vectorises
    nodes, chain, length = np.empty(n, np.int64), np.zeros(n + 1, np.int64), 1
    for slot in range(n):
        nodes[slot] = slot
    for step in range(n - 1):
        m = n - step
        while True:
            a = chain[length - 1]
            for i in range(m):
                distances[i] = variances[a] + variances[i]
            for d in range(0, n_dimensions, DIMENSIONS_AT_ONCE):
                own = centres[d, a], centres[d + 1, a], centres[d + 2, a], centres[d + 3, a]
                for i in range(m):
                    w, x = centres[d, i] - own[0], centres[d + 1, i] - own[1]
                    y, z = centres[d + 2, i] - own[2], centres[d + 3, i] - own[3]
                    distances[i] += (w * w + x * x) + (y * y + z * z)
            # Only rounding could bring an earlier link nearer than the last, and the chain must not loop.
            for link in range(length):
                if link != length - 2:
                    distances[chain[link]] = _HIDDEN
            b, smallest = 0, keys[a]
            for start in range(0, m, _BLOCK):
                lowest = smallest
                for i in range(np.uint64(start), np.uint64(min(start + _BLOCK, m))):
                    lowest = min(lowest, keys[i])
                if lowest < smallest:
                    b, smallest = start, lowest
            if length > 1 and keys[chain[length - 2]] == smallest:
                break
            while keys[b] != smallest:
                b += 1
            chain[length], length = b, length + 1
        height = np.float64(distances[chain[length - 2]])
        a, b = min(a, chain[length - 2]), max(a, chain[length - 2])
        for node in (nodes[a], nodes[b]):  # nor may it put a merge below those of its parts
            height = max(height, merges[node - n, 2]) if node >= n else height
        merges[step, 0], merges[step, 1], merges[step, 2] = nodes[a], nodes[b], height

        share, apart = weights[b] / (weights[a] + weights[b]), 0.0
        for d in range(n_dimensions):
            gap = centres[d, b] - centres[d, a]
            apart += gap * gap
            centres[d, a] += share * gap
            centres[d, b] = centres[d, m - 1]
        variances[a] = (1 - share) * (variances[a] + share * apart) + share * variances[b]
        nodes[a], weights[a] = n + step, weights[a] + weights[b]
        nodes[b], weights[b], variances[b] = nodes[m - 1], weights[m - 1], variances[m - 1]
        length -= 2
        for link in range(length):
            chain[link] = b if chain[link] == m - 1 else chain[link]
        if length == 0:
            chain[0], length = 0, 1
