"""The shares of ancestry that make one sample's alleles most likely."""

import numpy as np

from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.jit import kernel, subroutine

_MOST_STEPS, _MOST_SWEEPS, _TOLERANCE = 30, 200, 1e-4


@kernel
def fit_shares(
    categories: IntArray,
    starts: IntArray,
    alleles: IntArray,
    copies: FloatArray,
    counts: FloatArray,
    totals: FloatArray,
    groups: IntArray,
    weights: FloatArray,
    prior: float,
    start: int,
    stop: int,
    out: FloatArray,
) -> None:
    """Fill rows `start` to `stop` of `out`, which has a column for each group.

    Genotype c has ``copies[e]`` of ``alleles[e]``, for e from ``starts[c]`` to ``starts[c + 1]``. `counts`
    has each group's copies of each allele, and `totals` of all alleles of its locus. A row has put `weights`
    times its own copies into those of its group.
    """
    n_groups, n_genotypes = counts.shape[1], len(starts) - 1
    most = categories.shape[1] * np.diff(starts).max()
    frequencies, held = np.empty((n_groups, most)), np.empty(most)
    for row in range(start, stop):
        n_held, group = 0, groups[row]
        weight = weights[row] if group >= 0 else 0.0
        for genotype in categories[row]:
            if genotype >= n_genotypes:
                continue
            ploidy = 0.0
            for entry in range(starts[genotype], starts[genotype + 1]):
                ploidy += copies[entry]
            for entry in range(starts[genotype], starts[genotype + 1]):
                allele, own, own_total = alleles[entry], weight * copies[entry], weight * ploidy
                n_others, n_all = -own, -own_total
                for k in range(n_groups):
                    n_others += counts[allele, k]
                    n_all += totals[allele, k]
                if n_others < 1e-9:  # nobody else has it, so it points to no group
                    continue
                for k in range(n_groups):
                    count = counts[allele, k] - own * (k == group) + prior * n_others / n_all
                    frequencies[k, n_held] = count / (totals[allele, k] - own_total * (k == group) + prior)
                held[n_held] = copies[entry]
                n_held += 1
        if n_held:
            out[row] = most_likely_shares(frequencies, held[:n_held])


@subroutine
def most_likely_shares(frequencies: FloatArray, held: FloatArray) -> FloatArray:
    """The q that maximises ``held @ log(q @ frequencies)``, by Newton's steps within q >= 0.

    With ``held.sum() * q.sum()`` taken off, the best q adds up to 1 of itself (Kim et al. 2020, "mix-SQP").
    """
    n_groups, n = frequencies.shape[0], len(held)
    shares, total = np.full(n_groups, 1 / n_groups), held.sum()
    gradient, curvature, scaled = np.empty(n_groups), np.empty((n_groups, n_groups)), np.empty((n_groups, n))
    mixed, roots = np.empty(n), np.sqrt(held)
    for _ in range(_MOST_STEPS):
        mixed[:] = 0.0
        for k in range(n_groups):
            for i in range(n):
                mixed[i] += shares[k] * frequencies[k, i]
        for k in range(n_groups):
            slope = -total
            for i in range(n):
                scaled[k, i] = roots[i] * frequencies[k, i] / mixed[i]
                slope += roots[i] * scaled[k, i]
            gradient[k] = slope
        np.dot(scaled, scaled.T, curvature)
        step = newton_step(shares, gradient, curvature)
        # A step that all but empties some allele's frequency would outrun the quadratic approximation.
        deepest = 0.0
        for i in range(n):
            change = 0.0
            for k in range(n_groups):
                change += step[k] * frequencies[k, i]
            deepest = max(deepest, -change / mixed[i])
        shares += step * min(1.0, 0.5 / max(deepest, 1e-12))
        if np.abs(step).max() < _TOLERANCE:
            break
    return shares / shares.sum()


@subroutine
def newton_step(shares: FloatArray, gradient: FloatArray, curvature: FloatArray) -> FloatArray:
    """The best step of the quadratic approximation that leaves no share below 0, one group at a time.

    All groups' frequencies are alike, so besides its own each move is made against the largest share.
    """
    n_groups = len(shares)
    step, slopes = np.zeros(n_groups), gradient.copy()
    for _ in range(_MOST_SWEEPS):
        largest, top = 0.0, np.argmax(shares + step)
        for k in range(n_groups):
            against = 1.0 if k != top else 0.0
            bend = curvature[k, k] + against * (curvature[top, top] - 2 * curvature[k, top])
            if bend > 1e-12:
                move = max((slopes[k] - against * slopes[top]) / bend, -shares[k] - step[k])
                move = min(move, shares[top] + step[top]) if k != top else move
                if move != 0:
                    step[k] += move
                    step[top] -= against * move
                    for other in range(n_groups):
                        slopes[other] -= move * (curvature[k, other] - against * curvature[top, other])
                    largest = max(largest, abs(move))
        if largest < _TOLERANCE / 10:
            break
    return step
