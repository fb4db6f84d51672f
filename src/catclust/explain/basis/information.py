"""The information that columns have about the group of a row.

All amounts are log-likelihood ratios (rows times mutual information), minus their expectation for
random groups.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from catclust.data.patterns import Patterns
from catclust.explain.contrasts import counts_by_group
from catclust.runtime.arrays import BoolArray, FloatArray, IntArray

_SCALING_ROUNDS = 20
_COLUMNS_AT_ONCE = 250_000  # each takes some 200 bytes


class Information(NamedTuple):
    """Arrays with one entry per column."""

    answers: FloatArray  # in which answer a row gives
    non_answers: FloatArray  # in whether it has a level such as "Don't know" instead
    blanks: FloatArray  # in whether its cell is missing


def information(
    rows: Patterns, is_no_answer: BoolArray, labels: IntArray, weights: FloatArray
) -> Information:
    """Label -1 is in no group. Memory does not grow with the number of groups."""
    if rows.n_columns > _COLUMNS_AT_ONCE:
        runs = np.array_split(np.arange(rows.n_columns), rows.n_columns // _COLUMNS_AT_ONCE + 1)
        found = [
            information(rows.take_columns(run), is_no_answer[rows.categories_of(run)], labels, weights)
            for run in runs
        ]
        return Information(*map(np.concatenate, zip(*found, strict=True)))
    columns, n_columns = rows.category_columns, rows.n_columns
    pairs = np.repeat(np.arange(n_columns), 2)
    parts = [_Dependence(columns, n_columns), _Dependence(pairs, n_columns), _Dependence(pairs, n_columns)]
    sizes = np.bincount(labels + 1, weights)[1:].tolist()
    by_group = counts_by_group(replace(rows, weights=weights), labels, len(sizes))
    for size, counts in zip(sizes, by_group, strict=True):
        if not size:
            continue
        answers = np.where(is_no_answer, 0, counts)
        given, answered = np.bincount(columns, counts, n_columns), np.bincount(columns, answers, n_columns)
        parts[0].add(answers, size)
        parts[1].add(_with_rest(answered, given), size)
        parts[2].add(_with_rest(given, size), size)
    return Information(*(part.beyond_chance() for part in parts))


def share_of_habit(counts: FloatArray) -> float:
    """The share of a battery's information about the groups that does not depend on which item is which.

    `counts` has shape (n_groups, n_items, n_codes). A group's *habit* is its tendency to use each code, the
    same for all items: the log-linear model without the three-way interaction, fitted by iterative
    proportional fitting.
    """
    answered, by_item = counts.sum(axis=2, keepdims=True), counts.sum(axis=0, keepdims=True)
    alike = answered * _ratio(by_item, by_item.sum(axis=2, keepdims=True))
    habitual = alike.copy()
    for _ in range(_SCALING_ROUNDS):
        for axis in (1, 0, 2):
            habitual *= _ratio(counts.sum(axis, keepdims=True), habitual.sum(axis, keepdims=True))
    total, left = (xlogy(counts, _ratio(counts, fitted)).sum() for fitted in (alike, habitual))
    columns = np.repeat(np.arange(counts.shape[1]), counts.shape[2])
    chance = _by_chance(by_item.ravel(), columns, counts.shape[1], counts.sum(axis=(1, 2))).sum()
    explained = total - left - chance / counts.shape[1]
    return float(np.clip(explained / (total - chance), 0, 1)) if total > chance else 0.0


def row_habits(ratings: FloatArray, weights: FloatArray) -> tuple[float, float]:
    """How much rows differ in the mean and in the spread of their ratings. NaN is a missing rating.

    Each is the share of the items' variance that is common to them: of the ratings, and of their distances
    from the row's own mean.
    """
    usable = ((~np.isnan(ratings)).sum(axis=1) > 1) & (weights > 0)
    ratings, weights = ratings[usable], weights[usable]
    widths = abs(ratings - np.nanmean(ratings, axis=1, keepdims=True))
    return _common_share(ratings, weights), _common_share(widths, weights)


def agreement(
    first: IntArray, second: IntArray, labels: IntArray, weights: FloatArray
) -> tuple[float, float]:
    """Two columns' squared Cramér's V, and the share of their association that remains inside the groups.

    Both are 0 unless the association is clear. The share is signed, so the slight opposite association that
    any partition leaves inside its groups does not count.
    """
    known = (first >= 0) & (second >= 0) & (labels >= 0) & (weights > 0)
    if not known.any():
        return 0.0, 0.0
    a, b, group = (np.unique(codes[known], return_inverse=True)[1] for codes in (first, second, labels))
    both, with_a, with_b = (_crossed(x, y, weights[known]) for x, y in ((a, b), (group, a), (group, b)))
    independent = np.outer(both.sum(axis=1), both.sum(axis=0)) / both.sum()
    through_groups = (with_a / with_a.sum(axis=1, keepdims=True)).T @ with_b
    freedom = (both.shape[0] - 1) * (both.shape[1] - 1)
    chi_square = ((both - independent) ** 2 / independent).sum()
    if chi_square < freedom + 6 * np.sqrt(2 * freedom) or not freedom:
        return 0.0, 0.0
    remaining = ((both - through_groups) * (both - independent) / independent).sum()
    strength = chi_square / both.sum() / (min(both.shape) - 1)
    return float(strength), float((remaining - freedom) / (chi_square - freedom))


def label_cost(sizes: FloatArray) -> float:
    """Rows times the entropy of the group sizes: the most information that one column can have."""
    return float(-xlogy(sizes, sizes / sizes.sum()).sum())


class _Dependence:
    """The log-likelihood ratio of each column's table of levels by groups, summed group by group."""

    def __init__(self, columns: IntArray, n_columns: int) -> None:
        self._columns, self._n_columns = columns, n_columns
        self._pooled, self._within = np.zeros(len(columns)), np.zeros(n_columns)
        self._sizes: list[float] = []

    def add(self, counts: FloatArray, size: float) -> None:
        self._pooled += counts
        self._within += self._log_likelihood(counts)
        self._sizes.append(size)

    def beyond_chance(self) -> FloatArray:
        """May be negative, so that the errors of many columns cancel."""
        chance = _by_chance(self._pooled, self._columns, self._n_columns, np.array(self._sizes))
        return self._within - self._log_likelihood(self._pooled) - chance

    def _log_likelihood(self, counts: FloatArray) -> FloatArray:
        totals = np.bincount(self._columns, counts, self._n_columns)
        return np.bincount(self._columns, xlogy(counts, counts), self._n_columns) - xlogy(totals, totals)


