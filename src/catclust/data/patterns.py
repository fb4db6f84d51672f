"""Distinct rows in canonical order: the form in which methods see data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from catclust.data import kernels
from catclust.data.compact import (
    Stored,
    as_array,
    has_value,
    take_columns,
    take_rows,
)
from catclust.data.counting import count_levels
from catclust.data.kinds import Family, Kinds
from catclust.data.levels import Levels, offsets_of
from catclust.data.sorting import canonical_ranks
from catclust.data.table import CategoricalTable, drop_unused_levels
from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.errors import CatclustError
from catclust.runtime.parallel import run_tasks

_ROWS_PER_BLOCK = 30_000


@dataclass(frozen=True, eq=False)
class Patterns:
    """Weighted rows of codes.

    A *category* is one level of one column. Categories are numbered across columns, column j holding
    ``offsets[j]:offsets[j + 1]``, so that a model is a table with one entry per category.
    """

    stored: Stored  # `codes`, perhaps in two bits a cell
    weights: FloatArray  # (n_patterns,)
    n_levels: IntArray  # (n_columns,); 0 for a column without any value
    kinds: Kinds | None = None  # None if the method sees every column as labels
    row_worth: float | None = None  # with survey weights: the effective sample size per unit of weight

    def __len__(self) -> int:
        return self.stored.shape[0]

    def __reduce__(self) -> tuple[Any, ...]:
        # Cached arrays are cheaper to remake than to send.
        return Patterns, (self.stored, self.weights, self.n_levels, self.kinds, self.row_worth)

    @cached_property
    def codes(self) -> IntArray:
        """(n_patterns, n_columns), C order; -1 missing, -2 unseen (only when predicting)."""
        return as_array(self.stored)

    @property
    def n_columns(self) -> int:
        """The number of columns."""
        return self.stored.shape[1]

    @property
    def n_categories(self) -> int:
        """The number of levels of all columns together."""
        return int(self.offsets[-1])

    @cached_property
    def total_weight(self) -> float:
        """The number of rows that the patterns stand for."""
        return float(self.weights.sum())

    @cached_property
    def offsets(self) -> IntArray:
        """Each column's first category, and last `n_categories`."""
        return offsets_of(self.n_levels)

    @cached_property
    def categories(self) -> IntArray:
        """`codes` as category numbers, in int32. Missing is ``n_categories`` and unseen ``n_categories + 1``.

        A look-up table with those two spare entries needs no branch.
        """
        categories = np.empty(self.codes.shape, np.int32)
        kernels.fill_categories(self.codes, self.offsets, categories)
        return categories

    @cached_property
    def by_column(self) -> IntArray:
        """A copy of `codes` with a row for each column."""
        return np.ascontiguousarray(self.codes.T)

    @cached_property
    def category_columns(self) -> IntArray:
        """The column of each category."""
        return np.repeat(np.arange(self.n_columns), self.n_levels)

    @cached_property
    def margins(self) -> FloatArray:
        """Each category's share of the rows that have a value in its column, shape (n_categories,)."""
        return self.shares(self.counts(np.zeros(len(self), np.int64), 1))[0]

    @cached_property
    def treatment(self) -> Kinds:
        """`kinds`, or those of plain labels."""
        return self.kinds or Kinds.of_labels(self.n_levels)

    @cached_property
    def varying(self) -> IntArray:
        """The columns in which more than one level occurs."""
        return np.flatnonzero(self.column_totals(self.margins[None] > 0)[0] > 1)

    def categories_of(self, columns: IntArray | slice) -> IntArray:
        """The categories of these columns, in order."""
        counts = self.n_levels[columns]
        return np.repeat(self.offsets[:-1][columns] - offsets_of(counts)[:-1], counts) + np.arange(
            counts.sum()
        )

    def columns_of(self, family: Family) -> IntArray:
        """The columns of one family."""
        return np.flatnonzero(self.treatment.families == family)

    def counts(self, labels: IntArray, n_groups: int) -> FloatArray:
        """The weight of each category in each group, shape (n_groups, n_categories). Label -1 is left out."""
        return count_levels(self.stored, self.offsets, self.weights, labels, n_groups)

    def column_totals(self, per_category: FloatArray) -> FloatArray:
        """Sum (n_groups, n_categories) over the levels of each column, to (n_groups, n_columns)."""
        return np.array(
            [np.bincount(self.category_columns, group, self.n_columns) for group in per_category], float
        )

    def shares(self, counts: FloatArray) -> FloatArray:
        """`counts` divided by their column's total; 0 where a group has no value in a column."""
        totals = self.column_totals(counts)[:, self.category_columns]
        return np.divide(counts, totals, out=np.zeros_like(counts), where=totals > 0)

    def take(self, rows: Sequence[int] | IntArray | slice, weights: FloatArray | None = None) -> "Patterns":
        """Some of the patterns, with their own or new weights. The levels stay as they are."""
        kept = self.weights[rows] if weights is None else np.asarray(weights, dtype=np.float64)
        return replace(self, stored=take_rows(self.stored, rows), weights=np.ascontiguousarray(kept))

    def in_blocks(self, function: Callable[["Patterns"], Sequence[Any]]) -> Sequence[Any]:
        """``function(self)``, which gives arrays (or None) with an entry for each row, each row on its own.

        A tall table goes through it in blocks, on threads, so that its working arrays stay small.
        """
        if len(self) <= _ROWS_PER_BLOCK:
            return function(self)
        blocks = [slice(start, start + _ROWS_PER_BLOCK) for start in range(0, len(self), _ROWS_PER_BLOCK)]
        whole: list[Any] = []
        results = run_tasks(lambda _, block: function(self.take(block)), None, blocks)
        for block, parts in zip(blocks, results, strict=True):
            whole = whole or [
                None if part is None else np.empty((len(self), *part.shape[1:]), part.dtype) for part in parts
            ]
            for values, part in zip(whole, parts, strict=True):
                if part is not None:
                    values[block] = part
        return whole

    def take_columns(self, columns: Any) -> "Patterns":
        """Some of the columns. Rows are not merged, so they may repeat."""
        if np.array_equal(columns, np.arange(self.n_columns)) and np.asarray(columns).dtype != bool:
            return replace(self)
        kinds = self.kinds and self.kinds.take(columns, self.categories_of(columns))
        stored = take_columns(self.stored, columns)
        return replace(self, stored=stored, n_levels=self.n_levels[columns], kinds=kinds)

    def merged(self) -> tuple["Patterns", IntArray]:
        """The distinct rows in canonical order, and the position of each row among them."""
        distinct, positions = merge_repeats(self.stored, self.n_levels, self.weights)
        return replace(self, stored=distinct.stored, weights=distinct.weights), positions

    def draw(self, n_rows: int, rng: np.random.Generator) -> tuple[IntArray, FloatArray]:
        """A random sample of about `n_rows` rows; see `draw`."""
        return draw(self.weights, n_rows, rng)


