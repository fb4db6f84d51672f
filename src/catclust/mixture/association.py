"""Do the columns still depend on each other inside the groups?

The statistic is the sum, over all pairs of questions, of the squared covariances between their coordinates,
estimated without bias (as in Yao, Zhang and Shao 2018, "Testing mutual independence in high dimension via
distance covariance", J. R. Stat. Soc. B 80). If it is no larger than chance allows, the groups account for
everything. With one group this asks whether there is any structure at all.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from catclust.data.patterns import Patterns
from catclust.distance.coordinates import Axes, add_products, mirrored
from catclust.runtime.arrays import FloatArray, IntArray

_SIGNIFICANCE = 0.01
_VALUES_PER_BLOCK = 1_500_000  # each is held several times over
_MOST_COPIES = 10**12  # keeps counts within an integer


class Association(NamedTuple):
    """The statistic of one group, and its moments if the questions are independent. Groups add up."""

    statistic: float = 0.0
    mean: float = 0.0  # that the biased estimate would have; with the variance, it gives the skewness
    variance: float = 0.0

    @property
    def p_value(self) -> float:
        """From the chi-square distribution that has these moments; 1 if there is nothing to test."""
        if self.mean <= 0 or self.variance <= 0:
            return 1.0
        freedom = 2 * self.mean**2 / self.variance
        return float(chdtrc(freedom, max(0.0, freedom * (1 + self.statistic / self.mean))))


def is_association_left(patterns: Patterns, memberships: FloatArray, rng: np.random.Generator) -> bool:
    """Test rows whose chances of being in each group are `memberships`, shape (n_patterns, n_groups).

    A row's group is drawn by its chances. Taking the likeliest would cut overlapping groups along a line,
    which is itself an association.
    """
    axes, copies = Axes.of(patterns), np.ceil(np.minimum(patterns.weights, _MOST_COPIES)).astype(np.int64)
    chances = memberships / memberships.sum(axis=1, keepdims=True) * (1 - 1e-12)
    weights = rng.multinomial(copies, chances) * (patterns.weights / copies)[:, None]
    groups = [patterns.take(own > 0, own[own > 0]) for own in weights.T if own.sum() > 3]
    total = np.sum([Association(), *(association(group, axes) for group in groups)], axis=0)
    return Association(*total).p_value < _SIGNIFICANCE


def association(rows: Patterns, axes: Axes) -> Association:
    """That within one group of more than three rows. Takes rows * axes * min(rows, axes) steps."""
    n, weights, is_tall = rows.total_weight, rows.weights, len(axes) <= len(rows)
    roots = np.sqrt(weights).astype(np.float32)[:, None]
    lengths, own_products, own_lengths = np.zeros(len(rows)), [], []
    kept, products = [], np.zeros((0, 0) if is_tall else (len(rows), len(rows)))
    for columns, points in axes.blocks(rows, _VALUES_PER_BLOCK):
        points *= roots
        firsts = columns.start + np.flatnonzero(np.diff(rows.treatment.questions[columns], prepend=-1))
        starts = np.unique(axes.starts[[*firsts, columns.stop]]) - axes.starts[columns.start]
        if len(starts) > 1:
            by_question = np.add.reduceat(points**2, starts[:-1], axis=1) / weights[:, None]
            lengths += by_question.sum(axis=1)
            own_lengths.append(np.stack([weights @ by_question, weights @ by_question**2]))
            own_products.append(_own_products(points, starts))
        if is_tall:
            kept.append(points)
        else:
            add_products(points, products)
    if not own_products:
        return Association()
    if is_tall:
        points = np.hstack(kept) if kept[1:] else kept[0]
        products = (points.T @ points).astype(np.float64)
    else:
        products = mirrored(products)
    own, (traces, own_squares) = np.concatenate(own_products), np.hstack(own_lengths)
    # Each of these three sums over all ordered pairs of different questions.
    covariances = float(np.vdot(products, products)) - own.sum()
    same_row = float(weights @ lengths**2) - own_squares.sum()
    paired_traces = traces.sum() ** 2 - (traces**2).sum()
    if paired_traces <= 1e-6 * traces.sum() ** 2:
        return Association()
    statistic = covariances - same_row * n / (n - 2) + paired_traces / ((n - 1) * (n - 2))
    spreads = (own - own_squares * n / (n - 2) + traces**2 / ((n - 1) * (n - 2))).clip(0)
    # Rows that vary more than others in every column, as those without missing cells do, widen the statistic.
    unevenness = max(1.0, same_row * n / paired_traces)
    variance = 4 * (spreads.sum() ** 2 - (spreads**2).sum()) / (n * (n - 3)) * unevenness**2
    return Association(statistic / n, same_row / n, variance / n**2)


def _own_products(points: FloatArray, starts: IntArray) -> FloatArray:
    """For each question, the sum of the squared inner products between its own axes."""
    widths, sums = np.diff(starts), np.zeros(len(starts) - 1)
    for width in np.unique(widths).tolist():
        alike = np.flatnonzero(widths == width)
        stacked = points.T[starts[alike][:, None] + np.arange(width)]
        if width == 1:
            sums[alike] = np.einsum("qai,qai->q", stacked, stacked).astype(np.float64) ** 2
        else:
            sums[alike] = ((stacked @ stacked.swapaxes(1, 2)).astype(np.float64) ** 2).sum(axis=(1, 2))
    return sums
