"""Whether each group comes back when the method is run again on part of the rows.

A group's stability is the mean, over resamples, of its Jaccard similarity to the most similar group found
there (C. Hennig, 2007, "Cluster-wise assessment of cluster stability", Comput. Stat. Data Anal. 52).
"""

from collections.abc import Collection
from inspect import signature
from typing import Any, NamedTuple

import numpy as np

from catclust.data.patterns import Patterns, distinct_rows
from catclust.data.table import CategoricalTable
from catclust.methods.consensus.estimator import AttributeConsensus
from catclust.methods.refit import clone_with, table_of
from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.checks import generator
from catclust.runtime.errors import CatclustError
from catclust.runtime.parallel import run_tasks, workers
from catclust.runtime.phrases import counted

# The budget is in rows and cells, never in seconds, so that the same command gives the same figures.
_SHARE_OF_ROWS = 0.7
_MOST_ROWS = (2500, 5000)  # a fortieth of the table, within these bounds
_LEAST_ROWS_PER_GROUP = 20
_MOST_CELLS = 200_000
_CELLS_IN_ALL = 25_000
_FEWEST_RESAMPLES, _MOST_RESAMPLES = 4, 8
_MOST_GROUPS = 100
_MOST_EFFORT = {"n_members": 50, "n_init": 100}  # beyond these a refit on a sample hardly changes


class Stability(NamedTuple):
    """Each group's stability from 0 to 1 (NaN where it could not be measured), and how it was measured."""

    values: FloatArray
    basis: str


class _Plan(NamedTuple):
    estimator: Any
    patterns: Patterns
    groups: IntArray  # of each pattern; -1 for an outlier
    nearest: IntArray
    n_rows: IntArray  # that each pattern stands for
    chances: FloatArray  # that one of those rows is drawn
    n_columns: int  # to draw


def stability(model: Any, table: CategoricalTable) -> Stability:
    """The stability of the groups of `model`, fitted on `table`, from refits on samples."""
    n_groups = model.n_clusters_
    unknown = Stability(np.full(n_groups, np.nan), "")
    if not 1 < n_groups <= _MOST_GROUPS:
        return unknown
    plan = _plan(model, table)
    sample_size = round(float(plan.n_rows @ plan.chances))
    affordable = _CELLS_IN_ALL // max(1, sample_size * plan.n_columns)
    seed = getattr(model, "random_state", 0)
    n_resamples = np.clip(affordable, _FEWEST_RESAMPLES, _MOST_RESAMPLES)
    if isinstance(model, AttributeConsensus):  # each fit starts other processes, however small the sample
        n_resamples = 2
    seeds = generator(seed if isinstance(seed, int) else 0).integers(2**31, size=n_resamples)
    with workers(model.n_jobs):
        found = np.array(list(run_tasks(_refit, plan, seeds.tolist(), description="Testing stability")))
    inside = plan.groups >= 0
    # A lone row is either absent from a resample or whole, which tests nothing.
    found[:, np.bincount(plan.groups[inside], plan.n_rows[inside], n_groups) < 2] = np.nan
    measured = ~np.isnan(found)
    if not measured.any():
        return unknown
    values = np.divide(
        np.nansum(found, axis=0), measured.sum(axis=0), out=unknown.values, where=measured.any(0)
    )
    basis = f"{counted(measured.any(axis=1).sum(), 'refit')} on about {counted(sample_size, 'row')}"
    if plan.n_columns < plan.patterns.n_columns:
        basis += f" and {plan.n_columns:,} columns"
    return Stability(values, basis)


def _plan(model: Any, table: CategoricalTable) -> _Plan:
    """Draw from distinct rows, so that the order of the table's rows does not matter."""
    rows = distinct_rows(table)
    patterns, counted_rows = rows.patterns, np.flatnonzero(rows.row_patterns >= 0)
    examples = np.empty(len(patterns), np.int64)
    examples[rows.row_patterns[counted_rows]] = counted_rows
    groups, nearest = model.labels_[examples], model.nearest_[examples]
    repeats = np.bincount(rows.row_patterns[counted_rows])
    n_rows = np.maximum(repeats, np.minimum(patterns.weights, 1e12).astype(np.int64))
    sizes = np.maximum(np.bincount(nearest, n_rows, model.n_clusters_), 1)
    most = np.clip(sizes.sum() / 40, *_MOST_ROWS)
    # A small group of a large table gets more than its share, or no sample could show it.
    chances = np.minimum(_SHARE_OF_ROWS, np.maximum(most / sizes.sum(), _LEAST_ROWS_PER_GROUP / sizes))
    varied = np.flatnonzero(patterns.n_levels > 1)
    n_columns = patterns.n_columns
    if n_columns * (sizes @ chances) > _MOST_CELLS and len(varied):
        patterns = patterns.take_columns(varied)
        n_columns = min(len(varied), max(500, int(_MOST_CELLS / (sizes @ chances))))
    return _Plan(_for_samples(model), patterns, groups, nearest, n_rows, chances[nearest], n_columns)


def _for_samples(model: Any) -> Any:
    """The unfitted estimator for refits.

    Settings that are arrays, such as starts and picks, belong to the whole table, and so get defaults.
    """
    defaults, changes = signature(type(model)).parameters, {}
    for name, value in model.get_params(deep=False).items():
        if isinstance(value, Collection) and not isinstance(value, str):
            changes[name] = defaults[name].default
        elif name in _MOST_EFFORT and isinstance(value, int):
            changes[name] = min(value, _MOST_EFFORT[name])
    return clone_with(model, **changes)


def _refit(plan: _Plan, seed: int) -> FloatArray:
    """Each group's similarity to its best match on one resample; NaN for a group that is not in it."""
    rng, patterns = np.random.default_rng(seed), plan.patterns
    drawn = rng.binomial(plan.n_rows, plan.chances)
    rows = np.flatnonzero(drawn)
    columns = np.sort(rng.choice(patterns.n_columns, plan.n_columns, replace=False))
    weights = drawn[rows] * patterns.weights[rows] / plan.n_rows[rows]
    similarities = np.full(plan.nearest.max() + 1, np.nan)
    present = np.setdiff1d(plan.groups[rows], -1)
    if len(present) < 2:
        return similarities
    estimator = clone_with(plan.estimator, n_clusters=len(present), random_state=seed, n_jobs=None)
    try:
        estimator.fit(table_of(patterns.take(rows, weights).take_columns(columns)))
    except CatclustError:  # the sample is too small for these settings
        return similarities
    inside = (plan.groups[rows] >= 0) & (estimator.nearest_ >= 0)
    shared = np.zeros((len(similarities), estimator.n_clusters_))
    np.add.at(shared, (plan.groups[rows][inside], estimator.nearest_[inside]), weights[inside])
    either = shared.sum(axis=1, keepdims=True) + shared.sum(axis=0) - shared
    similarities[present] = (shared / np.maximum(either, 1e-300)).max(axis=1)[present]
    return similarities
