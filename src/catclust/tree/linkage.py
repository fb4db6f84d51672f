"""Agglomerative trees over weighted rows."""

import numpy as np
from scipy.spatial.distance import squareform

from catclust.data.patterns import Patterns
from catclust.distance.indicators import hamming_square, is_small
from catclust.distance.metric import condensed_distances, metric_of
from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.parallel import check_cancelled
from catclust.tree import kernels

LINKAGES = {
    "single": kernels.SINGLE,
    "average": kernels.AVERAGE,
    "complete": kernels.COMPLETE,
    "ward": kernels.WARD,
}
_UPDATES_PER_CALL = 20_000_000


def linkage(condensed: FloatArray, weights: FloatArray, method: str) -> FloatArray:
    """Merge the two closest clusters until one is left. `condensed` is overwritten.

    Of equally close pairs, that with the earliest leaf merges first, and of those that whose other cluster
    has the earliest leaf. This is Müllner's (2011) generic algorithm, which searches along rows of the
    matrix only. It takes O(n) further memory, and O(n^2) time in practice.

    Parameters
    ----------
    condensed : float32 or float64 array of shape (n * (n - 1) / 2,)
        Finite distances, none negative, in the order of SciPy's `pdist`.
    weights : array of shape (n,)
        How many equal rows each leaf stands for; positive.
    method : {"single", "average", "complete", "ward"}
        Ward reads the distances as squared Euclidean ones, as Hamming distances are for indicators. Its
        heights are square roots, so the tree is SciPy's for ``sqrt(condensed)``.

    Returns
    -------
    array of shape (n - 1, 4)
        A SciPy linkage matrix. Its last column counts leaves, whatever their weights.

    Examples
    --------
    >>> linkage(np.array([0.25, 1.0, 0.5]), np.array([3.0, 1.0, 1.0]), "average").tolist()
    [[0.0, 1.0, 0.25, 2.0], [2.0, 3.0, 0.875, 3.0]]
    """
    n = len(weights)
    if len(condensed) != n * (n - 1) // 2:
        raise ValueError(f"{len(condensed)} distances do not belong to {n} leaves")
    distances = np.require(condensed, requirements=["C", "W"])
    weights = np.array(weights, dtype=np.float64)
    if method == "ward":
        kernels.weigh_for_ward(distances, weights)
    keys = distances.view(f"i{distances.itemsize}")
    bounds, floors = np.zeros(n - 1, keys.dtype), np.zeros(n, keys.dtype)
    active, nodes = np.arange(n), np.arange(n)
    rows, columns = active * (2 * n - active - 3) // 2 - 1, np.zeros((2, n), distances.dtype)
    state = (distances, keys, bounds, floors, np.iinfo(keys.dtype).max, weights, active, nodes, rows, columns)
    tree = np.empty((n - 1, 4))
    batch = max(1, _UPDATES_PER_CALL // n)
    for start in range(0, n - 1, batch):
        check_cancelled()
        kernels.merge_closest(*state, LINKAGES[method], start, min(start + batch, n - 1), tree)
    if method == "ward":
        tree[:, 2] = np.sqrt(tree[:, 2])
    return tree


def hamming_tree(patterns: Patterns, method: str = "average") -> FloatArray:
    """The tree of the patterns' distances, Hamming's unless they carry a metric. Leaf i is pattern i."""
    if metric_of(patterns) is None and is_small(patterns):
        condensed = squareform(hamming_square(patterns).astype(np.float32), checks=False)
        return linkage(condensed, patterns.weights, method)
    return linkage(condensed_distances(patterns), patterns.weights, method)


def subtree_totals(tree: FloatArray, per_node: FloatArray) -> FloatArray:
    """For each node, leaves first, the sum of `per_node` over it and all nodes below it."""
    totals = per_node.astype(np.float64)
    kernels.add_up(tree, totals)
    return totals


def with_repeats(tree: FloatArray, old_leaves: IntArray) -> FloatArray:
    """The same tree with a leaf for each entry of `old_leaves`, which names every old leaf at least once.

    The repeats of an old leaf merge first, at height zero.

    >>> with_repeats(np.array([[0.0, 1.0, 0.5, 2.0]]), np.array([1, 0, 1])).tolist()
    [[0.0, 2.0, 0.0, 2.0], [1.0, 3.0, 0.5, 3.0]]
    """
    n = len(old_leaves)
    order = np.argsort(old_leaves, kind="stable")
    is_repeat = np.diff(old_leaves[order], prepend=-1) == 0
    repeats = np.flatnonzero(is_repeat)
    holders = np.where(is_repeat, n - 1 + np.cumsum(is_repeat), order)  # of a leaf and its earlier equals
    last_repeats = np.cumsum(np.bincount(old_leaves)) - 1
    new_nodes = np.concatenate([holders[last_repeats], n + len(repeats) + np.arange(len(tree))])
    sides = [np.column_stack([holders[repeats - 1], order[repeats]]), new_nodes[tree[:, :2].astype(np.int64)]]
    expanded = np.zeros((n - 1, 4))
    expanded[:, :2] = np.sort(np.concatenate(sides), axis=1)
    expanded[len(repeats) :, 2] = tree[:, 2]
    expanded[:, 3] = subtree_totals(expanded, np.arange(2 * n - 1) < n)[n:]
    return expanded
