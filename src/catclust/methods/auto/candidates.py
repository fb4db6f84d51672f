"""Unlike ways to cut a sample into k clusters.

Each does its costly work once, and gives a function from k to labels of the sample's core.
"""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
from scipy.spatial.distance import squareform

from catclust.distance.components import components
from catclust.methods.auto.kmeans import k_means
from catclust.methods.auto.sample import Sample
from catclust.runtime.arrays import FloatArray, IntArray
from catclust.tree.cut import cut
from catclust.tree.linkage import linkage
from catclust.tree.points import average_linkage

Cutter = Callable[[int, np.random.Generator], IntArray]
Source = Callable[[Sample], Cutter]


def correspondence(sample: Sample) -> Cutter:
    """k-means on the leading axes of multiple correspondence analysis, each scaled to the same variance.

    They hold the differences between groups and little of the noise, and a shared rare answer counts for
    more. Unscaled, a long continuum would be cut into slices before a shorter axis was cut at its gap.
    """
    core = sample.core
    points = components(core, len(sample.components.points), scaled=True).points
    deviations = np.sqrt(np.average(points**2, axis=1, weights=core.weights))
    scaled = points / np.maximum(deviations, 0.05 * deviations[0] + 1e-9)[:, None]  # rounding is no axis
    return partial(_k_means_on_leading, scaled.astype(np.float32), core.weights)


def ward(sample: Sample) -> Cutter:
    """Ward's tree. It builds upwards from close pairs, so it sees gaps that leading components miss."""
    condensed = squareform(sample.distances.astype(np.float32), checks=False)
    return partial(_cut_tree, linkage(condensed, sample.core.weights, "ward"))


def directions(sample: Sample) -> Cutter:
    """Average linkage on the rows' directions from the centre, whatever their distances from it.

    It finds groups of any size, and mild and extreme rows of one type stay together.
    """
    return partial(_cut_directions, sample.components.points, sample.core.weights)


SOURCES: Mapping[str, Source] = {
    "correspondence": correspondence,
    "ward": ward,
    "directions": directions,
}
"""docs/methods/auto.md has what each of them adds."""


def _k_means_on_leading(
    points: FloatArray, weights: FloatArray, n_clusters: int, rng: np.random.Generator
) -> IntArray:
    return k_means(points[:n_clusters], weights, n_clusters, rng)


def _cut_tree(tree: FloatArray, n_clusters: int, rng: np.random.Generator) -> IntArray:
    return cut(tree, n_clusters)


def _cut_directions(
    points: FloatArray, weights: FloatArray, n_clusters: int, rng: np.random.Generator
) -> IntArray:
    leading = points[: 2 * n_clusters].astype(np.float64)
    units = leading / np.maximum(np.linalg.norm(leading, axis=0), 1e-9)
    return cut(average_linkage(units, weights), n_clusters)
