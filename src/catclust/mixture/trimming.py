"""Fitting a latent class model that outliers can neither bend nor hide in."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from catclust.data.assignment import Assignment
from catclust.data.patterns import Patterns, as_row_counts
from catclust.mixture import families
from catclust.mixture.em import Mixture, mixture_of_labels, posterior, run_em
from catclust.mixture.outliers import OutlierRule, straddling
from catclust.mixture.rule import likeliest
from catclust.mixture.surprise import category_surprise, mean_by_column, surprise_in
from catclust.runtime.arrays import BoolArray, FloatArray, IntArray

SMOOTHING = 1.0
"""Imaginary rows in each class; see `run_em`."""

SMALLEST_GROUP = 8.0

_MAX_ROUNDS = 6
_CORE = 1.28  # the first round keeps only scores below this, so that alike outliers cannot shield each other
_ROWS_PER_CLASS = 10_000  # more would move no probability by as much as 0.01
_SHARED_ROWS = 20  # a class of this size takes half of its spread from the other classes
_DRIFT = 0.05  # see `_least_spreads`


class TrimmedFit(NamedTuple):
    """A rule, and what it says about the rows it was fitted to."""

    assignment: Assignment
    rule: OutlierRule


def smallest_group(n_rows: float) -> float:
    """The weight below which alike rows are outliers and not a group: 8 rows, or fewer in a small table."""
    return min(SMALLEST_GROUP, n_rows / 30)


def trimmed_fit(
    patterns: Patterns, labels: IntArray, *, keep_groups: bool = False, max_iter: int = 50
) -> TrimmedFit:
    """Fit classes to the rows that are not outliers, from the partition `labels` (-1 for unassigned rows).

    Each round scores every row as if it were not in the fit, sets aside those that score too high or
    straddle classes, and runs at most `max_iter` steps of EM on the rest, until that settles. A class below
    `smallest_group` is dissolved, unless `keep_groups`; the others keep their order. Every class of the
    result is some row's nearest: if one that is to be kept ends as nobody's, `labels` are fitted without EM,
    and only a class that is still nobody's is dropped.

    Very large classes are thinned evenly for the rounds, so a tall table costs little more than one `assign`.
    """
    patterns = as_row_counts(patterns)
    sample, start = _thinned(patterns, labels)
    min_size = 0.0 if keep_groups else smallest_group(patterns.total_weight)
    rule = _trim(sample, start, min_size, max_iter)
    assignment = rule.assign(patterns)
    is_used = np.zeros(rule.n_clusters, bool)
    is_used[assignment.nearest] = True
    used = np.flatnonzero(is_used)
    if keep_groups and max_iter > 0 and len(used) < len(np.unique(start[start >= 0])):
        return trimmed_fit(patterns, labels, keep_groups=True, max_iter=0)
    if len(used) < rule.n_clusters:
        rule = OutlierRule(*rule.mixture.take(used), rule.expected[used], rule.spreads[used], rule.threshold)
        assignment = rule.assign(patterns)
    return TrimmedFit(assignment, rule)


def _trim(patterns: Patterns, labels: IntArray, min_size: float, max_iter: int) -> OutlierRule:
    # One clean row in 1,000 may be called an outlier; in a tall table, one in 10,000.
    threshold = -float(ndtri(np.clip(1 / patterns.total_weight, 1e-4, 1e-3)))
    # Rows that are known to fit no class may be most of the table, and must not widen the classes.
    is_typical = (labels >= 0) | (labels < 0).all()
    labels = _without_small(patterns, labels, min_size)
    kept = labels >= 0
    mixture = mixture_of_labels(patterns, labels, labels.max() + 1, SMOOTHING)
    classes = likeliest(posterior(patterns, mixture)[0])
    labels = np.where(kept, labels, classes.nearest)
    scores, expected, spreads = _held_out_scores(patterns, labels, kept, is_typical | kept)
    for round_ in range(_MAX_ROUNDS):
        # Admixed samples are part of their population. Without them it would be fitted as its purest members.
        if mixture.n_classes > 1 and not patterns.treatment.is_allele.any():
            scores[straddling(patterns, mixture.probabilities, classes, scores, threshold)] = np.inf
        previous, kept = kept, _best_rows(scores, labels, threshold if round_ else _CORE)
        if round_ > 1 and patterns.weights[kept != previous].sum() < 1e-3 * patterns.total_weight:
            break
        mixture = mixture_of_labels(patterns, np.where(kept, labels, -1), labels.max() + 1, SMOOTHING)
        classes = likeliest(posterior(patterns, mixture)[0])
        if max_iter > 0 and round_ > 0:
            assert classes.probability is not None
            # In a wide table EM is costly and has nothing to do: every row is certain of its class.
            if ((classes.nearest != labels) | (classes.probability < 1 - 1e-9))[kept].any():
                mixture = run_em(
                    patterns.take(kept), mixture, smoothing=SMOOTHING, max_iter=max_iter, tolerance=1e-4
                ).mixture
                classes = likeliest(posterior(patterns, mixture)[0])
            mixture, classes, kept = _dissolve_small(patterns, mixture, classes, kept, min_size)
            labels = classes.nearest
        scores, expected, spreads = _held_out_scores(patterns, labels, kept, is_typical | kept)
    return OutlierRule(*mixture, expected, spreads, threshold)


def _dissolve_small(
    patterns: Patterns, mixture: Mixture, classes: Assignment, kept: BoolArray, min_size: float
) -> tuple[Mixture, Assignment, BoolArray]:
    """Drop the classes that have too few kept rows, and set those rows aside."""
    sizes = np.bincount(classes.nearest[kept], patterns.weights[kept], mixture.n_classes)
    large = _are_large(sizes, min_size)
    if not large.all():
        kept = kept & large[classes.nearest]
        mixture = mixture.take(np.flatnonzero(large))
        classes = likeliest(posterior(patterns, mixture)[0])
    return mixture, classes, kept


def _are_large(sizes: FloatArray, min_size: float) -> BoolArray:
    return (sizes > 0) & (sizes >= min(min_size, sizes.max()))


def _without_small(patterns: Patterns, labels: IntArray, min_size: float) -> IntArray:
    """`labels` renumbered from 0, with -1 for the rows of small classes. No class at all is one class."""
    inside = labels >= 0
    if not inside.any():
        return np.zeros(len(labels), np.int64)
    large = _are_large(np.bincount(labels[inside], patterns.weights[inside]), min_size)
    return np.append(np.where(large, np.cumsum(large) - 1, -1), -1)[labels]


def _best_rows(scores: FloatArray, labels: IntArray, limit: float) -> BoolArray:
    """The rows that score at most `limit`, and at least the best of each class."""
    best = np.full(labels.max() + 1, np.inf)
    np.minimum.at(best, labels, scores)
    return scores <= np.maximum(best, limit)[labels]


def held_out_probabilities(patterns: Patterns, counts: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each category's probability in classes with these counts, and that without one of its own rows."""
    return families.held_out(patterns, counts, SMOOTHING * patterns.margins)


