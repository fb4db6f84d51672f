"""Whether rows thin out between two groups, or run from one into the other as slices of a continuum do.

The two groups' models are joined by a line of models, in which P(level) is proportional to
P_a ** (1 - t) * P_b ** t. A latent trait puts its rows all along that line, and real groups put theirs at
t = 0 and t = 1. How the rows are spread along it is estimated by EM, as item response theory estimates
the distribution of a trait. That removes the noise of the columns, which fills real valleys, and their floors
and ceilings, at which the rows of a continuum pile up.
"""

import numpy as np
from scipy.sparse.csgraph import connected_components

from catclust.data.compact import row_sums
from catclust.data.patterns import Patterns, draw
from catclust.mixture import families
from catclust.mixture.em import Mixture, class_log_likelihoods
from catclust.mixture.measures import mean_distances
from catclust.mixture.trimming import SMOOTHING
from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.parallel import check_cancelled

_DEEP, _DIP = 0.5, 0.9  # as shares of the lower peak; a bell curve or an even spread gives 1 or more
_POSITIONS = np.linspace(-1, 2, 37)
_NEARNESS = np.column_stack([1 - _POSITIONS, _POSITIONS])
_EM_STEPS = 30
_LEAST_GAIN, _AS_GOOD = 0.5, 2.0  # in nats
_MOST_ROWS = 1000  # of each group
_NOISELESS_FROM = 5000  # categories, with which a row's position is as good as known
_N_NEIGHBOURS = 3


def joined_groups(patterns: Patterns, labels: IntArray) -> IntArray:
    """A number for each group, shared by groups that run into one another. Label -1 is in no group."""
    n_groups = int(labels.max()) + 1
    counts, inside = patterns.counts(labels, n_groups), labels >= 0
    sizes = np.bincount(labels[inside], patterns.weights[inside], n_groups)
    distances = mean_distances(patterns, counts, sizes)
    apart = 2 * distances - distances.diagonal() - distances.diagonal()[:, None]
    # A lone row has no spread to run into anything.
    reach = np.where((sizes < 2) | np.eye(n_groups, dtype=bool), np.inf, apart)
    pairs = {
        (min(a, b), max(a, b))
        for a in np.flatnonzero(sizes >= 2).tolist()
        for b in np.argsort(reach[a], kind="stable")[:_N_NEIGHBOURS].tolist()
        if np.isfinite(reach[a, b])
    }
    links = np.zeros((n_groups, n_groups), bool)
    if pairs:
        fitted, held_out = families.held_out(patterns, counts, SMOOTHING * patterns.margins)
        groups = [_some_rows(patterns, np.flatnonzero(labels == group)) for group in range(n_groups)]
    for a, b in sorted(pairs):
        check_cancelled()
        # Where a third group lies well beyond these two, their line is a trait along which groups follow.
        is_chain = bool((np.abs(apart[a] - apart[b]) > 1.5 * apart[a, b])[sizes >= 2].any())
        links[a, b] = not has_valley([groups[a], groups[b]], fitted[[a, b]], held_out[[a, b]], is_chain)
    return connected_components(links, directed=False)[1]


def has_valley(groups: list[Patterns], fitted: FloatArray, held_out: FloatArray, is_chain: bool) -> bool:
    """Whether the rows thin out between two groups.

    `fitted` are the two groups' probabilities, and `held_out` those without a row's own say.
    """
    if groups[0].n_categories >= _NOISELESS_FROM:
        return _depth_along(*_observed(groups, fitted, held_out)) < _DEEP
    logs = np.log(np.maximum(fitted, 1e-100))
    line = families.normalised(groups[0], np.exp(_NEARNESS @ logs))
    likelihoods = _likelihoods(groups, line, fitted, held_out)
    weights = np.concatenate([rows.weights for rows in groups])
    priors, fits = _spreads(likelihoods, weights)
    # If two points explain the rows as well as any spread does, they are classes, however much they overlap.
    first_share = groups[0].total_weight / weights.sum()
    if not is_chain and _fit_of_two_points(likelihoods, weights, first_share) > fits[-1] - _AS_GOOD:
        return True
    # From an even spread, EM first finds the shape and then turns sampling noise into peaks.
    shares = likelihoods * priors[int(np.append(np.diff(fits) < _LEAST_GAIN, True).argmax())]
    shares *= (weights / shares.sum(axis=1))[:, None]
    masses = np.array([own.sum(axis=0) for own in np.split(shares, [len(groups[0])])])
    by_trait, by_answers = (_depth_along(along, masses) for along in (_POSITIONS, line @ (logs[1] - logs[0])))
    # The mean answer has false valleys too, between a floor and a ceiling. The trait must at least dip there.
    return by_answers < _DEEP and by_trait < _DIP


