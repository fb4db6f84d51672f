"""The quadratic form (x - p)' W (x - p), expanded as x'Wx - 2 x'Wp + p'Wp.

The first term belongs to the row and the last to the subset, so a complete row takes one look-up per column.
`matrix` is W, with rows and columns of zeros for the two spare categories of `Patterns.categories`.
"""

import numpy as np

from catclust.runtime.arrays import BoolArray, FloatArray, IntArray
from catclust.runtime.jit import kernel, subroutine

_CANCELLED = 1e-12  # a sum below this share of its terms is zero but for rounding


@kernel
def row_terms(categories: IntArray, matrix: FloatArray) -> FloatArray:
    """x'Wx for each row."""
    terms = np.zeros(len(categories))
    for i in range(len(categories)):
        for first in categories[i]:
            for second in categories[i]:
                terms[i] += matrix[first, second]
    return terms


@subroutine
def _subset_terms(
    counts: FloatArray, offsets: IntArray, matrix: FloatArray
) -> tuple[FloatArray, FloatArray, BoolArray]:
    """Wp split by the column of p, p'Wp split by pairs of columns, and which columns the subset has."""
    n_columns = len(offsets) - 1
    shares, is_known = np.zeros(len(counts)), np.zeros(n_columns, np.bool_)
    linear, constant = np.zeros((n_columns, len(counts))), np.zeros((n_columns, n_columns))
    for j in range(n_columns):
        total = counts[offsets[j] : offsets[j + 1]].sum()
        is_known[j] = total > 0
        for category in range(offsets[j], offsets[j + 1]):
            if counts[category] > 0:
                share = shares[category] = counts[category] / total
                for other in range(len(counts)):
                    linear[j, other] += share * matrix[category, other]
    for j in range(n_columns):
        for k in range(n_columns):
            for category in range(offsets[k], offsets[k + 1]):
                constant[j, k] += shares[category] * linear[j, category]
    return linear, constant, is_known


@kernel
def measure(
    categories: IntArray,
    offsets: IntArray,
    matrix: FloatArray,
    own_terms: FloatArray,
    n_columns: float,
    farthest: float,
    counts: FloatArray,
    out: FloatArray,
) -> None:
    """The dissimilarity of every row from every subset, into `out` (n_subsets, n_rows).

    `own_terms` is from `row_terms`. The terms of a column that the row or the subset lacks are taken out
    again, and the rest is rescaled to `n_columns`.
    """
    width, missing = categories.shape[1], offsets[-1]
    for subset in range(len(counts)):
        linear, constant, is_known = _subset_terms(counts[subset], offsets, matrix)
        all_linear, all_constant = linear.sum(axis=0), constant.sum()
        for i in range(len(categories)):
            total, n_compared = own_terms[i] + all_constant, 0
            for j in range(width):
                own = categories[i, j]
                total -= 2 * all_linear[own]
                if own < missing and is_known[j]:
                    n_compared += 1
                    continue
                for k in range(width):
                    other = categories[i, k]
                    term = matrix[own, other] - linear[k, own] - linear[j, other] + constant[j, k]
                    # The pair (k, j) is taken out here too, unless k is left out and gets its own turn.
                    total -= 2 * term if other < missing and is_known[k] else term
            if total < _CANCELLED * (own_terms[i] + all_constant):
                total = 0.0
            out[subset, i] = total * (n_columns / n_compared) if n_compared else farthest
