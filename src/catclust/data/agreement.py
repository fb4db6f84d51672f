"""How far two partitions of the same rows agree."""

from typing import NamedTuple

import numpy as np

from catclust.runtime.arrays import FloatArray, IntArray


class Crossed(NamedTuple):
    """The entries of a confusion table that are not zero."""

    classes: IntArray
    clusters: IntArray
    counts: FloatArray
    row_weights: FloatArray

    @classmethod
    def of(cls, classes: IntArray, clusters: IntArray, weights: FloatArray) -> "Crossed":
        """From two codes per row, none of them negative, and the rows' positive weights."""
        width = int(clusters.max()) + 1
        pairs = classes.astype(np.int64) * width + clusters
        if pairs.max() < 4 * len(pairs):  # counting is quicker than sorting
            counts = np.bincount(pairs, weights)
            pairs, counts = np.flatnonzero(counts), counts[counts > 0]
        else:
            pairs, entries = np.unique(pairs, return_inverse=True)
            counts = np.bincount(entries, weights)
        return cls(pairs // width, pairs % width, counts, weights)

    @property
    def class_sizes(self) -> FloatArray:
        """The weight of each class."""
        return np.bincount(self.classes, self.counts)

    @property
    def cluster_sizes(self) -> FloatArray:
        """The weight of each cluster."""
        return np.bincount(self.clusters, self.counts)

    @property
    def is_one_to_one(self) -> bool:
        """Whether the partitions are the same but for their numbering."""
        return len(self.counts) == np.count_nonzero(self.class_sizes) == np.count_nonzero(self.cluster_sizes)

    def adjusted_rand_index(self) -> float:
        """1 for equal partitions, and about 0 for unrelated ones (Hubert and Arabie 1985)."""
        if self.is_one_to_one:
            return 1.0
        # A row makes no pair with itself, whatever fraction of a row it is.
        with_itself = self.row_weights @ np.minimum(self.row_weights, 1)
        in_both, in_class, in_cluster = (
            sizes @ sizes - with_itself for sizes in (self.counts, self.class_sizes, self.cluster_sizes)
        )
        expected = in_class * in_cluster / (self.counts.sum() ** 2 - with_itself)
        return float((in_both - expected) / ((in_class + in_cluster) / 2 - expected))
