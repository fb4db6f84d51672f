"""The base class of the describers, whose defaults suit nominal columns.

A describer takes all columns of one kind, and recodes them as its own *subjects*: a column as it is, a scale
in its order, or each choice of a question. About each subject it has *statements* that are true or false
of a row: "answered Car", "answered 4 or 5", "is over 50", "chose Tram". A statement's merit for a group is
its share there minus its share among the other rows, so merits are comparable whatever the kind.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from catclust.data import kernels
from catclust.data.levels import MISSING, code_type, label_text, offsets_of
from catclust.data.patterns import Patterns, input_rows
from catclust.data.spelling import spelling_key, tidy
from catclust.data.table import CategoricalTable
from catclust.explain.contrasts import Contrast, Shares
from catclust.explain.wording import Wording, percent
from catclust.runtime.arrays import Array, BoolArray, FloatArray, IntArray

RARE_BELOW = 0.2
SECOND_CHOICE = 0.75
"""The discount on a statement that is harder to read than its rivals, as "middling" is beside "high"."""


class Finding(NamedTuple):
    """A statement about one group, in words and figures."""

    answer: str  # "Car", "4 or 5", "over 50", "Tram"
    direction: str  # "high", "low" or "middle"; empty for a label
    measure: str  # what the two values are: "share" or "median"
    value_inside: float
    value_overall: float
    text: str  # ends with the word "overall"


class Heading(NamedTuple):
    """What one line of a profile picture shows."""

    question: str
    answer: str  # what the line's figures measure: "Car", "mean", "median"
    form: str = "share"  # or "scale" or "spread"; see `Cell`
    ends: tuple[str, ...] = ()  # the lowest and highest value of a scale or spread


class Cell(NamedTuple):
    """One group on one line of a profile picture."""

    figure: str
    parts: FloatArray  # one share; the share of each step of a scale; that of each bar of a histogram
    median: float = np.nan  # of a spread, from 0 to 1 along its axis


NO_DATA = Cell("no data", np.zeros(0))


class Describer:
    """The base of all describers. Unless a method is overridden, the statements are the subjects' levels."""

    measure = ""  # the name of the figure that `averages` adds to the profiles, if any

    def __init__(self, wording: Wording, columns: IntArray) -> None:
        self.wording, self.table = wording, wording.table
        self.columns = columns  # the table's column of each subject, in ascending order

    # The rows

    @cached_property
    def rows(self) -> Patterns:
        """The table's own rows, with one column per subject."""
        return self.encode(self.table, self.columns)

    @cached_property
    def coarse_rows(self) -> Patterns:
        """The same with few enough levels to cross-tabulate."""
        return self.rows

    def encode(self, table: CategoricalTable, sources: IntArray) -> Patterns:
        """Any rows in the subjects' codes; `sources` are the subjects' columns there. Unknown is missing."""
        raise NotImplementedError

    def level_phrase(self, subject: int, code: int) -> str:
        """What a row with this code did: "answered Car to travel"."""
        raise NotImplementedError

    def is_no_answer(self) -> BoolArray:
        """Which levels of `coarse_rows` mean that no answer was given."""
        return np.zeros(self.coarse_rows.n_categories, bool)

    # Statements about a group

    @property
    def subjects(self) -> IntArray:
        """The subject of each statement, in ascending order."""
        return self.rows.category_columns

    def shares(self, contrast: Contrast) -> Shares:
        """How often each statement holds."""
        return contrast.levels

    def merits(self, shares: Shares) -> FloatArray:
        """How well each statement sets the group apart."""
        return shares.merit

    def finding(self, contrast: Contrast, shares: Shares, statement: int) -> Finding:
        """A statement in words."""
        raise NotImplementedError

    def fitting_levels(self, statement: int) -> BoolArray:
        """Which levels of the table's own column may stand for a statement."""
        return np.ones(len(self.table.levels[self.column_of(statement)]), bool)

    def column_of(self, statement: int) -> int:
        """The table's column that a statement is about."""
        return int(self.columns[self.subjects[statement]])

    def averages(self, contrast: Contrast, columns: IntArray, levels: Array) -> FloatArray:
        """The group's `measure` for some lines of the profiles: the table's columns, and their labels."""
        raise NotImplementedError

    def unlisted_levels(self) -> list[tuple[int, str]]:
        """Columns and answers that need a line in the profiles although no cell holds just them."""
        return []

    # Pictures

    def line_of(self, statement: int) -> int:
        """The statement whose line in a picture shows this one too."""
        return statement

    def lines(self) -> IntArray:
        """The statements whose lines together show everything."""
        return np.arange(len(self.subjects))

    def heading(self, statement: int) -> Heading:
        """What the line of a statement shows."""
        raise NotImplementedError

    def cell(self, contrast: Contrast, shares: Shares, statement: int) -> Cell:
        """The group's part of that line."""
        share = float(shares.take(np.array([statement])).inside[0])
        return NO_DATA if np.isnan(share) else Cell(percent(share), np.array([share]))

    # Single rows

    def nearness(self, contrast: Contrast) -> FloatArray:
        """For each category, how much a row that has it agrees with the group's rows, from 0 to 1."""
        return np.nan_to_num(contrast.inside)

    def rarity(self, contrast: Contrast) -> FloatArray:
        """For each unusual category, the share of the group that is as unusual; infinity for the others."""
        rows, inside = contrast.rows, np.nan_to_num(contrast.inside)
        commonest = np.zeros(rows.n_columns)
        np.maximum.at(commonest, rows.category_columns, inside)
        is_rare = (inside < RARE_BELOW) & (2 * inside < commonest[rows.category_columns])
        return np.where(is_rare, inside, np.inf)

    def oddities(
        self, contrast: Contrast, group: int, subject: int, codes: IntArray, numbers: Callable[[], FloatArray]
    ) -> Array:
        """Why each of some rows is unusual in a subject, given their codes and, if numeric, their values."""
        present, each = np.unique(codes, return_inverse=True)
        categories = (self.rows.offsets[subject] + present).tolist()
        return np.array([self.oddity(contrast, group, category) for category in categories], object)[each]

    def oddity(self, contrast: Contrast, group: int, category: int) -> str:
        """As in "answered Bus to travel, like 2% of group 0"."""
        share = np.nan_to_num(contrast.inside[category])
        company = f"like {percent(share)}" if share > 0 else "unlike all"
        return f"{self.level_phrase(*self.subject_and_code(category))}, {company} of group {group}"

    def subject_and_code(self, category: int) -> tuple[int, int]:
        """Where a category of `rows` belongs."""
        subject = int(self.rows.category_columns[category])
        return subject, category - int(self.rows.offsets[subject])


