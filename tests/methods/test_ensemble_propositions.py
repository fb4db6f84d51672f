"""Propositions 1, 3 and 4 of Amiri, Clarke and Clarke (2015), checked numerically."""

import math
from itertools import product

import numpy as np
import pytest
from scipy.stats import chisquare

import catclust
from catclust.methods.ensemble.combine import dissimilarity
from catclust.methods.ensemble.kernels import resample
from tests.support import planted


def test_proposition_1_an_average_of_members_strays_less_than_one_member():
    # The proposition assumes unbiased members, so the target is their own mean, from a large ensemble.
    model = catclust.EnsembleClustering(3, n_members=3000).fit(planted((12, 12, 12), noise=0.6)[0])
    incidence, target = model.incidence_matrix(), model.dissimilarity()
    first, second = np.triu_indices(36, 1)
    holds_both = (incidence[first] >= 0) & (incidence[second] >= 0)
    epsilon, chances, variances = 0.2, {}, {}
    for size in (1, 25, 100):
        starts = range(0, min(3000, 200 * size), size)
        errors = np.array([dissimilarity(incidence[:, b : b + size]) - target for b in starts])
        n_votes = np.array([holds_both[:, b : b + size].sum(axis=1) for b in starts])
        errors, n_votes = errors[n_votes > 0], n_votes[n_votes > 0]
        chances[size], variances[size] = np.mean(np.abs(errors) > epsilon), np.mean(errors**2 * n_votes)
        assert chances[size] <= np.mean(1 / (4 * epsilon**2 * n_votes))  # equation 12
    assert chances[1] > 2 * chances[25] > 4 * chances[100]  # equation 10
    assert variances[100] == pytest.approx(np.mean(target * (1 - target)), rel=0.1)  # it falls as 1 / B


@pytest.mark.parametrize("n_columns", [10, 1000, 20_000])
def test_proposition_3_distances_concentrate(n_columns):
    shares = np.array([0.5, 0.3, 0.2])
    rows = np.random.default_rng(0).choice(3, p=shares, size=(300, n_columns))
    distances, p = catclust.hamming(rows), 1 - shares @ shares
    assert distances.mean() == pytest.approx(p, abs=0.05 / math.sqrt(n_columns))
    assert distances.var() == pytest.approx(p * (1 - p) / n_columns, rel=0.05)


def resampled_columns(n_columns, n_rounds, rng):
    return resample(n_columns, rng.bit_generator.random_raw(n_rounds))


def chance_of_distinct(k, n):
    """P(N = k) as the proposition states it."""
    splits = (counts for counts in product(range(1, n + 1), repeat=k) if sum(counts) == n)
    ways = sum(math.factorial(n) // math.prod(map(math.factorial, counts)) for counts in splits)
    return math.comb(n, k) * ways / n**n


@pytest.mark.parametrize("n_rounds", [1, 2])
def test_proposition_4_the_number_of_distinct_columns(n_rounds):
    step = np.array([[chance_of_distinct(k, n) for k in range(1, 6)] for n in range(1, 6)])
    expected = np.linalg.matrix_power(step, n_rounds)[-1]
    rng = np.random.default_rng(0)
    counts = np.bincount([resampled_columns(5, n_rounds, rng).sum() for _ in range(20_000)], minlength=6)
    assert chisquare(counts[1:], expected * 20_000).pvalue > 0.001


def test_double_resampling_keeps_40_percent_and_not_the_papers_47():
    rng = np.random.default_rng(0)
    once, twice = (resampled_columns(200_000, n_rounds, rng).mean() for n_rounds in (1, 2))
    assert (once, twice) == pytest.approx((1 - 1 / math.e, (1 - 1 / math.e) ** 2), abs=0.003)
