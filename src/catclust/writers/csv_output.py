"""CSV that spreadsheets and programs both read as it was meant."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from catclust.data.levels import label_text
from catclust.runtime.arrays import Array, IntArray
from catclust.runtime.parallel import run_tasks
from catclust.writers.kernels import MOST_BYTES, NO_NUMBER, TEXT, spell_lines

_BYTE_ORDER_MARK = "\ufeff".encode()
_ROWS_PER_BLOCK = 30_000
_DECIMALS, _LARGEST_PLAIN = 6, 1e9
_FORMULA = r"^(\s*[-+=@]|[\t\r])"
_HARMLESS = r"^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$|^[-+]$"  # a number, or a lone sign
# A spreadsheet set up for another country splits at semicolons or tabs, unless they are quoted.
_NEEDS_QUOTES = '[",;\t\r\n]'


class Computed(NamedTuple):
    """Columns of numbers that are worked out for one block of rows at a time."""

    names: Sequence[str]
    of_rows: Callable[[slice], Iterable[Array]]


def write_csv(
    stream: BinaryIO,
    columns: Mapping[str, Any],
    *,
    header: bool = True,
    computed: Computed | None = None,
    description: str | None = None,
) -> None:
    """Write named columns (a dict of arrays or sequences, or a pandas frame) as UTF-8 CSV.

    None and NaN are empty, and arrays of floats are rounded to six decimals. Text that a spreadsheet would
    run as a formula gets an apostrophe in front; numbers, negative ones too, stay as they are. The file
    starts with a byte-order mark only if some text is not ASCII, which is when Excel needs it.
    Without `header`, rows are added to those of an earlier call. A `description` shows progress.
    """
    names = _escaped(_texts([*columns, *(computed.names if computed else ())]).fill_null(""))
    arrays = [_column(values) for _, values in columns.items()]
    if header:
        words = [array.dictionary for array in arrays if isinstance(array, pa.DictionaryArray)]
        if not all(pc.all(pc.string_is_ascii(texts), min_count=0).as_py() for texts in (names, *words)):
            stream.write(_BYTE_ORDER_MARK)
        stream.write(",".join(names.to_pylist()).encode() + b"\n")

    def spell(_: None, rows: slice) -> Any:
        return _lines([*(array[rows] for array in arrays), *(computed.of_rows(rows) if computed else ())])

    blocks = [slice(start, start + _ROWS_PER_BLOCK) for start in range(0, len(arrays[0]), _ROWS_PER_BLOCK)]
    for lines in run_tasks(spell, None, blocks, description=description):
        stream.write(lines)


def fields(values: Sequence[object]) -> list[str]:
    """Values as `write_csv` would write them; also safe between tabs."""
    return _cells(_column(values)).to_pylist()


def coded_words(codes: IntArray, words: Sequence[str]) -> Any:
    """The column ``words[codes]``, for `write_csv`, without a Python object for each row."""
    return pa.DictionaryArray.from_arrays(codes, _texts(words))


def _column(values: Any) -> Any:
    """Numbers as they are, and anything else as a dictionary of the text of its fields."""
    if isinstance(values, range):
        return values
    if getattr(getattr(values, "dtype", None), "kind", "O") in "iuf":
        return np.asarray(values)
    if not isinstance(values, pa.DictionaryArray):
        values = _texts(values).dictionary_encode(null_encoding="encode")
    return pa.DictionaryArray.from_arrays(values.indices, _escaped(values.dictionary.fill_null("")))


def _cells(column: Any) -> pa.Array:
    """The text of the fields of what `_column` gave, or of a slice of it."""
    if isinstance(column, pa.DictionaryArray):
        return column.dictionary.take(column.indices)
    rounded = np.round(column, _DECIMALS) + 0  # -0.0 becomes 0.0
    return pa.array(rounded, from_pandas=True).cast(pa.large_string()).fill_null("")


def _lines(block: list[Any]) -> Any:
    """The bytes of some rows."""
    block = [np.arange(own.start, own.stop, own.step) if isinstance(own, range) else own for own in block]
    values, decimals = np.empty((len(block), len(block[0])), np.int64), np.zeros(len(block), np.int64)
    texts, n_bytes = [pa.array([""], pa.large_string())], values.size * MOST_BYTES + 1
    for j, column in enumerate(block):
        if not _are_plain_numbers(column):
            is_coded = isinstance(column, pa.DictionaryArray) and len(column.dictionary) <= len(column)
            own = column.dictionary if is_coded else _cells(column)
            codes = column.indices.to_numpy() if is_coded else np.arange(len(own))
            n_bytes += int(pc.binary_length(own).to_numpy()[codes].sum())
            values[j], decimals[j] = codes, TEXT
            values[j] += sum(map(len, texts))
            texts.append(own)
        elif column.dtype.kind == "f":
            scaled = column * 10.0**_DECIMALS
            values[j], decimals[j] = np.fmax(np.rint(scaled, out=scaled), NO_NUMBER, out=scaled), _DECIMALS
        else:
            values[j] = column
    _, bounds, words = pa.concat_arrays(texts).buffers()
    out = np.empty(n_bytes, np.uint8)
    start = spell_lines(
        values, decimals, np.frombuffer(words, np.uint8), np.frombuffer(bounds, np.int64), out
    )
    return out[start:].data


def _are_plain_numbers(column: Any) -> bool:
    """Whether a float has digits enough for each with all its decimals, and none takes an exponent."""
    if not isinstance(column, np.ndarray) or (column.dtype.kind == "f" and column.dtype != np.float64):
        return False
    return not ((column >= _LARGEST_PLAIN) | (column <= -_LARGEST_PLAIN)).any()


def _escaped(texts: Any) -> Any:
    runs = pc.and_not(pc.match_substring_regex(texts, _FORMULA), pc.match_substring_regex(texts, _HARMLESS))
    texts = pc.if_else(runs, pc.utf8_replace_slice(texts, 0, 0, "'"), texts)
    quote, nothing = pa.scalar('"', pa.large_string()), pa.scalar("", pa.large_string())
    quoted = pc.binary_join_element_wise(quote, pc.replace_substring(texts, '"', '""'), quote, nothing)
    return pc.if_else(pc.match_substring_regex(texts, _NEEDS_QUOTES), quoted, texts)


def _texts(values: Sequence[object]) -> pa.Array:
    try:
        texts = pa.array(values, pa.large_string(), from_pandas=True)
    except (pa.ArrowException, UnicodeError):  # not all of them are text
        spelled = ("" if value is None or value != value else label_text(value) for value in values)
        return pa.array([text.encode(errors="replace") for text in spelled], pa.large_string())
    return texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts
