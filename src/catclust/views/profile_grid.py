"""Answers by groups: the share of each group that gives each answer."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from catclust.data.levels import label_text
from catclust.data.table import CategoricalTable
from catclust.explain.contrasts import contrasts
from catclust.explain.wording import Wording, shortened
from catclust.runtime.arrays import FloatArray, IntArray
from catclust.views.selection import part_of


class ProfileGrid(NamedTuple):
    """One line for each answer."""

    answers: list[tuple[str, str]]  # column and level
    inside: FloatArray  # (n_lines, n_groups); NaN where a group has no value in a column
    overall: FloatArray  # (n_lines,)
    marked: IntArray  # the group that each answer sets apart most

    def take(self, lines: IntArray) -> "ProfileGrid":
        """Some of the lines."""
        answers = [self.answers[line] for line in lines.tolist()]
        return ProfileGrid(answers, self.inside[lines], self.overall[lines], self.marked[lines])


def before_value(column: str, length: int) -> str:
    """A column's name as it stands before one of its values: "age:", but "Do you agree?"."""
    return shortened(column, length) + ("" if column.endswith(("?", ":")) else ":")


def every_answer(table: CategoricalTable, codes: IntArray, n_groups: int, columns: IntArray) -> ProfileGrid:
    """All levels of `columns`, in the table's order. Code -1 is in no group."""
    part = table if len(columns) == table.n_columns else part_of(table, None, columns)
    inside, merits = [], []
    for contrast in contrasts(part, codes, n_groups):
        inside.append(contrast.inside)
        merits.append(contrast.merit)
    answers = list(map(Wording(part, has_sites=False).answer, range(len(part.levels.entries))))
    return ProfileGrid(answers, np.column_stack(inside), contrast.overall, np.argmax(merits, axis=0))


def telling_answers(
    table: CategoricalTable, codes: IntArray, n_groups: int, ranked: pd.DataFrame, top: int
) -> ProfileGrid:
    """Each group's `top` answers in turn, given the frame of `catclust.profiles`.

    A group has one answer from a column at most. An answer that an earlier group has is passed over, and
    so is the other answer of a column with two, which would say the same.
    """
    chosen: dict[tuple[str, str], int] = {}
    n_levels = dict(zip(table.columns, table.levels.counts.tolist(), strict=True))
    for group, (_, lines) in enumerate(ranked.groupby("cluster", sort=False)):
        lines = lines[lines["distinction"] > 0].head(10 * top).drop_duplicates("column")
        answers = zip(lines["column"], map(label_text, lines["level"]), strict=True)
        spent = {column for column, _ in chosen if n_levels[column] == 2}
        fresh = [answer for answer in answers if answer not in chosen and answer[0] not in spent]
        chosen |= dict.fromkeys(fresh[:top], group)
    names = {column for column, _ in chosen} or set(table.columns[:top])
    grid = every_answer(table, codes, n_groups, np.flatnonzero([name in names for name in table.columns]))
    if not chosen:  # nothing tells the groups apart, or there is only one
        return grid.take(np.sort(np.argsort(-grid.overall, kind="stable")[: 5 * top]))
    line_of = {answer: line for line, answer in enumerate(grid.answers)}
    telling = grid.take(np.array([line_of[answer] for answer in chosen]))
    return telling._replace(marked=np.array(list(chosen.values())))
