"""How each group's answers differ from those of the other rows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from catclust.data.levels import code_type
from catclust.data.patterns import Patterns, input_rows
from catclust.data.table import CategoricalTable
from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.parallel import run_tasks

_ROWS_PER_BLOCK, _COUNTS_AT_ONCE = 100_000, 500_000
_STATEMENTS_AT_ONCE = 30_000


@dataclass(frozen=True, eq=False)
class Shares:
    """How often each of some statements holds, in one group and in all rows. All amounts are weights."""

    counts: FloatArray  # the group's rows of which it holds
    answered: FloatArray  # and those of which it can be told
    size: float
    counts_overall: FloatArray
    answered_overall: FloatArray
    size_overall: float
    part_of: "Shares | None" = None  # see `take`

    def take(self, statements: IntArray | slice) -> "Shares":
        """Those of some statements. For a genome, each array of all takes tens of megabytes."""
        counts, answered = self.counts[statements], self.answered[statements]
        overall = self.counts_overall[statements], self.answered_overall[statements]
        return Shares(counts, answered, self.size, *overall, self.size_overall, self.part_of or self)

    @cached_property
    def inside(self) -> FloatArray:
        """The share in the group; NaN if it can be told of no row there."""
        return _ratio(self.counts, self.answered, self._most_answered[0])

    @cached_property
    def overall(self) -> FloatArray:
        """The same share among all rows, outliers included."""
        return _ratio(self.counts_overall, self.answered_overall, self._most_answered[1])

    @cached_property
    def distinction(self) -> FloatArray:
        """The share inside less the share among the other rows, from -1 to 1; 0 if either is unknown."""
        others = self.counts_overall - self.counts, self.answered_overall - self.answered
        return np.nan_to_num(self.inside - _ratio(*others, self._most_answered[2]), copy=False)

    @cached_property
    def merit(self) -> FloatArray:
        """`distinction`, discounted where few rows on either side have a value."""
        if len(self.counts) > _STATEMENTS_AT_ONCE:
            starts = range(0, len(self.counts), _STATEMENTS_AT_ONCE)
            return np.concatenate([self.take(slice(at, at + _STATEMENTS_AT_ONCE)).merit for at in starts])
        others = _ratio(self.answered_overall - self.answered, self.size_overall - self.size, 0.0)
        coverage = _ratio(self.answered, self.size, 0.0) * others
        return np.round(self.distinction * np.sqrt(np.nan_to_num(coverage)), 12)

    @cached_property
    def _most_answered(self) -> list[float]:
        """Over all statements: in the group, in all rows, and in the other rows."""
        if self.part_of is not None:
            return self.part_of._most_answered
        amounts = self.answered, self.answered_overall, self.answered_overall - self.answered
        return [float(own.max(initial=0)) for own in amounts]


@dataclass(frozen=True, eq=False)
class Contrast:
    """One group beside all rows. Arrays have one entry per category, that is, per level of each column."""

    rows: Patterns  # the whole table, in input order
    members: IntArray  # positions of the group's rows
    counts: FloatArray
    counts_overall: FloatArray

    @cached_property
    def size(self) -> float:
        """The weight of the group's rows."""
        return float(self.rows.weights[self.members].sum())

    @property
    def inside(self) -> FloatArray:
        """Each level's share of the group's rows that have a value in its column; NaN if none has."""
        return self.levels.inside

    @cached_property
    def levels(self) -> Shares:
        """The shares of the statements "the row has this level"."""
        rows = self.rows
        return self.shares(
            lambda counts: (counts, rows.column_totals(counts[None])[0][rows.category_columns])
        )

    def shares(self, tally: Callable[[FloatArray], tuple[FloatArray, FloatArray]]) -> Shares:
        """Those of any statements. `tally` turns counts of categories into their `counts` and `answered`."""
        return Shares(*tally(self.counts), self.size, *tally(self.counts_overall), self.rows.total_weight)


def contrasts(table: CategoricalTable, labels: IntArray, n_groups: int) -> Iterator[Contrast]:
    """Each group in turn, so that memory does not grow with their number. Label -1 is in no group."""
    rows = input_rows(table)
    overall = counts_of(rows)
    for members, counts in zip(
        rows_by_group(labels, n_groups), counts_by_group(rows, labels, n_groups), strict=True
    ):
        yield Contrast(rows, members, counts, overall)


def rows_by_group(labels: IntArray, n_groups: int) -> list[IntArray]:
    """The positions of each group's rows, in order."""
    labels = labels.astype(code_type(max(n_groups, labels.max(initial=0))))  # narrow ones sort in one pass
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.searchsorted(labels[order], np.arange(n_groups, dtype=labels.dtype)))[1:]


def counts_of(rows: Patterns) -> FloatArray:
    """The weight of each category."""
    return next(counts_by_group(rows, np.zeros(len(rows), np.int8), 1))


def counts_by_group(rows: Patterns, labels: IntArray, n_groups: int) -> Iterator[FloatArray]:
    """The same for each group in turn. One pass counts as many groups as take little memory."""
    blocks = [slice(start, start + _ROWS_PER_BLOCK) for start in range(0, len(rows), _ROWS_PER_BLOCK)]

    def count(groups: range, block: slice) -> FloatArray:
        own = labels[block].astype(np.int64) - groups.start
        return rows.take(block).counts(np.where((own >= 0) & (own < len(groups)), own, -1), len(groups))

    step = max(1, _COUNTS_AT_ONCE // max(rows.n_categories, 1))
    for first in range(0, n_groups, step):
        yield from reduce(np.add, run_tasks(count, range(first, min(first + step, n_groups)), blocks))


def best_first(merit: FloatArray, limit: int | None = None) -> IntArray:
    """Positions by falling `merit`. Ties go to the earlier one."""
    if limit is None or not 0 < limit < len(merit):
        return np.argsort(-merit, kind="stable")[:limit]
    least = np.sort(merit)[-limit]  # `partition` is slow on many ties
    positions = np.append(np.flatnonzero(merit > least), np.flatnonzero(merit == least)[:limit])
    return positions[np.argsort(-merit[positions], kind="stable")[:limit]]


def _ratio(part: FloatArray, whole: FloatArray | float, scale: float) -> FloatArray:
    # A difference of two equal sums of weights, on this scale, can leave a trace of rounding.
    return np.divide(np.maximum(part, 0), whole, out=np.full(len(part), np.nan), where=whole > 1e-9 * scale)
