"""A sheet on its way to becoming a table."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from catclust.data.encode import Column, join_columns
from catclust.data.levels import code_type
from catclust.data.options import ColumnFinder, ReadOptions
from catclust.data.reading import Bins, Decisions, Reading
from catclust.data.screening.cells import Sheet
from catclust.data.screening.columns import ColumnReader, Labels
from catclust.data.screening.ticks import fill_unticked
from catclust.data.table import CategoricalTable, checked_weights, distinct_names, table_from_codes
from catclust.runtime.arrays import Array, FloatArray
from catclust.runtime.errors import CatclustError


def column_names(names: Sequence[str]) -> list[str]:
    """A sheet's names, made distinct. A column without one is called by its place."""
    return list(distinct_names([name or f"column {j + 1}" for j, name in enumerate(names)]))


class Draft:
    """What has been settled about each column so far. `free` holds the columns that have no role yet."""

    def __init__(self, sheet: Sheet, options: ReadOptions, decisions: Decisions) -> None:
        self.sheet, self.options, self.decisions = sheet, options, decisions
        self.n_rows = sheet.cells.indices.shape[0]
        self.names = column_names(sheet.names)
        self.finder = ColumnFinder(tuple(self.names))
        self.reader = ColumnReader(sheet, options, decisions)
        self.values = self.reader.vocabulary.column
        self.free = set(range(len(self.names)))
        self.id: int | None = None
        self.columns: dict[int, Column] = {}
        self.tick_boxes: list[int] = []
        self.not_numbers: set[str] = set()  # text that was read as missing in binned columns
        self.weights: FloatArray | None = None
        self._truth: Array | None = None
        self._bins: dict[str, Bins] = {}
        self._numbers: dict[str, FloatArray] = {}
        self._caseless: set[str] = set()

    def take_out(self, j: int, action: str, reason: str) -> None:
        """Give column j a role other than being clustered on."""
        self.free.discard(j)
        self.decisions.add(self.names[j], action, reason)

    def take_weights_and_truth(self) -> None:
        """Set aside the columns that the user has named as such. The truth may be a file instead."""
        options = self.options
        if options.weights is not None:
            j = self.finder.one(options.weights, "--weights")
            self.weights = self._row_weights(j)
            self.take_out(j, "weights", "says how many times each row counts")
        if options.truth is not None and (known := self.finder.get(options.truth)) is not None:
            self._truth = self.reader.row_labels(options.truth, self.values(known))
            self.take_out(known, "truth", "known labels, scored against and not clustered on")

    def column_called_id(self, free: set[int]) -> int | None:
        """The first of the `free` columns whose name is "id"."""
        return next((j for j in sorted(free) if self.names[j].lstrip("#").lower() == "id"), None)

    def add_labels(self, j: int, case: str | None) -> Labels:
        """Cluster on column j's labels."""
        values = self.values(j)
        labels = self.reader.labels(self.names[j], values, case)
        self.reader.count_missing(values)
        self.columns[j] = labels.codes[values.cells], labels.labels
        if labels.caseless:
            self._caseless.add(self.names[j])
        return labels

    def numbers_and_words(self, j: int) -> tuple[FloatArray, list[str]]:
        """The number in each row of column j, and the texts in it that are neither numbers nor missing."""
        values = self.values(j)
        self.reader.check_decimal_mark(self.names[j], values)
        numbers = self.reader.numbers(values)
        words = self.reader.vocabulary.lookup(values.entries[values.present & np.isnan(numbers)])
        return numbers[values.cells], sorted(words)

    def add_bins(self, j: int, numbers: FloatArray, bins: Bins) -> None:
        """Cluster on the bins of column j's numbers."""
        self.reader.count_missing(self.values(j), binned=True)
        self._bins[self.names[j]], self._numbers[self.names[j]] = bins, numbers
        self.columns[j] = bins.codes(numbers).astype(code_type(len(bins.labels))), list(bins.labels)

    def table(self) -> CategoricalTable:
        """The finished table. Rows are numbered from 1 where no column names them."""
        fill_unticked(self.columns, self.tick_boxes, self.n_rows)
        self.reader.report_missing()
        reading = Reading(
            bins=self._bins,
            numbers=self._numbers,
            caseless=frozenset(self._caseless),
            options=self._to_repeat(),
            truth=self._truth,
        )
        return table_from_codes(
            *join_columns(list(self.columns.values()), self.n_rows),
            columns=[self.names[j] for j in self.columns],
            ids=range(1, self.n_rows + 1) if self.id is None else self.reader.texts(self.values(self.id)),
            weights=self.weights,
            reading=reading,
        )

    def _to_repeat(self) -> dict[str, Any]:
        """What reading a new file the same way takes, besides the bins and the caseless columns."""
        options, sheet = self.options, self.sheet
        return {
            "kind": "table",
            "id": None if self.id is None else self.names[self.id],
            "missing": None if options.missing is None else list(options.missing),
            "header": any(sheet.names),
            "extra_header": list(sheet.extra_header),
            "transpose": bool(options.transpose),
            "sheet": options.sheet,
            "encoding": options.encoding,
            "separator": sheet.separator,
            "decimal": self.reader.usual_mark if self._bins else None,
            "alleles": sheet.alleles,
            "tick_boxes": [self.names[j] for j in self.tick_boxes],
            "not_numbers": sorted(self.not_numbers),
        }

    def _row_weights(self, j: int) -> FloatArray:
        weights, _ = self.numbers_and_words(j)
        if np.isnan(weights).any():
            row = int(np.flatnonzero(np.isnan(weights))[0])
            text = self.reader.texts(self.values(j))[row]
            raise CatclustError(
                f"--weights: data row {row + 1:,} of column {self.names[j]!r} "
                f"{f'holds {text!r}' if text else 'is empty'}. "
                "Give every row a weight that is zero or a positive number."
            )
        return checked_weights(weights, self.n_rows)
