"""Keeping duplicates and close relatives from passing for a population.

One row of each family is fitted, and the others are then placed as new rows are. Fractional weights would not
do: over thousands of loci, a row that counts a little more or less than once makes or hides structure.
"""

from dataclasses import fields, replace
from typing import NamedTuple

import numpy as np

from catclust.data.assignment import Assignment
from catclust.data.patterns import Patterns, input_rows
from catclust.data.table import CategoricalTable
from catclust.distance.relatives import close_relatives, representatives
from catclust.methods.auto.choose import Answer
from catclust.runtime.arrays import IntArray

# With less left, the families or clones are what there is to find.
_FEWEST_UNRELATED, _LEAST_SHARE = 10, 1 / 3


class Unrelated(NamedTuple):
    """The patterns that are fitted."""

    patterns: Patterns
    row_patterns: IntArray  # the place of each row of the table among them; -1 if it is not fitted
    stand_ins: IntArray | None = (
        None  # the same for each of all patterns, by its family; None if all are here
    )
    others: IntArray | None = None  # the positions of the patterns that are not fitted
    note: str = ""

    def extended(self, answer: Answer, everyone: Patterns) -> Answer:
        """The answer for these patterns, as one for all."""
        if self.stand_ins is None or self.others is None:
            return answer
        assignment = answer.fit.assignment.take(self.stand_ins)
        if len(self.others):
            placed = answer.fit.rule.assign(everyone.take(self.others))
            for field in fields(Assignment):
                if (values := getattr(assignment, field.name)) is not None:
                    values[self.others] = getattr(placed, field.name)
        alternatives = {count: labels[self.stand_ins] for count, labels in answer.alternatives.items()}
        return answer._replace(fit=answer.fit._replace(assignment=assignment), alternatives=alternatives)


def once_per_family(
    patterns: Patterns, row_patterns: IntArray, table: CategoricalTable, n_clusters: int | None
) -> Unrelated:
    """One row for each family, if that leaves enough, and a note if there is any family."""
    if not len(close_relatives(table).first):
        return Unrelated(patterns, row_patterns)
    chosen, counted = representatives(table), np.flatnonzero(row_patterns >= 0)
    rows = counted[chosen[counted] == counted]
    if len(rows) == len(counted):
        return Unrelated(patterns, row_patterns)
    weights = input_rows(table).weights
    rows = rows[np.argsort(weights[rows])]  # a sum of floats depends on its order
    kept, places = np.unique(row_patterns[rows], return_inverse=True)
    if len(rows) < max(_FEWEST_UNRELATED, _LEAST_SHARE * len(counted)) or len(kept) < (n_clusters or 1):
        note = "Many rows are duplicates or close relatives, so the groups may be clones or families."
        return Unrelated(patterns, row_patterns, note=note)
    row_places, stand_ins = np.full(table.n_rows, -1), np.empty(len(patterns), np.int64)
    row_places[rows] = places
    stand_ins[row_patterns[counted]] = row_places[chosen[counted]]
    stand_ins[kept] = np.arange(len(kept))
    return Unrelated(
        replace(patterns.take(kept), weights=np.bincount(places, weights[rows])),
        row_places,
        stand_ins,
        np.setdiff1d(np.arange(len(patterns)), kept),
        "Each set of duplicates or close relatives counted as one row, so that it makes no group.",
    )
