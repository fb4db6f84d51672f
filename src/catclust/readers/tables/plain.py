"""The quick way through a large block of delimited text whose quotes, if any, are all regular.

Cells are numbered where they lie, and only the distinct ones are copied and unquoted. Any other block is left
to the general splitter, which gives the same cells.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from catclust.data.levels import code_type
from catclust.readers.tables.plain_kernels import SPARE_BYTES, number_cells
from catclust.runtime.arrays import IntArray

_NEWLINE, _QUOTE = b'\n"'
_REGULAR = r'^([^"]*|"([^"\n]|"")*")$'


def plain_rows(text: bytes, separator: str) -> tuple[pa.DictionaryArray, IntArray] | None:
    """The cells of whole lines, and how many each line has; None unless the text is regular."""
    data = np.frombuffer(text + bytes(SPARE_BYTES), np.uint8)
    is_end = data[: len(text)] == ord(separator)
    if has_quotes := _QUOTE in text:
        is_end &= ~np.logical_xor.accumulate(data[: len(text)] == _QUOTE)
    is_end |= data[: len(text)] == _NEWLINE
    ends = np.flatnonzero(is_end)
    words = np.ndarray(len(data) - 7, "<u8", data, strides=(1,))  # the eight bytes from each place on
    slots = np.zeros(2 << len(ends).bit_length(), np.int32)
    indices, bounds = np.empty(len(ends), np.int32), np.zeros(len(ends) + 1, np.int32)
    openings, out = np.empty((len(ends), 2), np.uint64), np.empty(len(text), np.uint8)
    n_distinct = number_cells(data, words, ends, slots, openings, out, bounds, indices)
    bounds = bounds[: n_distinct + 1].copy()
    buffers = [None, pa.py_buffer(bounds), pa.py_buffer(out[: bounds[-1]].copy())]
    distinct = pa.Array.from_buffers(pa.string(), n_distinct, buffers)
    if has_quotes:
        if not pc.all(pc.match_substring_regex(distinct, _REGULAR)).as_py():
            return None
        distinct = pc.replace_substring(pc.replace_substring_regex(distinct, '^"(.*)"$', r"\1"), '""', '"')
    cells = pa.DictionaryArray.from_arrays(indices.astype(code_type(n_distinct)), distinct, safe=False)
    return cells, np.diff(np.flatnonzero(data[ends] == _NEWLINE), prepend=-1)
