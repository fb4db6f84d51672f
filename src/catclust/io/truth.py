"""Known labels from a file of their own."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from catclust.data.options import ReadOptions
from catclust.data.reading import Decisions
from catclust.data.screening.draft import Draft
from catclust.io.formats import KINDS, format_of
from catclust.io.source import naming, opened
from catclust.io.tables.table import read_sheet
from catclust.runtime.arrays import Array
from catclust.runtime.errors import CatclustError


def labels_from_file(path: str, ids: Sequence[Any], decisions: Decisions) -> Array:
    """The known label of each row, None where it has none.

    Rows are matched by id. An id that both files repeat equally often is matched in order. Rows without
    ids of their own (`ids` is a range) are matched by position.
    """
    with naming(path, "--truth"):
        own_ids, labels = read_labels(path)
        if own_ids is None or isinstance(ids, range):
            found = _by_position(own_ids, labels, len(ids))
        else:
            found = _by_id(own_ids, labels, ids)
    how = "position" if own_ids is None or isinstance(ids, range) else "id"
    decisions.add(None, "truth", f"known labels are matched to the rows by {how}, and not clustered on")
    if n_without := found.count(None):
        example = ids[found.index(None)]
        reason = (
            f"{n_without:,} of {len(ids):,} rows (such as {example!r}) have no known label and are not scored"
        )
        decisions.warn("truth", reason)
    return np.array(found, dtype=object)


def read_labels(path: str) -> tuple[list[str] | None, list[Any]]:
    """The file's ids, if it has any, and its labels."""
    with opened(path) as source:
        format = format_of(source, None)
        if KINDS[format] != "table":
            raise CatclustError("Expected a table with the columns id and class.")
        draft = Draft(read_sheet(source, format, ReadOptions(), Decisions()), ReadOptions(), Decisions())
    j = next((j for j in map(draft.finder.get, ("class", "label")) if j is not None), None)
    named = draft.column_called_id(draft.free)
    if j is None and len(draft.names) <= 2:
        j = max(draft.free - {named}, default=None)
    if j is None:
        raise CatclustError(f"It needs the columns id and class.{draft.finder.hint('class')}")
    if named is None and j != 0:
        named = 0
    ids = None if named is None else draft.reader.texts(draft.values(named))
    return ids, draft.reader.row_labels(draft.names[j], draft.values(j)).tolist()


def _by_position(own_ids: list[str] | None, labels: list[Any], n_rows: int) -> list[Any]:
    if len(labels) != n_rows:
        raise CatclustError(
            f"It has {len(labels):,} rows and the data has {n_rows:,}, and there are no ids to match them "
            "by. Give both files an id column (see --id)."
        )
    for first in (0, 1):  # row numbers, in any order
        if own_ids is not None and set(own_ids) == set(map(str, range(first, first + n_rows))):
            return [labels[i] for i in np.argsort(np.array(own_ids, dtype=np.int64))]
    return labels


def _by_id(own_ids: list[str], labels: list[Any], ids: Sequence[Any]) -> list[Any]:
    given: dict[str, list[Any]] = defaultdict(list)
    for name, label in zip(own_ids, labels, strict=True):
        given[name].append(label)
    wanted = Counter(ids)
    for name, own in given.items():
        if name in wanted and len(own) != wanted[name]:
            if len(set(own)) > 1:
                raise CatclustError(f"It gives the id {name!r} more than one class. Keep one of them.")
            own[:] = own[:1] * wanted[name]
    in_order = {name: iter(own) for name, own in given.items()}
    found = [next(in_order[name]) if name in in_order else None for name in ids]
    if found.count(None) == len(found):
        raise CatclustError(
            f"None of its ids (such as {own_ids[0]!r}) is an id of the data (such as {ids[0]!r}). "
            "Name the data's id column with --id."
        )
    return found
