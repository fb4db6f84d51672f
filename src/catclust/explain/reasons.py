"""Why a row is an outlier or borderline."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial

import numpy as np

from catclust.data.assignment import Assignment, Status
from catclust.data.compact import take_rows
from catclust.data.kernels import fill_categories
from catclust.data.patterns import Patterns
from catclust.data.table import CategoricalTable, as_table
from catclust.explain.contrasts import rows_by_group
from catclust.explain.portraits import Portrait, Portraits
from catclust.runtime.arrays import Array, FloatArray, IntArray

_MOST_ODDITIES = 3
_CELLS_PER_BLOCK = 300_000

Numbers = Callable[[int], FloatArray]
"""Each row's number in a numeric column of the fitted table."""


class Reasons:
    """Explains new rows by what the groups of one table answered."""

    def __init__(self, table: CategoricalTable, labels: IntArray, n_groups: int, missing: str) -> None:
        """`labels` are the groups of the rows of `table`, -1 for none; `missing` is the model's setting."""
        portraits = Portraits(as_table(table, missing=missing))
        self._table, self._describers, self._missing = portraits.table, portraits.describers, missing
        self._groups = list(portraits.of_groups(labels, n_groups))

    def of(self, table: CategoricalTable, assignment: Assignment) -> Array:
        """The reason of each row of `table`, which has the fitted columns; empty text for a member."""
        table, sources = as_table(table, missing=self._missing), np.arange(self._table.n_columns)
        if table.named and self._table.named:
            position = {name: column for column, name in enumerate(table.columns)}
            sources = np.array([position[name] for name in self._table.columns])
        encoded = [describer.encode(table, sources[describer.columns]) for describer in self._describers]
        numbers = cache(lambda column: table.numbers(int(sources[column])))
        reasons = np.full(table.n_rows, "", dtype=object)
        for group, rows in enumerate(flagged_rows(assignment, len(self._groups))):
            reasons[rows] = reasons_in_group(self._groups[group], group, assignment, rows, numbers, encoded)
        return reasons


def flagged_rows(assignment: Assignment, n_groups: int) -> list[IntArray]:
    """For each group, the positions of the outliers and borderline rows that are nearest to it."""
    flagged = np.flatnonzero((assignment.status != Status.MEMBER) & (assignment.status != Status.EMPTY))
    return [flagged[own] for own in rows_by_group(assignment.nearest[flagged], n_groups)]


def reasons_in_group(
    portrait: Portrait,
    group: int,
    assignment: Assignment,
    rows: IntArray,
    numbers: Numbers,
    encoded: Sequence[Patterns] | None = None,
) -> list[str]:
    """Where each of a group's flagged rows stands, followed by what is odd about it.

    `encoded` has each describer's view of new rows; by default `rows` are positions in the portrayed table.
    """
    if not len(rows):
        return []
    others = np.full(len(rows), -1) if assignment.runner_up is None else assignment.runner_up[rows]
    encoded = encoded or [contrast.rows for contrast in portrait.contrasts]
    oddities = _oddities(portrait, group, rows, numbers, encoded).tolist()
    reasons = []
    for status, other, odd in zip(assignment.status[rows].tolist(), others.tolist(), oddities, strict=True):
        if status == Status.ISOLATED:
            place = "far from every group"
        else:
            place = f"between groups {group} and {other}" if other >= 0 else f"at the edge of group {group}"
        reasons.append(f"{place}: {'; '.join(filter(None, odd))}" if odd[0] else place)
    return reasons


def _oddities(
    portrait: Portrait, group: int, rows: IntArray, numbers: Numbers, encoded: Sequence[Patterns]
) -> Array:
    """Shape (n_rows, 3): each row's rarest answers in words, and empty text where it has no more."""
    rarest = [
        _rarest(view, rows, describer.rarity(contrast))
        for (describer, contrast), view in zip(portrait.parts(), encoded, strict=True)
    ]
    rarities, subjects = (np.hstack(arrays) for arrays in zip(*rarest, strict=True))
    kept = np.argsort(rarities, axis=1, kind="stable")[:, :_MOST_ODDITIES]
    subjects = np.take_along_axis(np.where(np.isinf(rarities), -1, subjects), kept, axis=1)
    words = np.full(kept.shape, "", dtype=object)
    for part, (describer, contrast) in enumerate(portrait.parts()):
        lines, places = np.nonzero((kept // _MOST_ODDITIES == part) & (subjects >= 0))
        present, each = np.unique(subjects[lines, places], return_inverse=True)
        for subject, cells in zip(present.tolist(), rows_by_group(each, len(present)), strict=True):
            own = rows[lines[cells]]
            values = partial(_of_rows, numbers, int(describer.columns[subject]), own)
            texts = describer.oddities(contrast, group, subject, encoded[part].stored[own, subject], values)
            words[lines[cells], places[cells]] = texts
    return words


def _rarest(view: Patterns, rows: IntArray, rarity: FloatArray) -> tuple[FloatArray, IntArray]:
    """The least rarities of each row, and their subjects."""
    rarities, subjects = (
        np.empty((len(rows), _MOST_ODDITIES)),
        np.empty((len(rows), _MOST_ODDITIES), np.int64),
    )
    start = 0
    for block in _looked_up(view, rows, rarity, np.inf):
        each = np.arange(len(block))
        for place in range(_MOST_ODDITIES):
            least = block.argmin(axis=1)
            rarities[start + each, place], subjects[start + each, place] = block[each, least], least
            block[each, least] = np.inf
        start += len(block)
    return rarities, subjects


def _looked_up(
    rows: Patterns, positions: IntArray, per_category: FloatArray, missing: float
) -> Iterator[FloatArray]:
    """By blocks of these rows: each cell's entry in `per_category` or else `missing`."""
    entries, size = np.append(per_category, missing), max(1, _CELLS_PER_BLOCK // rows.n_columns)
    for start in range(0, len(positions), size):
        codes = take_rows(rows.stored, positions[start : start + size])[:]
        categories = np.empty(codes.shape, np.int32)
        fill_categories(codes, rows.offsets, categories)
        yield entries.take(categories)


def _of_rows(numbers: Numbers, column: int, rows: IntArray) -> FloatArray:
    return numbers(column)[rows]
