"""Spelling lines of CSV. Arrow's casts and joins give the same text in several times as long."""

import numpy as np

from catclust.runtime.arrays import Array, IntArray
from catclust.runtime.jit import kernel

NO_NUMBER = -(2**62)
TEXT = -1
"""In place of the decimals of a column of text."""
MOST_BYTES = 22
"""Of one number: its sign, digits and point, and the comma."""

_NEWLINE, _COMMA, _MINUS, _POINT, _ZERO = b"\n,-.0"
_ONE, _TEN = np.uint64(1), np.uint64(10)


@kernel
def spell_lines(values: IntArray, decimals: IntArray, texts: Array, bounds: IntArray, out: Array) -> int:
    """Write a line for each row of `values` (n_columns, n_rows) at the end of `out`. Returns their start.

    Column j counts in units of its last decimal, ``10 ** -decimals[j]``. Zeros at the end of a fraction are
    left out, and `NO_NUMBER` is empty. In a column of `TEXT`, value v is ``texts[bounds[v]:bounds[v + 1]]``.
    Digits come out last first, so everything is written backwards.
    """
    at = np.uint64(len(out))
    for i in range(values.shape[1] - 1, -1, -1):
        for j in range(values.shape[0] - 1, -1, -1):
            value, n_decimals = values[j, i], decimals[j]
            at -= _ONE
            out[at] = _NEWLINE if j == values.shape[0] - 1 else _COMMA
            if n_decimals == TEXT:
                for place in range(bounds[value + 1] - 1, bounds[value] - 1, -1):
                    at -= _ONE
                    out[at] = texts[np.uint64(place)]
            elif value != NO_NUMBER:
                left, end = np.uint64(abs(value)), at
                for _ in range(n_decimals if left else 0):
                    digit, left = left % _TEN, left // _TEN
                    out[at - _ONE] = _ZERO + np.int64(digit)
                    at -= np.uint64((digit != 0) | (at < end))
                out[at - _ONE] = _POINT
                at -= np.uint64(at < end)
                while True:
                    at -= _ONE
                    out[at], left = _ZERO + np.int64(left % _TEN), left // _TEN
                    if not left:
                        break
                out[at - _ONE] = _MINUS
                at -= np.uint64(value < 0)
    return int(at)
