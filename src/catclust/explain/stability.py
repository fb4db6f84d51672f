"""Whether each group comes back when the method is run again on part of the rows.

A group's stability is the mean, over resamples, of its Jaccard similarity to the most similar group found
there (C. Hennig, 2007, "Cluster-wise assessment of cluster stability", Comput. Stat. Data Anal. 52).
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from catclust.data.assignment import Assignment
from catclust.data.patterns import Patterns, as_row_counts
from catclust.methods.base import CategoricalClusterer
from catclust.methods.refit import Memo, clone_with, without_arrays
from catclust.mixture.trimming import smallest_group
from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.checks import generator
from catclust.runtime.errors import CatclustError
from catclust.runtime.parallel import run_tasks, workers
from catclust.runtime.phrases import counted

Result = TypeVar("Result")

UNSTABLE_BELOW = 0.6
HIGHLY_STABLE_FROM = 0.85
"""Hennig's bounds for a group that dissolves, and for one that is firm."""

# The budget is in rows and cells, never in seconds, so that the same command gives the same figures.
_SHARE_OF_ROWS = 0.7
_MOST_ROWS = (2500, 5000)  # a fortieth of the table, within these bounds
_LEAST_ROWS_PER_GROUP = 20
_MOST_CELLS = 200_000
_MOST_CELLS_IN_DOUBT = 30_000_000
_MOST_CELLS_KEPT = 2_000_000  # from one test to the next
_CELLS_IN_ALL = 25_000
_FEWEST_RESAMPLES, _MOST_RESAMPLES = 4, 8
_MOST_GROUPS = 100
_MOST_EFFORT = {"n_members": 50, "n_init": 100}  # beyond these a refit on a sample hardly changes


class Stability(NamedTuple):
    """Each group's stability from 0 to 1 (NaN where it could not be measured), and how it was measured."""

    values: FloatArray
    basis: str


class _Resample(NamedTuple):
    rows: IntArray  # the positions of its patterns among all
    patterns: Patterns
    memo: Memo


