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

_FIRST_ROOM, _GROWTH = 2**14, 16  # for distinct cells
_REGULAR = r'^([^"]*|"([^"\n]|"")*")$'


def plain_rows(text: bytes, separator: str) -> tuple[pa.DictionaryArray, IntArray] | None:
    """The cells of whole lines, and how many each line has; None unless the text is regular."""
    data = np.frombuffer(text + bytes(SPARE_BYTES), np.uint8)
    words = np.ndarray(len(data) - 7, "<u8", data, strides=(1,))  # the eight bytes from each place on
    # Memory that is never written to costs nothing, so these have room for a text of nothing but line feeds.
    out, (indices, lengths) = np.empty(len(text), np.uint8), np.empty((2, len(text)), np.int32)
    n_distinct, room = -1, _FIRST_ROOM
    while n_distinct < 0:
        slots, openings, bounds = (
            np.zeros(4 * room, np.int32),
            np.empty((room, 2), np.uint64),
            np.zeros(room + 1, np.int32),
        )
        n_distinct, n_cells, n_lines = number_cells(
            data, words, ord(separator), slots, openings, out, bounds, indices, lengths
        )
        room *= _GROWTH
    buffers = (bounds[: n_distinct + 1].copy(), out[: bounds[n_distinct]].copy())
    distinct = pa.Array.from_buffers(pa.string(), n_distinct, [None, *map(pa.py_buffer, buffers)])
    if b'"' in text:
        if not pc.all(pc.match_substring_regex(distinct, _REGULAR)).as_py():
            return None
        distinct = pc.replace_substring(pc.replace_substring_regex(distinct, '^"(.*)"$', r"\1"), '""', '"')
    narrow = indices[:n_cells].astype(code_type(n_distinct))
    return pa.DictionaryArray.from_arrays(narrow, distinct, safe=False), lengths[:n_lines].astype(np.int64)
