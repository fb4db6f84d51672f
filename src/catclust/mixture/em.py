"""The latent class model and its EM, in log space, with missing cells and row weights."""

from typing import NamedTuple

import numpy as np

from catclust.data.patterns import Patterns
from catclust.mixture import families, kernels
from catclust.mixture.bundles import are_bundled, bundles_of, is_worth_bundling
from catclust.mixture.lookup import aligned_zeros, lookup_table, sum_over_categories
from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.parallel import check_cancelled

_OPERATIONS_PER_CALL = 2e8  # a kernel cannot be interrupted, so it returns this often


class Mixture(NamedTuple):
    """Class shares, and each class's probability of each category."""

    shares: FloatArray  # (n_classes,)
    probabilities: FloatArray  # (n_classes, n_categories); sums to 1 over the levels of a column

    @property
    def n_classes(self) -> int:
        """The number of classes."""
        return len(self.shares)

    def take(self, classes: IntArray) -> "Mixture":
        """Some classes, in the given order, with their shares rescaled."""
        return Mixture(self.shares[classes] / self.shares[classes].sum(), self.probabilities[classes])


class MixtureFit(NamedTuple):
    """Where EM ended."""

    mixture: Mixture
    log_likelihood: float
    n_iter: int
    converged: bool


def class_log_likelihoods(patterns: Patterns, mixture: Mixture) -> FloatArray:
    """log P(row | class), shape (n_patterns, n_classes). Missing and unseen cells favour no class."""
    return sum_over_categories(patterns, _log_terms(patterns, mixture.probabilities))


def posterior(patterns: Patterns, mixture: Mixture) -> tuple[FloatArray, FloatArray]:
    """P(class | row), shape (n_patterns, n_classes), and log P(row), shape (n_patterns,)."""
    # NumPy reduces over a few classes several times as fast if it can go along the rows.
    scores = np.asfortranarray(class_log_likelihoods(patterns, mixture))
    scores += _log(mixture.shares)
    best = scores.max(axis=1, keepdims=True)
    scores -= best
    total = np.exp(scores, out=scores).sum(axis=1, keepdims=True)
    return np.divide(scores, total, order="C"), (best + np.log(total))[:, 0]


def classes_of(patterns: Patterns, mixture: Mixture) -> IntArray:
    """Each row's likeliest class."""
    log_shares = _log(mixture.shares)
    if are_bundled(patterns):
        table = lookup_table(_log_terms(patterns, mixture.probabilities))
        sums = (bundles.sums(table)[:, : mixture.n_classes] for bundles in bundles_of(patterns))
        return np.concatenate([(own + log_shares).argmax(axis=1) for own in sums])
    return patterns.in_blocks(
        lambda block: [(class_log_likelihoods(block, mixture) + log_shares).argmax(axis=1)]
    )[0]


def mixture_of_labels(patterns: Patterns, labels: IntArray, n_classes: int, smoothing: float) -> Mixture:
    """The model of a partition; rows labelled -1 are left out. For `smoothing` see `run_em`."""
    inside = labels >= 0
    sizes = np.bincount(labels[inside], patterns.weights[inside], n_classes)
    # The trace of the margins gives a class without any value in a column the overall shares there.
    counts = patterns.counts(labels, n_classes) + max(smoothing, 1e-12) * patterns.margins
    return Mixture(sizes / sizes.sum(), families.estimate(patterns, counts))


def run_em(
    patterns: Patterns, start: Mixture, *, smoothing: float, max_iter: int = 200, tolerance: float = 1e-6
) -> MixtureFit:
    """Improve `start` until a step gains at most `tolerance` in penalised log-likelihood per row.

    `smoothing` is a number of imaginary rows added to each class, which answer like the whole table. With
    0 the estimate is plain maximum likelihood. A step costs O(n_patterns * n_columns * n_classes).
    """
    if patterns.kinds is not None:
        return _run_em_by_family(patterns, start, smoothing, max_iter, tolerance)
    # With labels alone, whole runs of steps are one kernel: on a small table that is several times quicker.
    log_shares, log_table = _log(start.shares), lookup_table(_log(start.probabilities))
    prior = smoothing * patterns.margins
    log_likelihood, counts = _expectation(patterns, log_shares, log_table)
    step_cost = (patterns.stored.size + 16 * (len(patterns) + patterns.n_categories)) * start.n_classes
    n_iter, converged, objective = 0, False, -np.inf
    while n_iter < max_iter and not converged:
        check_cancelled()
        if is_worth_bundling(patterns):
            log_prior = kernels.maximisation(counts, patterns.offsets, prior, log_shares, log_table)
            log_likelihood, counts = _expectation(patterns, log_shares, log_table)
            previous, objective, n_iter = objective, log_likelihood + log_prior, n_iter + 1
            converged = objective - previous <= tolerance * patterns.total_weight
            continue
        n_steps, converged, objective, log_likelihood = kernels.iterate(
            patterns.categories,
            patterns.weights,
            patterns.offsets,
            prior,
            log_shares,
            log_table,
            counts,
            objective,
            min(max_iter - n_iter, max(1, int(_OPERATIONS_PER_CALL / step_cost))),
            tolerance * patterns.total_weight,
        )
        n_iter += n_steps
    probabilities = np.ascontiguousarray(np.exp(log_table[:-2, : start.n_classes]).T)
    return MixtureFit(Mixture(np.exp(log_shares), probabilities), log_likelihood, n_iter, converged)


def _run_em_by_family(
    patterns: Patterns, mixture: Mixture, smoothing: float, max_iter: int, tolerance: float
) -> MixtureFit:
    n_classes, prior, objective = mixture.n_classes, smoothing * patterns.margins, -np.inf
    for step in range(max_iter + 1):
        check_cancelled()
        terms = _log_terms(patterns, mixture.probabilities)
        log_likelihood, counts = _expectation(patterns, _log(mixture.shares), lookup_table(terms))
        previous, objective = objective, log_likelihood + float((prior * terms).sum())
        converged = abs(objective - previous) <= tolerance * patterns.total_weight
        if converged or step == max_iter:
            break
        sizes, expected = counts[-1, :n_classes], counts[:-2, :n_classes].T + prior
        # Any start will do for the first step, also one that is not of the families.
        probabilities = families.estimate(patterns, expected, mixture.probabilities if step else None)
        mixture = Mixture(sizes / sizes.sum(), probabilities)
    return MixtureFit(mixture, log_likelihood, step, converged)


def _expectation(
    patterns: Patterns, log_shares: FloatArray, log_table: FloatArray
) -> tuple[float, FloatArray]:
    """The log-likelihood, and the expected counts as a table whose last row has the classes' sizes."""
    counts = aligned_zeros(*log_table.shape)
    if not is_worth_bundling(patterns):
        return kernels.expectation(
            patterns.categories, patterns.weights, log_shares, log_table, counts
        ), counts
    log_likelihood = 0.0
    for bundles in bundles_of(patterns):
        check_cancelled()
        scores = bundles.sums(log_table)
        log_likelihood += kernels.share_out(scores, patterns.weights[bundles.rows], log_shares, counts)
        bundles.add_to_levels(scores, counts)
    return log_likelihood, counts


def _log_terms(patterns: Patterns, probabilities: FloatArray) -> FloatArray:
    """What each category adds to a row's log-likelihood: its column counts as many times as its weight."""
    if patterns.kinds is None:
        return _log(probabilities)
    return _log(probabilities) * patterns.kinds.weights[patterns.category_columns]


def _log(probabilities: FloatArray) -> FloatArray:
    return np.log(np.maximum(probabilities, kernels.SMALLEST_PROBABILITY))