def share_finding(shares: Shares, statement: int, answer: str, phrase: str, direction: str = "") -> Finding:
    """The finding "86% answered Car to travel, against 39% overall"."""
    own = shares.take(np.array([statement]))
    inside, overall = float(own.inside[0]), float(own.overall[0])
    text = f"{percent(inside)} {phrase}, against {percent(overall)} overall"
    return Finding(answer, direction, "share", inside, overall, text)


def only(found: Finding) -> Finding:
    """A finding whose share is lower in the group than elsewhere."""
    return found if found.text[0] in "0<" else found._replace(text=f"Only {found.text}")


def recoded(
    table: CategoricalTable, sources: IntArray, new_codes: Sequence[Sequence[int]], n_levels: Sequence[int]
) -> Patterns:
    """The columns `sources`, in which code c of the j-th becomes ``new_codes[j][c]``."""
    offsets = np.cumsum([0, *map(len, new_codes)])
    flat = np.fromiter((code for codes in new_codes for code in codes), np.int32)
    out = np.empty((table.n_rows, len(sources)), code_type(max(n_levels, default=0)))
    kernels.recode(table.codes.take(sources, axis=1), offsets, flat, out)
    return Patterns(out, input_rows(table).weights, np.array(n_levels, np.int64))


def level_texts(table: CategoricalTable, column: int) -> tuple[str, ...]:
    """The levels of a column, as the codebook spells them."""
    return tuple(map(label_text, table.levels[column]))


def texts_by_column(table: CategoricalTable, columns: IntArray) -> list[tuple[str, ...]]:
    """`level_texts` of many columns. Each label is spelled once, which counts in a wide table."""
    levels = table.levels
    counts, ends = levels.counts[columns], offsets_of(levels.counts[columns])
    entries = levels.entries[np.repeat(levels.offsets[columns] - ends[:-1], counts) + np.arange(ends[-1])]
    used, each = np.unique(entries, return_inverse=True)
    texts = np.array([label_text(levels.vocabulary[entry]) for entry in used.tolist()], object)[each].tolist()
    return [tuple(texts[start:stop]) for start, stop in pairwise(ends.tolist())]


def places(texts: Sequence[str], known: Sequence[str]) -> list[int]:
    """The position of each text in `known`, or else of another spelling of it; missing if there is none."""
    exact = {text: code for code, text in enumerate(known)}
    if all(text in exact for text in texts):
        return [exact[text] for text in texts]
    spelled = {spelling_key(tidy(text), True): code for code, text in enumerate(known)}
    return [exact.get(text, spelled.get(spelling_key(tidy(text), True), MISSING)) for text in texts]
