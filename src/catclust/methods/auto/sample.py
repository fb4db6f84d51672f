"""The part of a table on which candidates are made and compared."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from catclust.data.kinds import Family
from catclust.data.patterns import Patterns, as_row_counts
from catclust.distance.components import Components, components, distance_components
from catclust.distance.coordinates import Axes, squared_distances
from catclust.mixture.em import Mixture, mixture_of_labels
from catclust.mixture.trimming import SMOOTHING
from catclust.runtime.arrays import FloatArray, IntArray

# Budgets of time and memory. They do not change the steps, only how much of a large table these see.
_MOST_ROWS, _CORE_ROWS = 20_000, 2000
_MOST_CELLS = 5_000_000
_FEWEST_COLUMNS = 10_000
_DIMENSIONS = 40

_FEWEST_LOCI, _MOST_LOCI = 100, 0.8  # the number and the share of columns that must look like genotypes


class Sample(NamedTuple):
    """Rows and varying columns of a table; all of them unless it is large."""

    patterns: Patterns  # on which candidates are refined and scored
    core: Patterns  # those of `patterns` on which candidates are made
    rows: IntArray  # the positions of `patterns` in the table
    core_rows: IntArray  # those of `core`
    columns: IntArray
    is_selection: bool  # whether `columns` leave out some that vary
    distances: FloatArray  # squared, between the rows of `core`, on all columns of the table
    components: Components  # of the same rows, also on all columns

    @property
    def is_wide(self) -> bool:
        """Whether there are more columns than rows. Only then are `distances` kept for the search."""
        return self.patterns.n_columns > self.patterns.total_weight


def draw_sample(patterns: Patterns, rng: np.random.Generator, most_clusters: int) -> Sample:
    """Choose the sample, with room for `most_clusters`. At least one column must vary."""
    patterns, columns = as_row_counts(patterns), patterns.varying
    n_core_rows = max(_CORE_ROWS, 4 * most_clusters)
    rows, weights = patterns.draw(max(n_core_rows, min(_MOST_ROWS, _MOST_CELLS // len(columns))), rng)
    sample = patterns if len(columns) == patterns.n_columns else patterns.take_columns(columns)
    sample = sample if len(rows) == len(sample) else sample.take(rows, weights)
    core_rows, core_weights = sample.draw(n_core_rows, rng)
    core = sample if len(core_rows) == len(sample) else sample.take(core_rows, core_weights)
    compared = _with_allele_counts(core)
    distances = squared_distances(compared)
    if len(Axes.of(compared)) <= len(core):
        leading = components(compared, _DIMENSIONS)
    else:
        leading = distance_components(distances, core.weights, _DIMENSIONS)
    n_columns = max(_FEWEST_COLUMNS, _MOST_CELLS // len(rows))
    if is_selection := len(columns) > n_columns:
        chosen = _informative_columns(compared, leading, n_columns)
        columns, sample, core = columns[chosen], sample.take_columns(chosen), core.take_columns(chosen)
    return Sample(sample, core, rows, rows[core_rows], columns, is_selection, distances, leading)


def _with_allele_counts(rows: Patterns) -> Patterns:
    """`rows`, with their labels as scales if these are plainly genotypes such as 0, 1, 2 or AA, AB, BB.

    Faint differences between populations show in the allele counts, and labels would add the noise of
    heterozygosity. Under Hardy-Weinberg proportions the middle level's share, squared, is four times the
    product of the other two; for arbitrary labels it is typically equal to that product.
    """
    if rows.kinds is not None or rows.n_columns <= len(rows) or rows.n_levels.max() != 3:
        return rows
    firsts = rows.offsets[:-1][rows.n_levels == 3]
    low, middle, high = (rows.margins[firsts + step] for step in range(3))
    if len(firsts) < _FEWEST_LOCI or np.mean(middle**2 > 2 * low * high) < _MOST_LOCI:
        return rows
    scores = (np.arange(rows.n_categories) - rows.offsets[rows.category_columns]) / 2
    families = np.full(rows.n_columns, Family.SCALE, np.int8)
    return replace(rows, kinds=replace(rows.treatment, families=families, scores=scores))


def _informative_columns(core: Patterns, leading: Components, n_columns: int) -> IntArray:
    """The columns that say most about the components that stand out, taken for each of these in turn.

    By their total, all would go to the deepest split, and none would tell its branches apart.
    """
    axes = Axes.of(core)
    directions = leading.points[: max(1, n_outstanding(leading, len(core)))] * core.weights.astype(np.float32)
    loadings = np.hstack([directions @ points for _, points in axes.blocks(core)])
    owners = np.repeat(np.arange(core.n_columns), np.diff(axes.starts))
    ranks = np.full(core.n_columns, core.n_columns)
    for squares in loadings**2:
        merits = np.round(np.bincount(owners, squares, core.n_columns) / (squares.max() or 1.0), 4)
        ranks = np.minimum(ranks, np.argsort(np.argsort(-merits, kind="stable")))
    return np.sort(np.argsort(ranks, kind="stable")[:n_columns])


def n_outstanding(leading: Components, n_rows: int) -> int:
    """How many components of a table with far more columns than rows lie beyond those of its noise.

    The variances of noise fill a semicircle, which ends two standard deviations above their mean.
    """
    total, squares = leading.total, leading.total_squares
    for number, variance in enumerate(leading.variances.tolist()):
        total, squares, n_left = total - variance, squares - variance**2, n_rows - 2 - number
        if n_left < 2 or variance <= total / n_left + 2.2 * np.sqrt(
            max(squares / n_left - (total / n_left) ** 2, 0)
        ):
            return number
    return len(leading.variances)


def model_of(patterns: Patterns, labels: IntArray) -> Mixture:
    """The latent class model whose classes are the clusters that occur in `labels`; -1 is left out."""
    used = np.unique(labels[labels >= 0])
    return mixture_of_labels(
        patterns, np.where(labels < 0, -1, used.searchsorted(labels)), len(used), SMOOTHING
    )
