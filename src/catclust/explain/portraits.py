"""A group in a few words: what marks it, and its typical row."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from catclust.data.compact import row_sums, take_rows
from catclust.data.levels import label_text
from catclust.data.patterns import Patterns
from catclust.data.table import CategoricalTable
from catclust.explain.contrasts import Contrast, Shares, best_first, counts_by_group, counts_of, rows_by_group
from catclust.explain.describers import describers
from catclust.explain.describers.base import Describer
from catclust.explain.describers.ordered import Ordered
from catclust.explain.gist import high_and_low, mostly_blank
from catclust.explain.wording import Wording
from catclust.runtime.arrays import BoolArray, FloatArray, IntArray

_MOST_MARKS, _MOST_OF_A_QUESTION = 5, 2
_LEAST_MERIT = 0.1
_CANDIDATES = 60
_MOST_COUNTS_KEPT = 100_000


class Mark(NamedTuple):
    """Something that sets a group apart.

    The first five fields are the line of the profiles that comes closest to it: one level of the column.
    """

    column: str
    level: str
    share_inside: float
    share_overall: float
    distinction: float
    text: str  # "94% answered n to physician-fee-freeze, against 57% overall"
    kind: str = "nominal"
    question: str = ""
    answer: str = ""  # in the kind's terms: "Car", "4 or 5", "over 50", "Tram"
    direction: str = ""  # "high", "low" or "middle"; empty for a label
    measure: str = "share"  # what the next two are: the share with `answer`, or the "median"
    value_inside: float = np.nan
    value_overall: float = np.nan
    merit: float = np.nan  # from 0 to 1, and comparable between kinds


class Statement(NamedTuple):
    """One of a describer's statements, with its merit for a group."""

    part: int  # the describer's position
    number: int
    column: int
    merit: float


@dataclass(frozen=True, eq=False)
class Portrait:
    """One group beside all rows: in the table's labels, and as each describer sees it."""

    wording: Wording
    labels: Contrast
    describers: Sequence[Describer]
    contrasts: Sequence[Contrast]  # one for each describer

    @cached_property
    def shares(self) -> list[Shares]:
        """Those of each describer's statements."""
        return [describer.shares(contrast) for describer, contrast in self.parts()]

    def parts(self) -> Iterator[tuple[Describer, Contrast]]:
        """Each describer with its contrast."""
        return zip(self.describers, self.contrasts, strict=True)

    def best(self, limit: int) -> list[Statement]:
        """The statements that set the group apart most, one for each subject. Ties go to earlier columns."""
        found = []
        for part, (describer, shares) in enumerate(zip(self.describers, self.shares, strict=True)):
            merits, subjects = describer.merits(shares), describer.subjects
            numbers = best_first(merits, limit * int(np.bincount(subjects).max()))
            firsts = np.sort(np.unique(subjects[numbers], return_index=True)[1])
            found += [
                Statement(part, number, describer.column_of(number), float(merits[number]))
                for number in numbers[firsts[:limit]].tolist()
                if merits[number] > 0
            ]
        return sorted(found, key=lambda statement: (-statement.merit, statement.column))[:limit]

    def marks(self, is_fitted: BoolArray | None = None) -> tuple[Mark, ...]:
        """The best few statements. One question with many choices leaves room for the others.

        So do columns that the fit left out as repeats, if `is_fitted` says which it did not.
        """
        earlier: Counter[str | int] = Counter()
        is_surplus = []
        for statement in self._telling:
            question = self.wording.table.variables[statement.column].block or statement.column
            is_repeat = is_fitted is not None and not is_fitted[statement.column]
            is_surplus.append(is_repeat or earlier[question] >= _MOST_OF_A_QUESTION)
            earlier[question] += 1
        chosen = np.sort(np.argsort(is_surplus, kind="stable")[:_MOST_MARKS])
        return tuple(self._mark(self._telling[place]) for place in chosen)

    def gist(self) -> str:
        """As in "High on E3 and A5. Low on E2."; empty if there is nothing to sum up."""
        if self.wording.has_sites:
            return ""
        ends = [
            (column, direction)
            for part, number, column, merit in self._telling
            if isinstance(describer := self.describers[part], Ordered)
            and merit >= self._telling[0].merit / 2
            and (direction := describer.stretch(number).direction)
        ]
        return " ".join(filter(None, (mostly_blank(self.labels), high_and_low(self.wording, ends))))

    def n_diagnostic(self) -> int:
        """The columns in which most members have a value, all of them one that no other row has."""
        levels = self.labels.levels
        return int((levels.take(np.flatnonzero(levels.merit > 0.7)).distinction > 1 - 1e-9).sum())

    def typical_row(self) -> int | None:
        """The member that agrees most with the members; of equal ones, the first."""
        members = self.labels.members[self.labels.rows.weights[self.labels.members] > 0]
        if not len(members):
            return None
        agreement = np.zeros(len(members))
        for describer, contrast in self.parts():
            rows, nearness = contrast.rows, describer.nearness(contrast)
            agreement += row_sums(take_rows(rows.stored, members), rows.offsets, nearness)
        return int(members[np.round(agreement, 9).argmax()])

    @cached_property
    def _telling(self) -> list[Statement]:
        return [statement for statement in self.best(_CANDIDATES) if statement.merit >= _LEAST_MERIT]

    def _mark(self, statement: Statement) -> Mark:
        part, number, column, merit = statement
        describer, table, levels = self.describers[part], self.wording.table, self.labels.levels
        first, codes = table.levels.offsets[column], np.flatnonzero(describer.fitting_levels(number))
        code = codes[levels.merit[first + codes].argmax()]
        line = levels.take(np.array([first + code]))
        return Mark(
            column=table.columns[column],
            level=label_text(table.levels[column][code]),
            share_inside=float(line.inside[0]),
            share_overall=float(line.overall[0]),
            distinction=float(line.distinction[0]),
            kind=table.variables[column].kind.value,
            question=table.variables[column].question,
            merit=merit,
            **describer.finding(self.contrasts[part], self.shares[part], number)._asdict(),
        )


