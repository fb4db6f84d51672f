"""A file's cells as text, each distinct text stored once."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from catclust.data.inference.declared import Declared
from catclust.data.levels import code_type, translated
from catclust.data.limits import MAX_CELL_BYTES, MAX_COLUMNS
from catclust.data.spelling import tidy
from catclust.runtime.arrays import Array, BoolArray, IntArray
from catclust.runtime.errors import CatclustError
from catclust.runtime.memory import require_memory
from catclust.runtime.parallel import run_tasks

_UNTIDY = r'[^ -~]|  |^="'  # after trimming, all that `tidy` might change


@dataclass(frozen=True, eq=False)
class Cells:
    """Cell (i, j) holds ``texts[indices[i, j]]``. The texts are tidy and distinct, and the first is empty."""

    indices: IntArray  # (n_rows, n_columns), Fortran order; as narrow as int8, so widen it before any sums
    texts: pa.Array  # an Arrow array of strings

    def row(self, i: int) -> list[str]:
        """The texts of one row."""
        return self.lookup(self.indices[i])

    def lookup(self, indices: IntArray) -> list[str]:
        """The texts with these indices."""
        return self.texts.take(np.ascontiguousarray(indices)).to_pylist()

    def take(self, rows: Any, columns: Any = slice(None)) -> "Cells":
        """Some rows and columns, each given as positions, a mask or a slice."""
        return Cells(np.asfortranarray(self.indices.T[columns][:, rows].T), self.texts)


@dataclass(frozen=True, eq=False)
class Sheet:
    """Named columns of text, with what the file's format says about them."""

    names: Sequence[str]  # one per column; may be empty or repeat
    cells: Cells
    categorical: frozenset[int] = frozenset()  # columns that hold labels, however they look
    left_out: dict[int, str] = field(default_factory=dict)  # columns that are no answers, and why
    id: int | None = None
    missing: tuple[str, ...] = ()  # the format's own marks for a missing value
    separator: str | None = None  # of delimited text; it hints at the decimal mark
    decimal: str | None = None  # the decimal mark to expect where the numbers do not tell
    alleles: bool = False  # all columns are loci
    declared: Mapping[int, Declared] = field(default_factory=dict)  # kinds, orders and questions
    answers: Mapping[int, Sequence[str]] = field(default_factory=dict)  # declared levels, even if one is "NA"
    exact: frozenset[int] = frozenset()  # columns in which "Yes" and "yes", or 1 and 1.0, are declared apart
    weights: int | None = None  # the column that the file itself weights its rows by
    loci: frozenset[int] = frozenset()  # columns that are labels, and are kept even if they never vary
    genotypes: Mapping[str, Any] | None = None  # how the calls were spelled, once they are labels
    extra_header: tuple[str, ...] = ()  # the texts of header rows below the names


