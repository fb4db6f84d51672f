"""The passes of latent class EM. Tables have the layout of `lookup.lookup_table`."""

import math

import numpy as np

from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.jit import add_row, add_to_rows, exponential, kernel, sum_rows

SMALLEST_PROBABILITY = 1e-100  # keeps logarithms finite when nothing is smoothed
_NEGLIGIBLE = -36.0  # a class this far below the best, in log odds, is lost in rounding
_ROWS = 128  # that are taken at a time


@kernel
def expectation(
    categories: IntArray,
    weights: FloatArray,
    log_shares: FloatArray,
    log_table: FloatArray,
    counts: FloatArray,
) -> float:
    """Add expected counts to `counts`, and class sizes to its last row. Returns the log-likelihood."""
    scores, log_likelihood = np.empty((_ROWS, log_table.shape[1])), 0.0
    for top in range(0, len(categories), _ROWS):
        block = categories[top : top + _ROWS]
        scores[:] = 0.0
        for i in range(len(block)):
            sum_rows(log_table, block, i, scores)
        log_likelihood += share_out(scores, weights[top : top + _ROWS], log_shares, counts)
        for i in range(len(block)):
            add_to_rows(counts, block, i, scores)
    return log_likelihood


@kernel
def share_out(scores: FloatArray, weights: FloatArray, log_shares: FloatArray, counts: FloatArray) -> float:
    """Turn the log-likelihoods of the first rows of `scores`, one for each weight, into weights in classes.

    These are added to the last row of `counts`. Returns the rows' part of the log-likelihood. Each step goes
    along the rows, so that it compiles to vector instructions.
    """
    n_classes, log_likelihood = len(log_shares), 0.0
    by_class, best, totals = np.empty((n_classes, _ROWS)), np.empty(_ROWS), np.empty(_ROWS)
    for top in range(0, len(weights), _ROWS):
        block, n = scores[top:], min(_ROWS, len(weights) - top)
        best[:], totals[:] = -np.inf, 0.0
        for k in range(n_classes):
            for i in range(n):
                by_class[k, i] = block[i, k] + log_shares[k]
            for i in range(n):
                best[i] = by_class[k, i] if by_class[k, i] > best[i] else best[i]
        for k in range(n_classes):
            for i in range(n):
                gap = by_class[k, i] - best[i]
                by_class[k, i] = exponential(gap) if gap > _NEGLIGIBLE else 0.0
                totals[i] += by_class[k, i]
        for i in range(n):
            log_likelihood += weights[top + i] * (best[i] + math.log(totals[i]))
            totals[i] = weights[top + i] / totals[i]
        for k in range(n_classes):
            for i in range(n):
                block[i, k] = by_class[k, i] * totals[i]
        for i in range(n):
            add_row(counts, len(counts) - 1, block, i)
    return log_likelihood


@kernel
def maximisation(
    counts: FloatArray, offsets: IntArray, prior: FloatArray, log_shares: FloatArray, log_table: FloatArray
) -> float:
    """Estimate the model from `counts` plus the pseudo-counts `prior`. Returns the log prior density."""
    n_classes = len(log_shares)
    total_size = 0.0
    for k in range(n_classes):
        total_size += counts[-1, k]
    log_prior = 0.0
    for k in range(n_classes):
        log_shares[k] = math.log(max(counts[-1, k] / total_size, SMALLEST_PROBABILITY))
    for j in range(len(offsets) - 1):
        first, last = offsets[j], offsets[j + 1]
        for k in range(n_classes):
            total = 0.0
            for category in range(first, last):
                total += counts[category, k] + prior[category]
            for category in range(first, last):
                share = (counts[category, k] + prior[category]) / total if total > 0 else 1 / (last - first)
                log_table[category, k] = math.log(max(share, SMALLEST_PROBABILITY))
                log_prior += prior[category] * log_table[category, k]
    return log_prior


@kernel
def iterate(
    categories: IntArray,
    weights: FloatArray,
    offsets: IntArray,
    prior: FloatArray,
    log_shares: FloatArray,
    log_table: FloatArray,
    counts: FloatArray,
    objective: float,
    max_steps: int,
    tolerance: float,
) -> tuple[int, bool, float, float]:
    """Alternate M and E steps from `counts`, in place, until `objective` gains no more than `tolerance`.

    Returns the steps taken, whether they converged, the objective and the log-likelihood.
    """
    log_likelihood = -np.inf
    for step in range(max_steps):
        log_prior = maximisation(counts, offsets, prior, log_shares, log_table)
        counts[:] = 0.0
        log_likelihood = expectation(categories, weights, log_shares, log_table, counts)
        gain = log_likelihood + log_prior - objective
        objective = log_likelihood + log_prior
        if gain <= tolerance:
            return step + 1, True, objective, log_likelihood
    return max_steps, False, objective, log_likelihood