class Portraits:
    """Portrays any groups of one table."""

    def __init__(self, table: CategoricalTable) -> None:
        weights = np.broadcast_to(1.0, table.n_rows) if table.weights is None else table.weights
        self.table, self.wording = table, Wording.of(table)
        self.rows = Patterns(table.stored, weights, table.levels.counts)
        self.describers = describers(self.wording, self.rows)
        # A describer may look at the table's own rows, which are then counted once.
        views = dict.fromkeys([self.rows, *(describer.rows for describer in self.describers)])
        self._overall = {rows: counts_of(rows) for rows in views}
        self._last: tuple[IntArray, list[Portrait]] | None = None

    def of_groups(self, labels: IntArray, n_groups: int) -> Iterator[Portrait]:
        """Each group in turn, so that memory does not grow with their number. Label -1 is in no group.

        Small portraits are kept, for a next call with the same array of labels.
        """
        if self._last is not None and self._last[0] is labels and len(self._last[1]) == n_groups:
            return iter(self._last[1])
        portraits = self._of_groups(labels, n_groups)
        if n_groups * sum(rows.n_categories for rows in self._overall) > _MOST_COUNTS_KEPT:
            return portraits
        self._last = labels, list(portraits)
        return iter(self._last[1])

    def _of_groups(self, labels: IntArray, n_groups: int) -> Iterator[Portrait]:
        by_view = [counts_by_group(rows, labels, n_groups) for rows in self._overall]
        for members, *counts in zip(rows_by_group(labels, n_groups), *by_view, strict=True):
            yield self._portrait(members, dict(zip(self._overall, counts, strict=True)))

    def of_all_rows(self) -> Portrait:
        """The whole table as one group."""
        return self._portrait(np.arange(self.table.n_rows), self._overall)

    def _portrait(self, members: IntArray, counts: dict[Patterns, FloatArray]) -> Portrait:
        seen = {rows: Contrast(rows, members, counts[rows], self._overall[rows]) for rows in counts}
        contrasts = [seen[describer.rows] for describer in self.describers]
        return Portrait(self.wording, seen[self.rows], self.describers, contrasts)