class CellCollector:
    """Gathers cells block by block, in about one to four bytes each besides their distinct texts."""

    def __init__(self) -> None:
        self._blocks: list[tuple[int, int, IntArray]] = []
        self._dictionaries: list[Any] = []
        self._shape = (0, 0)
        self._text_bytes = 0

    def add_rows(self, texts: pa.Array, lengths: IntArray) -> Any:
        """Append rows of `lengths` cells from their texts in reading order. Returns the distinct texts."""
        width = int(lengths.max(initial=0))
        self._grow(self._shape[0] + len(lengths), width)
        indices = self._encode(texts)
        if len(indices) == len(lengths) * width:
            block = indices.reshape(len(lengths), width)
        else:
            block = np.full((len(lengths), width), -1, indices.dtype)
            block[np.arange(width) < lengths[:, None]] = indices
        self._blocks.append((self._shape[0] - len(lengths), 0, block))
        return self._dictionaries[-1]

    def add_columns(self, texts: pa.Array, n_rows: int) -> None:
        """Append whole columns, from their texts one column after another."""
        first = self._shape[1]
        self._grow(n_rows, first + len(texts) // n_rows)
        self._blocks.append((0, first, self._encode(texts).reshape(-1, n_rows).T))

    def finish(self) -> Cells:
        """All cells; those that no block gave are empty."""
        together = pa.concat_arrays([pa.array([""], pa.large_string()), *self._dictionaries])
        encoded = _tidy_all(together).dictionary_encode()
        indices = np.zeros(self._shape, code_type(len(encoded.dictionary)), order="F")
        final = encoded.indices.to_numpy().astype(indices.dtype)
        starts = np.cumsum([1, *map(len, self._dictionaries)])

        def place(blocks: list[tuple[int, int, IntArray]], number: int) -> None:
            row, column, block = blocks[number]
            own = np.append(final[starts[number] : starts[number + 1]], final[0])
            indices[row : row + block.shape[0], column : column + block.shape[1]] = translated(own, block)

        for _ in run_tasks(place, self._blocks, range(len(self._blocks))):
            pass
        self._blocks, self._dictionaries = [], []
        return Cells(indices, encoded.dictionary)

    def _encode(self, texts: pa.Array) -> IntArray:
        encoded = texts.dictionary_encode()
        dictionary = encoded.dictionary.cast(pa.large_string())
        if (pc.max(pc.binary_length(dictionary)).as_py() or 0) > MAX_CELL_BYTES:
            raise CatclustError(
                f"A cell holds more than {MAX_CELL_BYTES:,} bytes, which is the limit. Remove its column."
            )
        self._dictionaries.append(dictionary)
        self._text_bytes += dictionary.nbytes
        indices = encoded.indices.fill_null(-1) if encoded.null_count else encoded.indices
        return indices.to_numpy().astype(code_type(len(dictionary)))

    def _grow(self, n_rows: int, n_columns: int) -> None:
        self._shape = n_rows, n_columns = max(self._shape[0], n_rows), max(self._shape[1], n_columns)
        check_size(n_rows, n_columns, 10, 4 * self._text_bytes)


def check_size(n_rows: int, n_columns: int, bytes_per_cell: int, other_bytes: int = 0) -> None:
    """Refuse a table that is past the limit on columns, or that memory cannot hold while it is read."""
    if n_columns > MAX_COLUMNS:
        raise CatclustError(
            f"There are more than {MAX_COLUMNS:,} columns, which is the limit. Select some beforehand."
        )
    require_memory(
        n_rows * n_columns * bytes_per_cell + other_bytes,
        f"Reading {n_rows:,} rows of {n_columns:,} columns",
        "Fit a part of the file, and label the rest with catclust predict.",
    )


def cells_of_rows(rows: Iterable[Sequence[str]]) -> Cells:
    """From rows of Python strings, which may differ in length."""
    collector = CellCollector()
    texts: list[str] = []
    lengths: list[int] = []
    for row in rows:
        texts += row
        lengths.append(len(row))
        if len(texts) > 500_000:
            collector.add_rows(pa.array(texts, pa.large_string()), np.array(lengths))
            texts, lengths = [], []
    collector.add_rows(pa.array(texts, pa.large_string()), np.array(lengths, np.int64))
    return collector.finish()


def matches(texts: pa.Array, pattern: str) -> BoolArray:
    """Which of an Arrow array's texts contain a match of a regular expression."""
    return as_numpy(pc.match_substring_regex(texts, pattern))


def as_numpy(array: pa.Array | pa.ChunkedArray) -> Array:
    """An Arrow array as a NumPy array that may be written to."""
    return array.to_numpy(zero_copy_only=False, writable=True)


def _tidy_all(texts: pa.Array) -> pa.Array:
    texts = pc.ascii_trim_whitespace(texts)
    untidy = pc.match_substring_regex(texts, _UNTIDY)
    tidied = pa.array([tidy(text) for text in texts.filter(untidy).to_pylist()], texts.type)
    return pc.replace_with_mask(texts, untidy, tidied) if len(tidied) else texts