def _by_chance(counts: FloatArray, columns: IntArray, n_columns: int, sizes: FloatArray) -> FloatArray:
    """Each column's expected ratio for random groups: half its degrees of freedom, capped for rare levels."""
    each = np.minimum((len(sizes) - 1) / 2, counts * label_cost(sizes) / sizes.sum())
    not_free = np.zeros(n_columns)
    np.maximum.at(not_free, columns, each)
    return np.bincount(columns, each, n_columns) - not_free


def _common_share(values: FloatArray, weights: FloatArray) -> float:
    """The mean covariance of two columns, over the mean variance of one."""
    known = ~np.isnan(values)
    centred = np.nan_to_num(values - _ratio(weights @ np.nan_to_num(values), weights @ known))
    n_known, squares = known.sum(axis=1), (centred**2).sum(axis=1)
    if not (total := weights @ squares):
        return 0.0
    covariance = weights @ (centred.sum(axis=1) ** 2 - squares) / (weights @ (n_known * (n_known - 1)))
    return float(covariance / (total / (weights @ n_known)))


def _with_rest(part: FloatArray, whole: FloatArray | float) -> FloatArray:
    return np.column_stack([part, np.maximum(whole - part, 0)]).ravel()


def _crossed(down: IntArray, across: IntArray, weights: FloatArray) -> FloatArray:
    shape = down.max() + 1, across.max() + 1
    return np.bincount(down * shape[1] + across, weights, shape[0] * shape[1]).reshape(shape).astype(float)


def _ratio(part: FloatArray, whole: FloatArray) -> FloatArray:
    return np.divide(part, whole, out=np.zeros(np.broadcast_shapes(part.shape, whole.shape)), where=whole > 0)
