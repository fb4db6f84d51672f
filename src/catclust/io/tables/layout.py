"""From the rows of a file to named columns: titles, header, empty rows, notes and ragged rows."""

from collections.abc import Sequence

import numpy as np

from catclust.data.options import ReadOptions
from catclust.data.reading import Decisions
from catclust.data.schema import Schema
from catclust.data.screening.cells import Cells, Sheet
from catclust.io.tables.grid import Grid
from catclust.io.tables.header import count_header_rows, first_table_row, starts_with_data
from catclust.io.tables.surveys import joined_names
from catclust.runtime.arrays import IntArray
from catclust.runtime.errors import CatclustError

_INDEX_NAMES = ("", "Unnamed: 0", "...1", "X", "row.names", "__index_level_0__")


def lay_out(grid: Grid, options: ReadOptions, decisions: Decisions, fitted: Schema | None) -> Sheet:
    """The table within a grid."""
    rows = _table_rows(grid, options, decisions, fitted)
    if grid.lengths is not None:
        _shift_short_header(grid, grid.lengths, rows)
        _check_lengths(grid, grid.lengths, rows, decisions)
    used = np.flatnonzero(grid.cells.indices[rows[0] : rows[-1] + 1].any(axis=0))
    # Without a header, columns are known by position, and those of a new file may be empty.
    columns = slice(None) if options.header is False and fitted else slice(used[0], used[-1] + 1)
    consecutive = rows[-1] - rows[0] == len(rows) - 1
    cells = grid.cells.take(slice(rows[0], rows[-1] + 1) if consecutive else rows, columns)
    if options.transpose:
        cells = Cells(np.asfortranarray(cells.indices[cells.indices.any(axis=1)].T), cells.texts)
    if not _has_header(cells, options, decisions, fitted):
        return Sheet([""] * cells.indices.shape[1], cells, separator=grid.separator)
    known_extra = set(fitted.options.get("extra_header", ())) if fitted else set()
    n_header = options.header_rows or count_header_rows(cells, known_extra)
    names = cells.row(0)
    extra = [cells.row(row) for row in range(1, min(n_header, len(cells.indices)))]
    if extra:
        names = joined_names(names, extra[0])
        if options.header_rows is None:
            example = next((text for text in reversed(extra[0]) if text), "")
            reason = f"the header takes {n_header} rows (the second has {example[:40]!r})"
            decisions.add(None, "header", f"{reason}; --header-rows sets how many")
    body = _body(cells, n_header, decisions)
    return Sheet(
        names,
        body,
        id=0 if options.transpose or _is_index(names, body) else None,
        separator=grid.separator,
        extra_header=tuple(dict.fromkeys(text for row in extra for text in row if text)),
    )


def _table_rows(grid: Grid, options: ReadOptions, decisions: Decisions, fitted: Schema | None) -> IntArray:
    """The rows from the header to the last with data, without blank lines."""
    said = np.flatnonzero(grid.filled)
    if options.skip_rows is not None:
        said = said[grid.lines[said] > options.skip_rows]
    if not len(said):
        raise CatclustError(
            "It is empty." if not options.skip_rows else "--skip-rows leaves nothing to read."
        )
    first, last = int(said[0]), int(said[-1])
    if options.skip_rows is None and options.header is not False:
        first = first_table_row(grid, set(fitted.columns) if fitted and fitted.named else ())
        if first > said[0]:
            title = _opening(grid, said[0])
            reason = f"the table starts at {grid.place(first)}, below {title!r}; --skip-rows sets where"
            decisions.add(None, "title", reason)
    if notes := _notes_below(grid, said[said >= first]):
        last = int(said[said < notes][-1])
        reason = f"{_opening(grid, notes)!r}, at {grid.place(notes)}, and all below it are read as notes"
        decisions.add(None, "notes", f"{reason}; remove the empty row above if they are data")
    rows = np.arange(first, last + 1)
    if grid.lengths is not None and grid.lengths[first] > 1:
        rows = rows[
            (grid.filled[rows] > 0)
            | (grid.lengths[rows] >= grid.lengths[first] - 1) & (grid.lengths[rows] > 1)
        ]
    return rows


def _opening(grid: Grid, row: int) -> str:
    return next(text for text in grid.cells.row(row) if text)[:40]


def _notes_below(grid: Grid, said: IntArray) -> int | None:
    """Where notes start: a few lone cells at the end, below an empty row, that are unlike their column."""
    start = None
    for position in range(len(said) - 1, max(1, len(said) - 20), -1) if grid.filled[said[0]] > 1 else ():
        row = said[position]
        texts = grid.cells.row(row)
        short = grid.lengths is not None and grid.lengths[row] < grid.lengths[said[0]] - 1
        lone = grid.filled[row] == 1 and (" " in _opening(grid, row) or short)
        column = grid.cells.indices[:row, np.flatnonzero(grid.cells.indices[row])[0]]
        if not (lone or short) or grid.cells.indices[row].max() in column:
            break
        if said[position - 1] < row - 1 or texts[0].startswith("#"):
            start = int(row)
    return start


