"""The ROCK estimator."""

import numpy as np

from catclust.data.patterns import DistinctRows, Patterns
from catclust.distance.packed import pack
from catclust.methods.assignment import Assignment
from catclust.methods.base import CategoricalClusterer, requested_clusters
from catclust.methods.latent_class.criteria import choose, partition_criteria
from catclust.methods.neighbours import NeighbourRule
from catclust.methods.rock.links import count_links, cut_merges, merge_by_links
from catclust.runtime.arrays import IntArray
from catclust.runtime.checks import number, whole_number

_NEIGHBOUR_SHARE = 0.1
_THETA_RANGE = (0.01, 0.99)  # goodness divides by zero at 1
_ROUNDING = 1e-9  # a pair exactly at the threshold are neighbours


class Rock(CategoricalClusterer):
    """ROCK (Guha, Rastogi and Shim 2000): merge the clusters whose rows share the most neighbours.

    Needs 9 bytes for each ordered pair of distinct rows, and refuses a table for which that is too much.
    Equal rows start as one cluster. Of equally good merges, the first in canonical order is made.

    Parameters
    ----------
    n_clusters : int or "auto"
        Clusters without links are never merged, so there may be more than asked; `notes_` then says so.
        "auto" stops at the partition with the best BIC as a latent class model.
    theta : float from 0.01 to 0.99, or "auto"
        Rows are neighbours when their Jaccard similarity is at least this. For rows at Hamming distance d
        it is (1 - d) / (1 + d). "auto" makes a tenth of the pairs of unequal rows neighbours.
    min_share : float
        A group with less than this share of the rows does not count as a cluster. Its rows join the cluster
        of their nearest neighbour, or are outliers if they have none. The share is halved until there are
        `n_clusters` such groups. With 0, every group counts.
    max_clusters : int
        The most that "auto" tries. It stops earlier after three numbers without improvement.
    missing : {"ignore", "category"}
    n_jobs : int, optional

    Attributes
    ----------
    theta_ : float

    Examples
    --------
    >>> rows = [list(word) for word in "aaaa aaab aaba aabb wxyz wxyy wxzz".split()]
    >>> Rock(2, theta=0.3).fit_predict(rows).tolist()
    [0, 0, 0, 0, 1, 1, 1]
    """

    def __init__(
        self,
        n_clusters: int | str = "auto",
        *,
        theta: float | str = "auto",
        min_share: float = 0.05,
        max_clusters: int = 20,
        missing: str = "ignore",
        n_jobs: int | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.theta = theta
        self.min_share = min_share
        self.max_clusters = max_clusters
        self.missing = missing
        self.n_jobs = n_jobs

    def _fit(self, rows: DistinctRows) -> tuple[Assignment, NeighbourRule]:
        patterns = rows.patterns
        n_clusters = requested_clusters(self.n_clusters, patterns)
        max_clusters = whole_number("max_clusters", self.max_clusters)
        min_share = number("min_share", self.min_share, 0, 1)
        is_auto = isinstance(self.theta, str) and self.theta == "auto"
        self.theta_ = (
            _default_theta(patterns)
            if is_auto
            else number('theta, unless "auto",', self.theta, *_THETA_RANGE)
        )
        radius = (1 - self.theta_) / (1 + self.theta_)  # also the paper's f(theta)
        merges = merge_by_links(count_links(patterns, radius + _ROUNDING), patterns.weights, 1 + 2 * radius)

        def cut(count: int) -> IntArray:
            return cut_merges(merges, patterns.weights, count, min_share * patterns.total_weight)

        labels = cut(n_clusters or 1)
        fewest = int(labels.max()) + 1
        if n_clusters is None and fewest < max_clusters:
            cuts = map(cut, range(fewest, min(max_clusters, len(patterns)) + 1))
            assessed = ((labels, partition_criteria(patterns, labels)) for labels in cuts)
            labels, self.evidence_, self.notes_ = choose(assessed, max_clusters)
        elif fewest > (n_clusters or max_clusters):
            self.notes_.append(f"No links remained between {fewest:,} clusters. Lower theta to get fewer.")
        rule = NeighbourRule(patterns.codes[labels >= 0], labels[labels >= 0], radius + _ROUNDING)
        return rule.assign(patterns), rule


def _default_theta(patterns: Patterns) -> float:
    sample = patterns.take(*patterns.draw(1000, np.random.default_rng(0)))
    if len(sample) < 2:
        return 0.5
    first, second = np.triu_indices(len(sample), 1)
    distances = pack(sample.codes, sample.n_levels).condensed()
    weights = sample.weights[first] * sample.weights[second]
    radius = np.quantile(distances, _NEIGHBOUR_SHARE, weights=weights, method="inverted_cdf")
    return float(np.clip((1 - radius) / (1 + radius), *_THETA_RANGE))
