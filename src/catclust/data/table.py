"""The table that every method takes."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from catclust.data import kernels
from catclust.data.codebook import codebook_columns
from catclust.data.compact import CompactCodes, Stored, as_array, looked_up, row_blocks, settled, take_rows
from catclust.data.encode import encode
from catclust.data.inference.declared import Declared
from catclust.data.inference.variables import infer_variables
from catclust.data.levels import MISSING, Levels, code_type, label_number, offsets_of
from catclust.data.reading import Reading
from catclust.data.variables import Variables
from catclust.data.weights import WEIGHTS_ARE, grosses_up
from catclust.runtime.arrays import Array, FloatArray, IntArray
from catclust.runtime.checks import one_of
from catclust.runtime.errors import CatclustError

if TYPE_CHECKING:
    from scipy.sparse import sparray, spmatrix


class CategoricalTable:
    """Rows of labels, encoded once, with the kind of each column.

    Every estimator and function takes one. ``table[rows]`` and scikit-learn's ``train_test_split`` keep its
    weights, kinds and roles.

    Parameters
    ----------
    data : data frame, Arrow table, dict of columns, 2-D array, sparse matrix or list of rows
        Values of any types; the frame may be of pandas or polars. Values that Python calls equal (1 and 1.0)
        are one label. None, NaN, NA, NaT and empty text are missing. Every column is kept.
    columns : sequence of str, default=None
        Column names, in place of the frame's own or "x0", "x1", ...
    ids : sequence, default=None
        Row names, in place of the frame's index or 0, 1, ... They need not be distinct.
    weights : array-like of shape (n_rows,), default=None
        How much each row counts.
    weights_are : {"counts", "survey"}, default=None
        Counts are repeated rows. Survey weights set each row's share, and do not increase the sample size. By
        default, whole numbers are counts.

    Attributes
    ----------
    codes : ndarray of shape (n_rows, n_columns)
        The cells as integers, in input order; -1 is a missing cell.
    levels : sequence of tuples
        ``levels[j][code]`` is the label of a code in column j.
    columns : tuple of str
        Distinct names; the second "a" becomes "a (2)".
    ids : sequence
        The name of each row.
    weights : ndarray of shape (n_rows,) or None
        None when every row counts once.
    reading : object
        Its `decisions` list what `catclust.read` did to the file and to each column.

    See Also
    --------
    read : Read a file or a data frame, and set aside ids, dates and free text.

    Examples
    --------
    >>> table = CategoricalTable([["yes", 1], ["no", None], ["yes", 2]], columns=["agrees", "cars"])
    >>> table.shape, table.levels[0], table.codes[1].tolist()
    ((3, 2), ('no', 'yes'), [0, -1])
    """

    stored: Stored  # `codes`, which for a large genetic file take two bits a cell until all are asked for
    levels: Levels
    ids: Sequence[Hashable]
    weights: FloatArray | None
    reading: Reading
    named: bool  # whether the column names came from the user, so that new rows are matched by them
    aside: "CategoricalTable | None" = None  # the same rows' columns with the role describe or covariate

    _weights_are: str | None = None
    _declared: Mapping[int, Declared] = MappingProxyType({})  # what the types of a frame's columns say
    _given: Variables | None = None
    _whole: "tuple[CategoricalTable, IntArray | None] | None" = None  # see `inherit`

    def __init__(
        self,
        data: "TableLike",
        *,
        columns: Sequence[str] | None = None,
        ids: Sequence[Hashable] | None = None,
        weights: ArrayLike | None = None,
        weights_are: str | None = None,
    ) -> None:
        encoded = encode(data)
        self._fill(
            encoded.codes,
            encoded.levels,
            encoded.columns if columns is None else columns,
            encoded.ids if ids is None else ids,
            weights,
            Reading(),
        )
        self._declared, self.weights_are = encoded.declared or {}, weights_are

    def _fill(
        self,
        codes: Stored,
        levels: Levels,
        columns: Sequence[Hashable] | None,
        ids: Sequence[Hashable] | None,
        weights: ArrayLike | None,
        reading: Reading,
    ) -> None:
        n_rows, n_columns = codes.shape
        if n_rows == 0 or n_columns == 0:
            raise CatclustError(
                f"The table has 0 {'sample' if n_rows == 0 else 'feature'}(s) (shape={codes.shape}) while a "
                "minimum of 1 is required. Pass at least one row and one column."
            )
        for what, given, expected in (("column names", columns, n_columns), ("ids", ids, n_rows)):
            if given is not None and len(given) != expected:
                raise CatclustError(f"Got {len(given):,} {what} but the table needs {expected:,}.")
        self.stored, self.levels = drop_unused_levels(codes, levels)
        self.named = columns is not None and any(isinstance(name, str) for name in columns)
        self._names = None if columns is None else distinct_names(columns)
        self.ids = range(n_rows) if ids is None else ids
        self.weights = None if weights is None else checked_weights(weights, n_rows)
        self.reading = reading

    @property
    def codes(self) -> IntArray:
        """The code of each cell, shape (n_rows, n_columns); -1 is a missing cell."""
        return as_array(self.stored)

    @codes.setter
    def codes(self, codes: IntArray) -> None:
        self.stored = codes

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """The column names. Default ones are made on first use: for a genome that takes a while."""
        return self._names or tuple([f"x{j}" for j in range(self.n_columns)])

    @property
    def variables(self) -> Variables:
        """The kind of each column: set by a reader, or for a table in memory inferred on first use."""
        return self._inferred if self._given is None else self._given

    @variables.setter
    def variables(self, variables: Variables) -> None:
        self._given = variables

    @cached_property
    def _inferred(self) -> Variables:
        if self._whole is None:
            return infer_variables(self, self._declared)
        whole, columns = self._whole
        return whole.variables if columns is None else whole.variables.take(columns)

    @property
    def codebook(self) -> pd.DataFrame:
        """A line for each column of the file: name, question, role, kind, levels, missing, weight and why.

        Edit it, and pass it to ``catclust.read(codebook=...)``.
        """
        return pd.DataFrame(codebook_columns(self))

    @property
    def weights_are(self) -> str | None:
        """What the weights mean: "counts" or "survey". None without weights."""
        if self.weights is None:
            return None
        if self._weights_are:
            return self._weights_are
        is_survey = (self.weights % 1).any() or grosses_up(self.weights, self.codes, self.levels.counts)
        return "survey" if is_survey else "counts"

    @weights_are.setter
    def weights_are(self, meaning: str | None) -> None:
        self._weights_are = None if meaning is None else one_of("weights_are", meaning, WEIGHTS_ARE)

    def numbers(self, column: int) -> FloatArray:
        """Give the values of a numeric column, as they were before any binning.

        Parameters
        ----------
        column : int
            The position of the column.

        Returns
        -------
        ndarray of shape (n_rows,)
            NaN where a row has no number.
        """
        if self.reading.numbers and self.columns[column] in self.reading.numbers:
            return self.reading.numbers[self.columns[column]]
        values = np.array([*map(label_number, self.levels[column]), np.nan])
        return np.where(np.isfinite(values), values, np.nan)[self.stored[:, column]]

    @property
    def shape(self) -> tuple[int, int]:
        """The pair (n_rows, n_columns)."""
        return self.stored.shape[0], self.stored.shape[1]

    @property
    def n_rows(self) -> int:
        """The number of rows, whatever their weights."""
        return self.stored.shape[0]

    @property
    def n_columns(self) -> int:
        """The number of columns."""
        return self.stored.shape[1]

    @property
    def truth(self) -> Array | None:
        """The known labels that ``catclust.read(truth=...)`` set aside, if any. They are never fitted on.

        An object array of shape (n_rows,), with None for a row that has no label.
        """
        return self.reading.truth

    def take(self, rows: Any) -> "CategoricalTable":
        """Select some rows.

        Parameters
        ----------
        rows : positions, mask or slice
            The rows to keep.

        Returns
        -------
        CategoricalTable
            Those rows, with their ids, weights and known labels.
        """
        rows = rows if isinstance(rows, slice) else np.arange(self.n_rows)[rows]
        reading = replace(
            self.reading,
            numbers={name: values[rows] for name, values in self.reading.numbers.items()},
            truth=None if self.truth is None else self.truth[rows],
        )
        if isinstance(self.ids, range | list):
            ids = list(self.ids[rows]) if isinstance(rows, slice) else [self.ids[i] for i in rows.tolist()]
        else:
            ids = np.fromiter(self.ids, dtype=object, count=self.n_rows)[rows].tolist()
        weights = None if self.weights is None else self.weights[rows]
        codes = take_rows(self.stored, rows)
        part = self._with(
            codes.copy() if isinstance(codes, np.ndarray) else codes, self.levels, ids, weights, reading
        )
        part.aside = None if self.aside is None else self.aside.take(rows)
        return part

    def to_frame(self) -> pd.DataFrame:
        """Decode the table.

        Returns
        -------
        pandas.DataFrame
            The labels, indexed by `ids`, with None for a missing cell.
        """
        cells = np.empty(self.shape, dtype=object)
        for j, labels in enumerate(self.levels):
            cells[:, j] = np.fromiter((*labels, None), dtype=object)[self.codes[:, j]]
        return pd.DataFrame(cells, index=self.ids, columns=list(self.columns), dtype=object)

    def _with(
        self,
        codes: Stored,
        levels: Levels,
        ids: Sequence[Hashable],
        weights: ArrayLike | None,
        reading: Reading,
    ) -> "CategoricalTable":
        table = table_from_codes(
            codes, levels, columns=self._names, ids=ids, weights=weights, reading=reading
        )
        table.named, table.aside = self.named, self.aside
        return inherit(table, self)

    def __getitem__(self, rows: Any) -> "CategoricalTable":
        """`take`, as scikit-learn's splitters write it: ``table[rows]`` or ``table[rows, ...]``."""
        if (
            isinstance(rows, tuple)
            and len(rows) == 2
            and (rows[1] is ... or str(rows[1]) == str(slice(None)))
        ):
            rows = rows[0]
        if not isinstance(rows, slice) and (isinstance(rows, tuple) or np.ndim(rows) != 1):
            raise TypeError(
                "A table is indexed by a slice, a list of rows or a mask. For cells, use to_frame()."
            )
        return self.take(rows)

    def __len__(self) -> int:
        return self.n_rows

    def __repr__(self) -> str:
        n_missing = sum(np.count_nonzero(codes == MISSING) for _, codes in row_blocks(self.stored))
        return f"<CategoricalTable: {self.n_rows:,} rows, {self.n_columns:,} columns, {n_missing:,} missing>"


