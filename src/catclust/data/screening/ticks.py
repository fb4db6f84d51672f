"""Tick boxes, which survey tools export as one column per box: a mark, or nothing."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from catclust.data.encode import Column
from catclust.data.levels import MISSING

NOT_TICKED = "(not ticked)"
_MARKS = {"x", "✓", "✔", "☑", "checked", "selected", "ticked", "yes", "y", "true", "ja", "oui", "sí"}
# A variant that does not vary, or a question that all denied, has blanks for want of a value.
_NO_MARK = re.compile(r"0|2|[ACGT]{1,2}|.[/|].|(?i:no?|false|none)")


def tick_boxes(names: Sequence[str], only_labels: Mapping[int, str]) -> list[int]:
    """Which columns are tick boxes, of those that hold one label and empty cells.

    One is if its label is a mark or ends its name, or if the column beside it also has one label and blanks.
    """
    possible = {j for j, label in only_labels.items() if not _NO_MARK.fullmatch(label)}
    return [
        j
        for j, label in only_labels.items()
        if label.casefold() in _MARKS
        or (len(label) > 1 and names[j].casefold().rstrip("])").endswith(label.casefold()))
        or (j in possible and (j - 1 in possible or j + 1 in possible))
    ]


def fill_unticked(columns: dict[int, Column], boxes: Sequence[int], n_rows: int) -> None:
    """Make an empty box an answer, in the rows that have any answer at all."""
    answered = np.zeros(n_rows, bool)
    for codes, _ in columns.values() if boxes else ():
        answered |= codes != MISSING
    for j in boxes:
        codes, labels = columns[j]
        columns[j] = np.where(answered & (codes == MISSING), len(labels), codes), [*labels, NOT_TICKED]
