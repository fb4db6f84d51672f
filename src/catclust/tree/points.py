"""Average linkage of points, without a matrix of their distances.

The mean squared distance between the points of two clusters is the squared distance between their centres,
plus the variance of each. So a cluster needs only its centre, its variance and its weight.
"""

import numpy as np
from scipy.spatial.distance import pdist

from catclust.runtime.arrays import FloatArray
from catclust.tree import point_kernels
from catclust.tree.linkage import linkage, subtree_totals

_CHAIN_FROM = 500  # points; with fewer, the matrix is as quick, and a kernel less is compiled


def average_linkage(points: FloatArray, weights: FloatArray) -> FloatArray:
    """The tree that `linkage` gives for the squared distances of `points`, shape (n_dimensions, n_points).

    Distances are float32, and where they tie it may be another of the equally good trees. It cannot be
    interrupted, so it is for some thousands of points.
    """
    n = len(weights)
    if n < _CHAIN_FROM:
        return linkage(pdist(points.T, "sqeuclidean").astype(np.float32), weights, "average")
    n_spare = -len(points) % point_kernels.DIMENSIONS_AT_ONCE
    centres, merges = np.zeros((len(points) + n_spare, n), np.float32), np.empty((n - 1, 3))
    centres[: len(points)] = points
    point_kernels.merge_along_chain(centres, np.array(weights, float), merges)
    order = np.argsort(merges[:, 2], kind="stable")
    nodes = np.append(np.arange(n), n + np.argsort(order))
    tree = np.zeros((n - 1, 4))
    tree[:, :2], tree[:, 2] = np.sort(nodes[merges[order, :2].astype(np.int64)], axis=1), merges[order, 2]
    tree[:, 3] = subtree_totals(tree, np.arange(2 * n - 1) < n)[n:]
    return tree