# Frames of pandas, polars and Dask, and Arrow tables, are array-like. SciPy is imported only if it is used.
TableLike: TypeAlias = (
    "CategoricalTable | ArrayLike | Mapping[str, ArrayLike] | Sequence[object] | sparray | spmatrix"
)
"""Whatever `as_table` takes."""


def table_from_codes(
    codes: Stored,
    levels: Levels,
    *,
    columns: Sequence[Hashable] | None = None,
    ids: Sequence[Hashable] | None = None,
    weights: ArrayLike | None = None,
    reading: Reading | None = None,
) -> CategoricalTable:
    """A table from cells that a reader or a simulation has encoded. Levels that never occur are dropped."""
    table = CategoricalTable.__new__(CategoricalTable)
    table._fill(codes, levels, columns, ids, weights, reading or Reading())
    return table


def inherit(
    part: CategoricalTable, whole: CategoricalTable, columns: IntArray | None = None
) -> CategoricalTable:
    """Give `part`, which has some rows or `columns` of `whole`, its kinds and its meaning of the weights."""
    part.weights_are = whole.weights_are
    if whole._given is None:
        part._whole = whole, columns  # to be inferred only if they are needed
    else:
        part.variables = whole._given if columns is None else whole._given.take(columns)
    return part


def as_table(
    data: "TableLike", *, weights: ArrayLike | None = None, missing: str = "ignore"
) -> CategoricalTable:
    """`data` as a table. `weights` replace its own; ``missing="category"`` makes missing cells a level."""
    one_of("missing", missing, ("ignore", "category"))
    table = data if isinstance(data, CategoricalTable) else CategoricalTable(data)
    if weights is not None:
        table = _reweighted(table, weights)
    if missing == "category":
        table = table._with(*_missing_as_level(table), table.ids, table.weights, table.reading)
    return table