def _held_out_scores(
    patterns: Patterns, labels: IntArray, kept: BoolArray, is_typical: BoolArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Each row's outlier score in a class fitted without it, and `expected` and `spreads` of the rule."""
    counts = patterns.counts(np.where(kept, labels, -1), labels.max() + 1)
    probabilities, without_one = held_out_probabilities(patterns, counts)
    held_out = category_surprise(patterns, without_one)
    expected = mean_by_column(patterns, patterns.shares(counts + 1e-9 * patterns.margins), held_out)
    surprise = surprise_in(patterns, labels, probabilities, expected, held_out)
    scores = surprise.normal_scores()
    if not kept.all():
        aside = surprise_in(patterns.take(~kept), labels[~kept], probabilities, expected)
        scores[~kept] = aside.normal_scores()
    deviations = np.zeros(len(counts))
    np.maximum.at(deviations, labels, surprise.deviation)
    spreads = np.maximum(
        _observed_spreads(scores[is_typical], labels[is_typical], patterns.weights[is_typical]),
        _least_spreads(patterns, probabilities, expected, deviations),
    )
    return scores / spreads[labels], expected, spreads


def _observed_spreads(scores: FloatArray, labels: IntArray, weights: FloatArray) -> FloatArray:
    """How much wider than standard normal each class's scores are. Dependent columns widen them."""
    order = np.argsort(scores)
    scores, labels, weights = scores[order], labels[order], weights[order]
    classes = [np.flatnonzero(labels == k) for k in range(labels.max() + 1)]
    own = np.array([_spread(scores[rows], weights[rows]) for rows in classes])
    sizes = np.bincount(labels, weights)
    spreads = np.sqrt(
        (sizes * own**2 + _SHARED_ROWS * _spread(scores, weights) ** 2) / (sizes + _SHARED_ROWS)
    )
    # Less about one standard error: the model is believed until the rows show otherwise.
    return spreads - 1 / np.sqrt(sizes + _SHARED_ROWS)


def _spread(scores: FloatArray, weights: FloatArray) -> float:
    """From the upper tenth of rising scores, capped by the quartiles in case that tenth is all outliers."""
    cumulative = np.cumsum(weights)
    lower, upper, high = scores[np.searchsorted(cumulative, cumulative[-1] * np.array([0.25, 0.75, 0.9]))]
    return max(0.0, min(high / 1.28, 1.15 * (upper - lower) / 1.35))


def _least_spreads(
    patterns: Patterns, probabilities: FloatArray, expected: FloatArray, deviations: FloatArray
) -> FloatArray:
    """The model's own spread, or that of rows which drift a little towards the table's average row.

    Among thousands of columns the slightest difference is significant; an outlier must also be far away.
    """
    shares = patterns.margins * patterns.treatment.weights[patterns.category_columns]
    shares[families.had_categories(patterns) - 1] = 0
    gaps = (category_surprise(patterns, probabilities) - expected[:, patterns.category_columns]) @ shares
    return np.maximum(1.0, _DRIFT * gaps / deviations)


def _thinned(patterns: Patterns, labels: IntArray) -> tuple[Patterns, IntArray]:
    """At most `_ROWS_PER_CLASS` rows of each label, at even steps of weight, standing for all of them."""
    crowded = np.flatnonzero(np.bincount(labels + 1) > _ROWS_PER_CLASS) - 1
    if not len(crowded):
        return patterns, labels.astype(np.int64)
    weights = patterns.weights.copy()
    for label in crowded:
        rows = np.flatnonzero(labels == label)
        cumulative = np.cumsum(weights[rows])
        step = cumulative[-1] / _ROWS_PER_CLASS
        weights[rows] = step * np.diff(np.floor(cumulative / step + 0.5), prepend=0)
    rows = np.flatnonzero(weights)
    return patterns.take(rows, weights[rows]), labels[rows].astype(np.int64)