def draw(weights: FloatArray, n_rows: int, rng: np.random.Generator) -> tuple[IntArray, FloatArray]:
    """A random sample of about `n_rows` rows, without replacement: positions in order, and weights.

    Each pattern gets its expected share of the sample, rounded at random to whole rows. If there are no more
    patterns than `n_rows`, all come back as they are.
    """
    if len(weights) <= n_rows:
        return np.arange(len(weights)), weights
    share, rows, counts = n_rows / float(weights.sum()), [], []
    for start in range(0, len(weights), _ROWS_PER_BLOCK):
        expected = weights[start : start + _ROWS_PER_BLOCK] * share
        drawn = np.floor(expected + rng.random(len(expected)))
        rows.append(start + np.flatnonzero(drawn > 0))
        counts.append(drawn[drawn > 0])
    return np.concatenate(rows), np.concatenate(counts)


@dataclass(frozen=True, eq=False)
class DistinctRows:
    """A table as methods see it, with the way back to its rows.

    `patterns` are its distinct rows in *canonical order*, which is dictionary order of their codes, with
    repeats carried as weights. Rows without any value and rows of weight zero are left out. Nothing here
    depends on the order of the table's rows.
    """

    table: CategoricalTable
    patterns: Patterns
    levels: Levels  # the labels of the patterns' codes
    row_patterns: IntArray  # (n_rows,): the pattern of each row; -1 for a row left out