def _reweighted(table: CategoricalTable, weights: ArrayLike) -> CategoricalTable:
    """Kinds that are yet to be inferred go by the new weights, as they would by repeated rows."""
    new = table._with(table.stored, table.levels, table.ids, weights, table.reading)
    new._declared, new._whole = table._declared, table._whole
    if table.weights is not None and not np.array_equal(new.weights, table.weights):  # type: ignore[arg-type]
        new.weights_are = None
    elif table.weights is None:
        new.weights_are = table._weights_are
    new.aside = None if table.aside is None else _reweighted(table.aside, weights)
    return new


def _missing_as_level(table: CategoricalTable) -> tuple[IntArray, Levels]:
    old = table.levels
    entries = np.insert(old.entries, old.offsets[1:], len(old.vocabulary))
    levels = Levels([*old.vocabulary, None], entries, offsets_of(old.counts + 1))
    return np.where(table.codes == MISSING, old.counts.astype(table.codes.dtype), table.codes), levels


def drop_unused_levels(codes: Stored, levels: Levels) -> tuple[Stored, Levels]:
    """Renumber each column's codes, in order, over the levels that occur, in the narrowest integer type."""
    codes = settled(codes)
    if isinstance(codes, CompactCodes):
        return _without_unused_levels(codes, levels)
    used = np.zeros(levels.offsets[-1], dtype=bool)
    kernels.mark_used(codes, levels.offsets, used)
    kept = levels.keep(used)
    dtype = code_type(kept.counts.max(initial=0))
    if used.all():
        return codes.astype(dtype, copy=False), levels
    new_codes = (np.cumsum(used) - 1 - np.repeat(kept.offsets[:-1], levels.counts)).astype(np.int32)
    out = np.empty(codes.shape, dtype)
    kernels.recode(codes, levels.offsets, new_codes, out)
    return out, kept


