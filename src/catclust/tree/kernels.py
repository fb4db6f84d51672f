"""Merging clusters in a condensed matrix, and passes over the finished tree.

A tree is a SciPy linkage matrix: row t joins two nodes into node ``n_leaves + t``. Parents come after their
children, so one loop over the rows, up or down, does the work of a recursion.
"""

import numpy as np

from catclust.runtime.arrays import BoolArray, FloatArray, IntArray
from catclust.runtime.jit import kernel, prefetch, subroutine

SINGLE, AVERAGE, COMPLETE, WARD = range(4)
_BLOCK = 128
_AHEAD = 64


@subroutine
def first_smallest(keys: IntArray, floors: IntArray) -> int:
    """The first position of the smallest ``max(keys, floors)``.

    Keys are the bits of distances read as integers. They sort as the distances do, and unlike floats their
    minimum compiles to vector instructions. A position is skipped by setting its floor to the largest
    integer.
    """
    smallest, position = max(keys[0], floors[0]), 0
    for start in range(0, len(keys), _BLOCK):
        block, block_floors = keys[start : start + _BLOCK], floors[start : start + _BLOCK]
        lowest = smallest
        for k in range(len(block)):
            lowest = min(lowest, max(block[k], block_floors[k]))
        if lowest < smallest:
            smallest, position = lowest, start
    while max(keys[position], floors[position]) != smallest:
        position += 1
    return position


@subroutine
def unite(
    method: int,
    to_a: FloatArray,
    to_b: FloatArray,
    weights: FloatArray,
    between: float,
    weight_a: float,
    weight_b: float,
) -> None:
    """The Lance-Williams update: `to_a` becomes the distances from clusters of `weights` to a and b as one.

    Written so that rounding neither breaks a tie nor gives less than the smaller of the two distances.
    """
    if method == SINGLE:
        for k in range(len(to_a)):
            to_a[k] = min(to_a[k], to_b[k])
    elif method == COMPLETE:
        for k in range(len(to_a)):
            to_a[k] = max(to_a[k], to_b[k])
    elif method == AVERAGE:
        share = weight_b / (weight_a + weight_b)
        for k in range(len(to_a)):
            to_a[k] = max(min(to_a[k], to_b[k]), to_a[k] + (to_b[k] - to_a[k]) * share)
    else:
        for k in range(len(to_a)):
            excess = (weight_a + weights[k]) * (to_a[k] - between)
            excess += (weight_b + weights[k]) * (to_b[k] - between)
            to_a[k] = max(min(to_a[k], to_b[k]), between + excess / (weight_a + weight_b + weights[k]))


@kernel
def weigh_for_ward(distances: FloatArray, weights: FloatArray) -> None:
    """Turn the distance of two rows into Ward's distance of two clusters of their repeats."""
    first = 0
    for i in range(len(weights) - 1):
        others = weights[i + 1 :]
        row = distances[first : first + len(others)]
        for k in range(len(others)):
            row[k] *= 2 * weights[i] * others[k] / (weights[i] + others[k])
        first += len(others)


@subroutine
def count_below(ascending: IntArray, n: int, value: int) -> int:
    """How many of the first `n` entries are less than `value`."""
    low, high = 0, n
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if ascending[middle] < value else (low, middle)
    return low


@subroutine
def copy_column(distances: FloatArray, rows: IntArray, slots: IntArray, column: int, out: FloatArray) -> None:
    """Copy one column of the condensed matrix.

    Its entries are far apart in memory, so they are prefetched: the waits for memory then overlap.
    """
    for position in range(len(slots)):
        ahead = np.uint64(slots[np.uint64(min(position + _AHEAD, len(slots) - 1))])
        prefetch(distances, rows[ahead] + column)
        k = np.uint64(slots[position])
        out[k] = distances[np.uint64(rows[k] + column)]