def _depth_along(positions: FloatArray, masses: FloatArray) -> float:
    """The rows at the thinnest place between the groups, as a share of those at the lower peak.

    `masses` (2, n_positions) are the rows of each group at the rising `positions`.
    """
    # The rows at a position are spread halfway to the next ones.
    edges = np.concatenate([positions[:1], (positions[1:] + positions[:-1]) / 2, positions[-1:]])
    below = np.pad(masses.cumsum(axis=1), ((0, 0), (1, 0)))
    first, second = (float(np.interp(own[-1] / 2, own, edges)) for own in below)
    if second <= first:
        return 1.0
    places, reach = np.linspace(first, second, 7), (second - first) / 6
    rows = np.diff(np.interp([places - reach, places + reach], edges, below.sum(axis=0)), axis=0)[0]
    rows += 0.5  # so that an empty place among very few rows is no proof
    lowest = int(rows[1:-1].argmin()) + 1
    return float(rows[lowest] / min(rows[:lowest].max(), rows[lowest + 1 :].max()))


def _likelihoods(
    groups: list[Patterns], line: FloatArray, fitted: FloatArray, held_out: FloatArray
) -> FloatArray:
    """That of each row of both groups under each model of `line`, up to a factor per row."""
    by_group = []
    for own, rows in enumerate(groups):
        own_say = _log_likelihoods(rows, np.vstack([held_out[own], fitted[own]])) @ [1, -1]
        by_group.append(_log_likelihoods(rows, line) + np.outer(own_say, _NEARNESS[:, own]))
    values = np.vstack(by_group)
    return np.exp(values - values.max(axis=1, keepdims=True)) + 1e-100


def _spreads(likelihoods: FloatArray, weights: FloatArray) -> tuple[list[FloatArray], list[float]]:
    """The share of the rows at each position after each step of EM, and its log-likelihood."""
    priors, fits = [np.full(len(_POSITIONS), 1 / len(_POSITIONS))], []
    for _ in range(_EM_STEPS):
        totals = likelihoods @ priors[-1]
        fits.append(float(weights @ np.log(totals)))
        priors.append(priors[-1] * (weights / totals @ likelihoods) / weights.sum())
    return priors[1:], fits


def _fit_of_two_points(likelihoods: FloatArray, weights: FloatArray, first_share: float) -> float:
    """The best log-likelihood with each group at one position near its own model."""
    first, second = (likelihoods[:, np.abs(_POSITIONS - end) < 0.2] for end in (0, 1))
    totals = first_share * first[:, :, None] + (1 - first_share) * second[:, None, :]
    return float(np.tensordot(weights, np.log(totals), 1).max())


def _observed(
    groups: list[Patterns], fitted: FloatArray, held_out: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The same from each row's own log-likelihood ratio per column, in rising order."""
    ratios = [
        _log_likelihoods(rows, np.where(np.arange(2)[:, None] == own, held_out, fitted))
        @ [-1, 1]
        / np.maximum(row_sums(rows.stored, rows.offsets, np.ones(rows.n_categories)), 1)
        for own, rows in enumerate(groups)
    ]
    positions, first, second = np.concatenate(ratios), groups[0].weights, groups[1].weights
    masses, order = np.array([[*first, *0 * second], [*0 * first, *second]]), np.argsort(positions)
    return positions[order], masses[:, order]


def _log_likelihoods(rows: Patterns, probabilities: FloatArray) -> FloatArray:
    return class_log_likelihoods(rows, Mixture(np.ones(len(probabilities)), probabilities))


def _some_rows(patterns: Patterns, members: IntArray) -> Patterns:
    """A sample that stands for a whole group."""
    own = patterns.weights[members]
    rows, weights = draw(own, _MOST_ROWS, np.random.default_rng(0))
    return patterns.take(members[rows], weights * own.sum() / max(weights.sum(), 1e-300))
