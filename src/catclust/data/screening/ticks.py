"""Tick boxes, which survey tools export as one column per box: a mark, or nothing."""

from collections.abc import Mapping, Sequence

import numpy as np

from catclust.data.encode import Column
from catclust.data.levels import MISSING

NOT_TICKED = "(not ticked)"
_MARKS = {"x", "✓", "✔", "☑", "checked", "selected", "ticked"}


def tick_boxes(names: Sequence[str], only_labels: Mapping[int, str]) -> list[int]:
    """Which columns are tick boxes, of those that hold one label and empty cells.

    One is if its label is a mark or ends its name, or if the column beside it also has one label and blanks.
    """
    return [
        j
        for j, label in only_labels.items()
        if label.casefold() in _MARKS
        or (len(label) > 1 and names[j].casefold().rstrip("])").endswith(label.casefold()))
        or (j - 1 in only_labels or j + 1 in only_labels)
    ]


def fill_unticked(columns: dict[int, Column], boxes: Sequence[int], n_rows: int) -> None:
    """Make an empty box an answer, in the rows that have any answer at all."""
    answered = np.zeros(n_rows, bool)
    for codes, _ in columns.values() if boxes else ():
        answered |= codes != MISSING
    for j in boxes:
        codes, labels = columns[j]
        columns[j] = np.where(answered & (codes == MISSING), len(labels), codes), [*labels, NOT_TICKED]
