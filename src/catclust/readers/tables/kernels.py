"""Splitting delimited text into cells. General parsers are several times slower on very wide tables."""

from numba import int64

from catclust.runtime.arrays import Array, IntArray
from catclust.runtime.jit import kernel, subroutine

_TAB, _NEWLINE, _SPACE, _QUOTE, _BACKSLASH = 9, 10, 32, 34, 92
COMPLETE, OPEN_QUOTE, STRAY_QUOTE = range(3)


@subroutine
def _skip_blanks(text: Array, at: int, separator: int) -> int:
    while text[at] == _SPACE or (text[at] == _TAB and separator != _TAB):
        at += 1
    return at


@subroutine
def _ends_cell(text: Array, at: int, separator: int) -> bool:
    after = _skip_blanks(text, at, separator)
    return text[after] == _NEWLINE or text[after] == separator or (separator == _SPACE and after > at)


@subroutine
def _copy_quoted(text: Array, at: int, escape: int, out: Array, size: int) -> tuple[int, int, int]:
    """Copy from just after an opening quote. Returns the place of the closing one, `size` and line feeds."""
    n_breaks = 0
    while at < len(text):
        if text[at] == escape and text[at + 1] == _QUOTE:
            at += 1
        elif text[at] == _QUOTE:
            break
        n_breaks += text[at] == _NEWLINE
        out[size] = text[at]
        size += 1
        at += 1
    return at, size, n_breaks


@subroutine
def _read_quoted(text: Array, at: int, separator: int, out: Array, size: int) -> tuple[int, int, int]:
    """`_copy_quoted` with doubled quotes or, if only that ends the cell, with R's backslashes."""
    for escape in (_QUOTE, _BACKSLASH):
        closing, new_size, n_breaks = _copy_quoted(text, at, escape, out, size)
        if closing < len(text) and _ends_cell(text, closing + 1, separator):
            if escape == _QUOTE or n_breaks == 0:
                return closing, new_size, n_breaks
            break
    return _copy_quoted(text, at, int64(_QUOTE), out, size)


@kernel
def split_cells(
    text: Array, separator: int, out: Array, ends: IntArray, lengths: IntArray, lines: IntArray
) -> tuple[int, int, int, int]:
    """Split `text`, which ends in a line feed, into rows of cells.

    Cell c becomes ``out[ends[c]:ends[c + 1]]``, unquoted; row r has ``lengths[r]`` cells and starts on line
    ``lines[r]``, counted from 0. A space as `separator` stands for any run of blanks. A quote counts only at
    the start of a cell, and a cell such as ``"Big" dog`` is taken as it stands.

    Returns the number of whole rows, the bytes and the lines that they take, and why it stopped.
    """
    at = size = n_cells = n_rows = line = int64(0)  # a literal would compile each callee once more
    while at < len(text):
        row_start, first_cell, lines[n_rows] = at, n_cells, line
        while True:
            at = _skip_blanks(text, at, separator)
            quoted = False
            if text[at] == _QUOTE:
                closing, new_size, n_breaks = _read_quoted(text, at + 1, separator, out, size)
                if closing == len(text):
                    return n_rows, row_start, lines[n_rows], OPEN_QUOTE
                quoted = _ends_cell(text, closing + 1, separator)
                if quoted:
                    at, size, line = closing + 1, new_size, line + n_breaks
                elif n_breaks:
                    return n_rows, row_start, lines[n_rows], STRAY_QUOTE
            while not quoted and text[at] != separator and text[at] != _NEWLINE:
                if separator == _SPACE and text[at] == _TAB:
                    break
                out[size] = text[at]
                size += 1
                at += 1
            n_cells += 1
            ends[n_cells] = size
            at = _skip_blanks(text, at, separator)
            if text[at] == _NEWLINE:
                break
            at += separator != _SPACE
        lengths[n_rows] = n_cells - first_cell
        at, line, n_rows = at + 1, line + 1, n_rows + 1
    return n_rows, at, line, COMPLETE
