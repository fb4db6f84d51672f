"""CSV, TSV and other delimited text."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from catclust.data.limits import MAX_CELL_BYTES
from catclust.data.reading import Decisions
from catclust.data.screening.cells import CellCollector, as_numpy, check_size
from catclust.readers.decoding import count_byte
from catclust.readers.tables import kernels
from catclust.readers.tables.grid import Grid
from catclust.readers.tables.plain import plain_rows
from catclust.runtime.arrays import IntArray
from catclust.runtime.errors import CatclustError
from catclust.runtime.memory import release_memory
from catclust.runtime.parallel import run_tasks

_CANDIDATES = "\t;,|"  # on a tie the earlier wins
_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}
_NONE = "\0"  # the separator of a table with one column
_MOST_BLOCKS = 16  # in memory at once
# Bytes of a block. A smaller one is not worth a second kernel. A larger one holds an enormous line, whose
# number of cells the general splitter checks first.
_PLAIN_SIZES = range(1_000_000, 10_000_000)
_COMMA_NUMBER = re.compile(rb"(-?\d+(,\d+)?|NA)\n")
_COMMENT = re.compile(rb"##|# (?!of )")
_DECLARATION = re.compile(rb'"?sep=([^\n])"?[,;\t]*\n', re.IGNORECASE)


class _Rows(NamedTuple):
    texts: pa.Array  # an Arrow array of all cells
    lengths: IntArray
    lines: IntArray
    n_bytes: int
    n_lines: int
    state: int


def read_delimited(
    blocks: Iterator[bytes], separator: str | None, usual: str | None, decisions: Decisions
) -> Grid:
    """The cells of text that comes in blocks of whole lines.

    Without `separator`, it is detected. `usual` is the one to expect, from the file's name or a fitted file.
    """
    head, line = next(blocks, b"\n"), 1
    separator = None if separator is None else _checked(separator)
    if declared := _DECLARATION.match(head):
        head, line = head[declared.end() :], 2
        separator = separator or _checked(declared[1].decode(errors="replace"))
    separator = separator or _detect_separator(head, usual, decisions)
    collector, lengths, lines, rest = CellCollector(), [], [], b""
    swallowed: list[str] = []
    for text, rows in run_tasks(_split_and_encode, separator, chain([head], blocks), most_ahead=_MOST_BLOCKS):
        if rest:  # threads split a block as if it began a row, but this one starts inside a quoted cell
            text = rest + text
            rows = _split(text, separator)
        distinct = collector.add_rows(rows.texts, rows.lengths)
        if rows.n_lines > len(rows.lengths):
            swallowed += _swallowed_rows(distinct, separator, int(rows.lengths.max()))
        lengths.append(rows.lengths.astype(np.int32))
        lines.append(rows.lines + line)
        rest, line = text[rows.n_bytes :], line + rows.n_lines
        if rows.state == kernels.STRAY_QUOTE or len(rest) > 16 * MAX_CELL_BYTES:
            break
    if rest:
        raise CatclustError(
            f'Line {line:,} opens a quote (") that is not closed. The file may be truncated; if the quote is '
            'part of the text, double it and quote the cell: """like this".'
        )
    if swallowed:
        reason = f"the quoted cell {swallowed[0][:40]!r} spans lines that look like rows; check its quotes"
        decisions.warn("ambiguous", reason)
    grid = Grid(collector.finish(), np.concatenate(lines), np.concatenate(lengths), separator)
    if len(lines) > _MOST_BLOCKS:
        del lines, lengths
        release_memory()
    return grid


def _split_and_encode(separator: str, text: bytes) -> tuple[bytes, _Rows]:
    if len(text) in _PLAIN_SIZES and separator != " " and (plain := plain_rows(text, separator)):
        cells, lengths = plain
        return text, _Rows(cells, lengths, np.arange(len(lengths)), len(text), len(lengths), kernels.COMPLETE)
    rows = _split(text, separator)
    return text, rows._replace(texts=rows.texts.dictionary_encode())


def _checked(separator: str) -> str:
    character = _NAMES.get(separator.lower(), separator)
    if len(character) != 1 or not character.isascii() or character in '"\r\n':
        raise CatclustError(f"--separator must be one ASCII character, 'tab' or 'space'; got {separator!r}.")
    return character