@kernel
def merge_closest(
    distances: FloatArray,
    keys: IntArray,
    bounds: IntArray,
    floors: IntArray,
    hidden: int,
    weights: FloatArray,
    active: IntArray,
    nodes: IntArray,
    rows: IntArray,
    columns: FloatArray,
    method: int,
    start: int,
    stop: int,
    tree: FloatArray,
) -> None:
    """Fill rows `start` to `stop` of `tree`. `keys` is `distances` seen as integers.

    The pair (a, k) with a < k is at ``rows[a] + k``, and `columns` is scratch of shape (2, n).
    A cluster lives in the slot of its first leaf; `active` lists the slots in use, `floors` hides the rest
    and `nodes` has their node numbers. ``bounds[a]`` is at most the key of slot a to any later slot. No
    merge lowers a distance, so a bound is only brought up to date when it is the smallest.
    """
    n = len(weights)
    to_a, to_b = columns[0], columns[1]
    for step in range(start, stop):
        while True:
            a = first_smallest(bounds, floors[: n - 1])
            b = a + 1 + first_smallest(keys[rows[a] + a + 1 : rows[a] + n], floors[a + 1 :])
            key = max(keys[rows[a] + b], floors[b])
            if key <= bounds[a]:
                break
            bounds[a] = key
        between, weight_a, weight_b = distances[rows[a] + b], weights[a], weights[b]

        n_before_a, n_before_b = count_below(active, n - step, a), count_below(active, n - step, b)
        copy_column(distances, rows, active[:n_before_b], b, to_b)
        copy_column(distances, rows, active[:n_before_a], a, to_a)  # last, as it is written back
        # Hidden slots are updated too: it is quicker than skipping them.
        row_a, row_b = distances[rows[a] + a + 1 : rows[a] + n], distances[rows[b] + b + 1 : rows[b] + n]
        unite(method, to_a[:a], to_b, weights, between, weight_a, weight_b)
        unite(method, row_a[: b - a - 1], to_b[a + 1 :], weights[a + 1 :], between, weight_a, weight_b)
        unite(method, row_a[b - a :], row_b, weights[b + 1 :], between, weight_a, weight_b)
        for position in range(n_before_a):
            k = np.uint64(active[position])
            distances[np.uint64(rows[k] + a)] = to_a[k]

        later = active[n_before_b : n - step]
        for position in range(len(later) - 1):
            later[position] = later[position + 1]
        tree[step, 0], tree[step, 1] = min(nodes[a], nodes[b]), max(nodes[a], nodes[b])
        tree[step, 2], tree[step, 3] = between, 0
        for node in (nodes[a], nodes[b]):
            tree[step, 3] += 1 if node < n else tree[node - n, 3]
        nodes[a], weights[a], floors[b] = n + step, weight_a + weight_b, hidden


@kernel
def add_up(tree: FloatArray, totals: FloatArray) -> None:
    """Add to each inner node's entry of `totals` those of all nodes below it."""
    n = len(tree) + 1
    for step in range(n - 1):
        totals[n + step] += totals[int(tree[step, 0])] + totals[int(tree[step, 1])]


@kernel
def label_branches(tree: FloatArray, undone: BoolArray, labels: IntArray) -> None:
    """Number the branches that remain when the merges marked `undone` are taken out, from the root down.

    The merges above one that is undone must be undone too. `labels` has an entry for each node.
    """
    n, n_branches = len(tree) + 1, 1
    labels[-1] = 0
    for step in range(n - 2, -1, -1):
        labels[int(tree[step, 0])] = labels[n + step]
        labels[int(tree[step, 1])] = n_branches if undone[step] else labels[n + step]
        n_branches += undone[step]


@kernel
def compare_with_clusters(
    codes: IntArray,
    weights: FloatArray,
    offsets: IntArray,
    counts: FloatArray,
    totals: FloatArray,
    branches: IntArray,
    matches: FloatArray,
    compared: FloatArray,
) -> None:
    """Count the equal and the compared cells over all pairs of a row of a branch and a row of a cluster.

    `counts` (n_categories, n_clusters) and `totals` (n_columns, n_clusters) describe the clusters;
    `matches` and `compared` have shape (n_branches, n_clusters).
    """
    for i in range(codes.shape[0]):
        for j in range(codes.shape[1]):
            if codes[i, j] >= 0:
                for cluster in range(counts.shape[1]):
                    matches[branches[i], cluster] += weights[i] * counts[offsets[j] + codes[i, j], cluster]
                    compared[branches[i], cluster] += weights[i] * totals[j, cluster]


@kernel
def join_neighbours(
    distances: FloatArray,
    sums: FloatArray,
    nodes: IntArray,
    step: int,
    children: IntArray,
    lengths: FloatArray,
) -> None:
    """One step of neighbour joining on the leading slots of a square matrix, whose row totals are `sums`."""
    n = len(nodes)
    m = n - step
    best, a, b = np.inf, 0, 1
    for i in range(m - 1):
        for k in range(i + 1, m):
            criterion = (m - 2) * distances[i, k] - sums[i] - sums[k]
            if criterion < best:
                best, a, b = criterion, i, k
    between = distances[a, b]
    to_a = between / 2 + ((sums[a] - sums[b]) / (2 * (m - 2)) if m > 2 else 0.0)
    children[step, 0], children[step, 1] = nodes[a], nodes[b]
    lengths[nodes[a]], lengths[nodes[b]] = to_a, between - to_a

    # The new node takes slot a, and the last slot moves into b.
    sums[a] = 0.0
    for k in range(m):
        if k != a and k != b:
            to_new = (distances[a, k] + distances[b, k] - between) / 2
            sums[k] += to_new - distances[a, k] - distances[b, k]
            sums[a] += to_new
            distances[a, k] = distances[k, a] = to_new
    for k in range(m - 1):
        distances[b, k] = distances[k, b] = distances[m - 1, k]
    nodes[a] = n + step
    nodes[b], sums[b] = nodes[m - 1], sums[m - 1]