class Resampling:
    """Refits of a model on samples. They are drawn from the distinct rows, so row order does not matter."""

    def __init__(self, model: CategoricalClusterer, patterns: Patterns, row_patterns: IntArray) -> None:
        counted_rows = np.flatnonzero(row_patterns >= 0)
        examples = np.empty(len(patterns), np.int64)
        examples[row_patterns[counted_rows]] = counted_rows
        self._model, self._patterns = (
            model,
            patterns if patterns.row_worth is None else as_row_counts(patterns),
        )
        self.groups: IntArray = model.labels_[examples]  # of each pattern; -1 for an outlier
        self._n_rows = np.bincount(row_patterns[counted_rows])  # that each pattern stands for
        if patterns.row_worth is None:
            self._n_rows = np.maximum(self._n_rows, np.minimum(patterns.weights, 1e12).astype(np.int64))
        nearest = model.nearest_[examples]
        sizes = np.maximum(np.bincount(nearest, self._n_rows, model.n_clusters_), 1)
        most = np.clip(sizes.sum() / 40, *_MOST_ROWS)
        # A small group of a large table gets more than its share, or no sample could show it.
        chances = np.minimum(_SHARE_OF_ROWS, np.maximum(most / sizes.sum(), _LEAST_ROWS_PER_GROUP / sizes))
        self._chances, self._size = chances[nearest], max(1, round(float(sizes @ chances)))
        self._most_cells = _MOST_CELLS
        self._resamples: dict[int, _Resample] = {}  # by seed; both tests use the same ones

    def stability(self) -> Stability:
        """From refits with the same number of groups."""
        found = self._stability()
        # Faint groups need all their columns, and a sample of them must not make them look unstable.
        is_sampled = self._n_columns < len(self._patterns.varying)
        if (
            is_sampled
            and self._n_columns < _MOST_CELLS_IN_DOUBT // self._size
            and (found.values < HIGHLY_STABLE_FROM).any()
        ):
            self._most_cells, self._resamples = _MOST_CELLS_IN_DOUBT, {}
            return self._stability()
        return found

    def numbers_found(self, rivals: Sequence[int]) -> list[int]:
        """How many groups each refit finds when it chooses their number again, among `rivals` if it can."""
        return [n for n in self._run(partial(self._count, rivals), "Testing the number of groups") if n]

    @property
    def _n_columns(self) -> int:
        """How many of the columns that vary a refit gets."""
        return min(len(self._patterns.varying), max(500, self._most_cells // self._size))

    def _stability(self) -> Stability:
        n_groups = self._model.n_clusters_
        unknown = Stability(np.full(n_groups, np.nan), "")
        if not 1 < n_groups <= _MOST_GROUPS or not self._n_columns:
            return unknown
        found, inside = np.array(self._run(self._similarities, "Testing stability")), self.groups >= 0
        # A lone row is either absent from a resample or whole, which tests nothing.
        found[:, np.bincount(self.groups[inside], self._n_rows[inside], n_groups) < 2] = np.nan
        measured = ~np.isnan(found)
        if not measured.any():
            return unknown
        values = np.divide(
            np.nansum(found, axis=0), measured.sum(axis=0), out=unknown.values, where=measured.any(0)
        )
        basis = f"{counted(measured.any(axis=1).sum(), 'refit')} on about {counted(self._size, 'row')}"
        if self._n_columns < len(self._patterns.varying):
            basis += f" and {self._n_columns:,} columns"
        return Stability(values, basis)

    def _run(self, refit: Callable[[int], Result], description: str) -> list[Result]:
        affordable = _CELLS_IN_ALL // max(1, self._size * self._patterns.n_columns)
        seed = getattr(self._model, "random_state", 0)
        n_resamples = np.clip(affordable, _FEWEST_RESAMPLES, _MOST_RESAMPLES)
        seeds = generator(seed if isinstance(seed, int) else 0).integers(2**31, size=n_resamples).tolist()
        n_cells = min(self._size, len(self._patterns)) * self._n_columns
        with workers(self._model.n_jobs):
            return list(
                run_tasks(lambda _, seed: refit(seed), None, seeds, description=description, n_cells=n_cells)
            )

    def _draw(self, seed: int) -> _Resample:
        if seed in self._resamples:
            return self._resamples.pop(seed)
        rng, patterns = np.random.default_rng(seed), self._patterns
        drawn = rng.binomial(self._n_rows, self._chances)
        rows = np.flatnonzero(drawn)
        sample = patterns.take(rows, drawn[rows] * patterns.weights[rows] / self._n_rows[rows])
        if sample.stored.size > self._most_cells:
            sample = sample.take_columns(
                np.sort(rng.choice(patterns.varying, self._n_columns, replace=False))
            )
        resample = _Resample(rows, sample, {})
        if sample.stored.size <= _MOST_CELLS_KEPT:
            self._resamples[seed] = resample
        return resample

    def _refit(
        self, resample: _Resample, rivals: Sequence[int] = (), **settings: object
    ) -> Assignment | None:
        estimator = clone_with(_for_samples(self._model), n_jobs=None, **settings)
        try:
            return estimator._refit(resample.patterns, rivals, resample.memo)
        except CatclustError:  # the sample is too small for these settings
            return None

    def _similarities(self, seed: int) -> FloatArray:
        """Each group's similarity to its best match on one resample; NaN for a group that is not in it."""
        rows, sample, _ = resample = self._draw(seed)
        groups, similarities = self.groups[rows], np.full(self._model.n_clusters_, np.nan)
        present = np.setdiff1d(groups, -1)
        if len(present) < 2 or not (
            found := self._refit(resample, n_clusters=len(present), random_state=seed)
        ):
            return similarities
        inside = (groups >= 0) & (found.nearest >= 0)
        shared = np.zeros((len(similarities), found.nearest.max() + 1))
        np.add.at(shared, (groups[inside], found.nearest[inside]), sample.weights[inside])
        either = shared.sum(axis=1, keepdims=True) + shared.sum(axis=0) - shared
        similarities[present] = (shared / np.maximum(either, 1e-300)).max(axis=1)[present]
        return similarities

    def _count(self, rivals: Sequence[int], seed: int) -> int:
        rows, sample, _ = resample = self._draw(seed)
        inside = self.groups[rows] >= 0
        sizes = np.bincount(self.groups[rows][inside], sample.weights[inside], self._model.n_clusters_)
        if not (found := self._refit(resample, rivals, random_state=seed)):
            return 0
        # A group of which the resample holds too few rows cannot be missed.
        n_found, n_hidden = (
            int(found.nearest.max()) + 1,
            int((sizes < smallest_group(sample.total_weight)).sum()),
        )
        return min(n_found + n_hidden, max(n_found, self._model.n_clusters_))


def _for_samples(model: CategoricalClusterer) -> CategoricalClusterer:
    """The unfitted estimator for refits.

    Settings that are arrays, such as starts and picks, belong to the whole table, and so get defaults.
    """
    settings = model.get_params(deep=False)
    efforts = {
        name: min(settings[name], most)
        for name, most in _MOST_EFFORT.items()
        if isinstance(settings.get(name), int)
    }
    return clone_with(without_arrays(model), **efforts)