def _split(text: bytes, separator: str) -> _Rows:
    data = np.frombuffer(text, np.uint8)
    n_lines = count_byte(text, "\n")
    most_cells = n_lines + sum(count_byte(text, mark) for mark in (" \t" if separator == " " else separator))
    if n_lines:
        check_size(1, most_cells // n_lines, 0)
    out, ends = np.empty(len(data), np.uint8), np.zeros(most_cells + 1, np.int32)
    lengths, lines = np.empty((2, n_lines + 1), np.int64)
    n_rows, *progress = kernels.split_cells(data, ord(separator), out, ends, lengths, lines)
    n_cells = int(lengths[:n_rows].sum())
    texts = pa.Array.from_buffers(pa.string(), n_cells, [None, pa.py_buffer(ends), pa.py_buffer(out)])
    return _Rows(texts, lengths[:n_rows], lines[:n_rows], *progress)


def _detect_separator(head: bytes, usual: str | None, decisions: Decisions) -> str:
    """The separator that gives the most rows one number of cells; among equals, a tab or the most cells."""
    end = 0
    for _ in range(200):
        end = head.find(b"\n", end) + 1 or len(head)
    lines = [line for line in head[:end].splitlines(keepends=True) if line.strip()]
    sample = b"".join([line for line in lines if not _COMMENT.match(line)] or lines)
    if usual == _NONE and lines and set(_CANDIDATES.encode()).isdisjoint(lines[0]):
        return _NONE
    candidates = _CANDIDATES + (usual or "").strip()
    scores = {mark: _regularity(sample, mark) for mark in candidates if mark.encode() in sample}
    splitting = [mark for mark in scores if scores[mark][1] > 1 and not _is_within_cells(lines, mark)]
    # Cells often hold commas, and seldom tabs.
    ranked = sorted(
        splitting, key=lambda mark: (scores[mark][0], mark == "\t", scores[mark][1]), reverse=True
    )
    if len(ranked) > 1 and scores[ranked[0]] == scores[ranked[1]]:
        decisions.warn(
            "ambiguous",
            f"both {ranked[0]!r} and {ranked[1]!r} split every line evenly, and {ranked[0]!r} was taken as "
            "the separator; --separator settles it",
        )
    if ranked:
        return ranked[0]
    # A header with separators above rows without them is a damaged table, not a single column.
    for mark in scores:
        if _split(sample, mark).lengths[:1].sum() > 1:
            return mark
    share, width = _regularity(sample, " ")
    phrases = width <= 3 and b'" "' not in sample  # "big cat" below "favourite pet"
    if share < 0.9 or width < 2 or (phrases and usual not in (None, " ")):
        return _NONE
    if phrases and usual is None:
        decisions.warn("separator", "columns are split at spaces; for one column, pass --separator tab")
    else:
        decisions.add(None, "separator", "columns are split at spaces; --separator sets another")
    return " "


def _is_within_cells(lines: list[bytes], mark: str) -> bool:
    """Whether the lines are one column, of numbers such as 1,5 or lists such as "a; b", below its name."""
    marked = [line for line in lines if mark.encode() in line]
    if mark == "\t" or mark.encode() in lines[0]:
        return False
    if mark == "," and all(map(_COMMA_NUMBER.fullmatch, lines[1:])):
        return True
    # Below a title, the first line with a separator would be a header, and those below it would have one.
    below = lines[lines.index(marked[0]) + 1 :]
    return marked[0] in below and any(mark.encode() not in line for line in below)


def _regularity(sample: bytes, separator: str) -> tuple[float, int]:
    """The share of rows that have the most usual number of cells, and that number."""
    lengths = _split(sample, separator).lengths
    if not len(lengths):
        return 0.0, 0
    if (lengths > 1).mean() >= 0.3:  # titles and notes may outnumber the rows of a short table
        counts = np.bincount(lengths[lengths > 1])
        # R leaves the name of the first column out.
        n_short = int(lengths[0] == counts.argmax() - 1 > 1)
        return (counts.max() + n_short) / len(lengths), int(counts.argmax())
    return 1.0, 1


def _swallowed_rows(texts: pa.Array, separator: str, width: int) -> list[str]:
    """Cells with a whole row's worth of separators per line break, as two stray quotes would leave."""
    n_breaks = as_numpy(pc.count_substring(texts, "\n"))
    n_separators = as_numpy(pc.count_substring(texts, separator))
    suspect = (n_breaks > 0) & (n_separators == n_breaks * (width - 1)) & (n_separators > 1)
    return texts.filter(suspect).to_pylist()