def _without_unused_levels(codes: CompactCodes, levels: Levels) -> tuple[Stored, Levels]:
    used = codes.count_levels(levels.offsets) > 0
    if used.all():
        return codes, levels
    kept, columns = levels.keep(used), np.arange(len(levels))
    new_codes = (
        np.cumsum(used, dtype=np.int32) - 1 - np.repeat(kept.offsets[:-1].astype(np.int32), levels.counts)
    )
    table = np.insert(new_codes.astype(np.int8), levels.offsets[:-1], MISSING)
    return looked_up(codes, columns, levels.offsets[:-1] + columns, table, np.int8), kept


def distinct_names(names: Sequence[Hashable]) -> tuple[str, ...]:
    """Names as text, repeated ones numbered: "a", "a (2)", ..."""
    texts = [str(name) for name in names]
    hashes = np.sort(np.fromiter(map(hash, texts), np.int64, len(texts)))  # far smaller than a set
    if (hashes[1:] == hashes[:-1]).any():
        taken = set(texts)
        last_number: dict[str, int] = {}
        for j, text in enumerate(texts):
            number = last_number.get(text, 0) + 1
            if number > 1:
                while f"{text} ({number})" in taken:
                    number += 1
                texts[j] = f"{text} ({number})"
            last_number[text] = number
    return tuple(texts)


def checked_weights(weights: ArrayLike, n_rows: int) -> FloatArray:
    """Row weights as floats: one per row, finite, none negative and not all zero."""
    try:
        values = np.array(np.asarray(weights), dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise CatclustError(f"Weights must be numbers ({error}).") from None
    if values.shape != (n_rows,):
        raise CatclustError(f"Expected one weight for each of {n_rows:,} rows but got shape {values.shape}.")
    bad = np.flatnonzero(~np.isfinite(values) | (values < 0))
    if len(bad):
        raise CatclustError(
            f"Row {bad[0] + 1} (counting from 1) has the weight {values[bad[0]]:g}. "
            "Give every row a weight that is zero or a positive number."
        )
    if not values.any():
        raise CatclustError("All weights are zero. Give at least one row a positive weight.")
    return values
