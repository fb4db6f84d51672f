"""How far apart neighbouring groups lie."""

import numpy as np

from catclust.data.patterns import Patterns, draw
from catclust.distance.coordinates import Axes
from catclust.runtime.arrays import IntArray

_MOST_ROWS = 500  # of each group
_GAP_FROM = 3.6  # the halves of a normal cloud lie 2.65 apart, and slices of an even spread 3.46


def separation(patterns: Patterns, labels: IntArray) -> float | None:
    """How many standard deviations the average row's group lies from its nearest neighbour.

    Rows are projected on the line through the two groups' centres. None unless two groups have rows.
    """
    members = [np.flatnonzero(labels == group) for group in np.flatnonzero(np.bincount(labels + 1)[1:])]
    if len(members) < 2:
        return None
    sizes = np.array([patterns.weights[own].sum() for own in members])
    draws = [draw(patterns.weights[own], _MOST_ROWS, np.random.default_rng(0)) for own in members]
    groups = np.repeat(np.arange(len(members)), [len(rows) for rows, _ in draws])
    positions = np.concatenate([own[rows] for own, (rows, _) in zip(members, draws, strict=True)])
    rows = patterns.take(positions, np.concatenate([weights for _, weights in draws]))
    averaging = (groups == np.arange(len(members))[:, None]) * rows.weights
    averaging /= averaging.sum(axis=1, keepdims=True)
    along = np.zeros((len(rows), len(members)))  # each row's inner product with each centre
    for _, points in Axes.of(patterns).blocks(rows):
        along += points @ (averaging.astype(np.float32) @ points).T
    margins = along[np.arange(len(rows)), groups][:, None] - along  # towards its own centre, from each other
    means = averaging @ margins
    scatter = averaging @ (margins - means[groups]) ** 2 * sizes[:, None]
    apart = (means + means.T) / np.sqrt((scatter + scatter.T) / (sizes[:, None] + sizes) + 1e-12)
    np.fill_diagonal(apart, np.inf)
    # Capped, so that one remote group does not vouch for the others.
    return round(float(np.average(apart.min(axis=1).clip(0, 10), weights=sizes)), 4)


def has_gaps(apart: float | None) -> bool:
    """Whether a `separation` is more than slices of a continuum have. An unknown one is given the benefit."""
    return apart is None or apart >= _GAP_FROM