def input_rows(table: CategoricalTable) -> Patterns:
    """All of a table's rows, unmerged and in their own order."""
    weights = np.ones(table.n_rows) if table.weights is None else table.weights
    return Patterns(table.stored, weights, table.levels.counts)


def distinct_rows(table: CategoricalTable) -> DistinctRows:
    """Reduce a table to its distinct rows."""
    counted = has_value(table.stored)
    codes, levels, weights = table.stored, table.levels, table.weights
    if weights is not None:
        counted &= weights > 0
        weights = weights[counted]
    if not counted.any():
        raise CatclustError(
            "Every cell is missing, so there is nothing to compare. Check the columns that were chosen "
            "and which values are read as missing (--missing)."
        )
    if not counted.all():
        codes, levels = drop_unused_levels(take_rows(codes, counted), levels)
    patterns, positions = merge_repeats(codes, levels.counts, weights)
    row_patterns = positions
    if not counted.all():
        row_patterns = np.full(table.n_rows, -1)
        row_patterns[counted] = positions
    return DistinctRows(table, replace(patterns, row_worth=row_worth(table)), levels, row_patterns)


def row_worth(table: CategoricalTable) -> float | None:
    """The factor that makes survey weights sum to the effective sample size (Kish 1965); None for counts."""
    if table.weights is None or table.weights_are != "survey":
        return None
    weights = np.sort(table.weights)  # a sum of floats depends on its order
    return float(weights.sum() / (weights**2).sum())


def as_row_counts(patterns: Patterns) -> Patterns:
    """With weights that can be read as numbers of independent rows.

    Survey weights are scaled to the effective sample size. Others that average below 1 are scaled up.
    """
    if patterns.row_worth is None:
        mean = patterns.total_weight / len(patterns)
        return patterns if mean >= 1 else replace(patterns, weights=patterns.weights / mean)
    if patterns.row_worth == 1:
        return patterns
    return replace(patterns, weights=patterns.weights * patterns.row_worth, row_worth=1.0)


def unweighted(patterns: Patterns, most_rows: int, rng: np.random.Generator) -> Patterns:
    """Each pattern repeated as often as its weight says, or a sample of about `most_rows` such rows."""
    expected = patterns.weights * min(1.0, most_rows / patterns.total_weight)
    copies = np.floor(expected + rng.random(len(expected))).astype(np.int64)
    return patterns.take(np.repeat(np.arange(len(copies)), copies), np.ones(copies.sum()))


def shuffled(rows: Patterns, rng: np.random.Generator) -> Patterns:
    """A copy in which each question's answers are given to other rows."""
    codes, firsts = rows.codes.copy(), np.flatnonzero(np.diff(rows.treatment.questions)) + 1
    for own in np.split(np.arange(rows.n_columns), firsts):
        codes[:, own] = rng.permutation(codes[:, own])
    return replace(rows, stored=codes)


def merge_repeats(
    codes: Stored, n_levels: IntArray, weights: FloatArray | None = None
) -> tuple[Patterns, IntArray]:
    """The distinct rows of `codes` in canonical order, and the position of each row among them."""
    positions = canonical_ranks(codes, n_levels)
    examples = np.empty(positions.max() + 1, np.min_scalar_type(len(positions)))
    examples[positions] = np.arange(len(positions), dtype=examples.dtype)
    totals: FloatArray
    if weights is None:
        totals = np.bincount(positions).astype(np.float64)
    else:
        order = np.argsort(weights)  # a sum of floats depends on its order
        totals = np.bincount(positions[order], weights[order])
    return Patterns(take_rows(codes, examples), totals, n_levels), positions