def _shift_short_header(grid: Grid, lengths: IntArray, rows: IntArray) -> None:
    """R's write.table gives the column of row names no cell in the header. Give it one."""
    indices, header, body = grid.cells.indices, rows[0], rows[1:]
    width = lengths[header]
    if len(body) and (lengths[body] == width + 1).all() and indices[body, width].any():
        names = indices[body, 0]
        if names.all() and len(np.unique(names)) == len(names):
            indices[header] = np.roll(indices[header], 1)
            lengths[header] += 1


def _check_lengths(grid: Grid, lengths: IntArray, rows: IntArray, decisions: Decisions) -> None:
    """Refuse a row with fewer cells than the header has names, or with data beyond the header."""
    indices, header = grid.cells.indices, rows[0]
    named = np.flatnonzero(indices[header])[-1] + 1
    usual = np.bincount(lengths[rows]).argmax()
    beyond = indices[:, lengths[header] :].any(axis=1)
    beyond |= (lengths > usual) & indices[:, named:].any(axis=1)
    ragged = rows[((lengths[rows] < named) & (grid.filled[rows] > 0)) | beyond[rows]]
    if len(ragged):
        row = ragged[0]
        if lengths[row] > named:
            cause = f"Quote any cell that holds {grid.separator!r}, or pass --separator or --skip-rows."
        elif row == rows[-1]:
            cause = "The file may be truncated. Complete or remove that line."
        else:
            cause = "Give a missing value an empty cell, or pass --separator or --skip-rows."
        raise CatclustError(
            f"{grid.place(row).capitalize()} has {_cells(lengths[row])} but {grid.place(header)} has "
            f"{_cells(named)}. {cause}"
        )
    # A separator too many may also be one inside a cell, which has pushed an empty last cell out.
    longer = rows[1:][(lengths[rows[1:]] > max(usual, lengths[header])) & (grid.filled[rows[1:]] > 0)]
    if 0 < len(longer) <= len(rows) / 10:
        reason = f"{grid.place(longer[0])} ends in a separator too many, which was passed over; check it"
        decisions.warn("ambiguous", reason)


def _cells(count: int) -> str:
    return f"{count:,} cell{'s' if count != 1 else ''}"


def _has_header(cells: Cells, options: ReadOptions, decisions: Decisions, fitted: Schema | None) -> bool:
    if options.header is not None:
        return options.header
    if options.header_rows or (fitted and fitted.named) or not starts_with_data(cells):
        return True
    decisions.warn(
        "no header",
        "the first row looks like data, not names, and is read as data; --header or --no-header settles it",
    )
    return False


def _body(cells: Cells, n_header: int, decisions: Decisions) -> Cells:
    """The data rows. An empty one keeps its place, unless all others have a name and it is a mere spacer."""
    indices = cells.indices[n_header:]
    kept = np.ones(len(indices), bool)
    maybe = np.flatnonzero((indices[:, :2] == cells.indices[0, :2]).all(axis=1))
    repeats = maybe[(indices[maybe] == cells.indices[0]).all(axis=1)]
    # In a table of nothing but tick boxes, a row with all of them ticked reads like the header.
    if len(repeats) and indices.shape[1] > 1 and (indices[:, 0] == cells.indices[0, 0]).sum() == len(repeats):
        kept[repeats] = False
        decisions.add(None, "header", f"{len(repeats):,} later row(s) that repeat the header are passed over")
    said = indices.any(axis=1)
    if not said.all() and said.any():
        first = indices[said, 0]
        kept[: np.argmax(said)] &= indices.shape[1] == 1 or n_header == 1
        if indices.shape[1] > 1 and first.all() and len(np.unique(first)) > max(2, 0.9 * len(first)):
            kept &= said
    if not kept.any():
        raise CatclustError("It has a header but no rows. If its first row is data, pass --no-header.")
    return cells.take(slice(n_header, None) if kept.all() else n_header + np.flatnonzero(kept))


def _is_index(names: Sequence[str], body: Cells) -> bool:
    """Whether the first column is the index of a data frame, which has no name or a made-up one."""
    if names[0] not in _INDEX_NAMES or len(names) < 2:
        return False
    column = body.indices[:, 0]
    texts = body.lookup(column[:1000])
    if names[0] == "X":  # what R calls it when it reads its own file back
        return len(texts) > 2 and texts == [str(i + 1) for i in range(len(texts))]
    # Frames that were joined repeat their numbers.
    return bool(column.all()) and (len(np.unique(column)) > len(column) / 2 or texts[:3] == ["0", "1", "2"])
