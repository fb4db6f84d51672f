"""Excel and OpenDocument workbooks."""

import datetime
import zipfile
from typing import Any

import numpy as np

from catclust.data.levels import label_text
from catclust.data.reading import Decisions
from catclust.data.screening.cells import cells_of_rows
from catclust.io.foreign import library_errors
from catclust.io.source import Source
from catclust.io.tables.grid import Grid
from catclust.runtime.errors import CatclustError, suggestion
from catclust.runtime.memory import require_memory


def read_worksheet(source: Source, wanted: str | None, usual: str | None, decisions: Decisions) -> Grid:
    """The sheet `wanted` (a name, or a number from 1); else the one named `usual`, or the first table."""
    from python_calamine import CalamineWorkbook

    with source.uncompressed() as path, library_errors("a workbook"), path.open("rb") as file:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                size = sum(member.file_size for member in archive.infolist())
            require_memory(2 * size, "Unpacking this workbook", "Save the sheet as CSV.")
        book = CalamineWorkbook.from_filelike(file)  # by content: the extension may be wrong
        if wanted is None and usual not in book.sheet_names:
            name, sheet = _first_table(book, decisions)
        else:
            name = _named(book.sheet_names, wanted or usual or "")
            sheet = book.get_sheet_by_name(name)
        if sheet.start is None:
            raise CatclustError(f"Sheet {name!r} is empty. Choose another with --sheet.")
        require_memory(64 * sheet.height * sheet.width, f"Sheet {name!r}", "Save it as CSV.")
        cells = cells_of_rows([_text(value) for value in row] for row in sheet.to_python())
    return Grid(cells, sheet.start[0] + 1 + np.arange(len(cells.indices)))


def _named(names: list[str], wanted: str) -> str:
    for name in (*(name for name in names if name == wanted), *names):
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise CatclustError(
        f"--sheet: there is no sheet {wanted!r}.{suggestion(wanted, names)} "
        f"The sheets, numbered from 1, are {', '.join(map(repr, names))}."
    )


def _first_table(book: Any, decisions: Decisions) -> tuple[str, Any]:
    """The first visible sheet, passing over covers: sheets under a tenth of the size of the largest."""
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    worksheets = [about for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
    visible = [about for about in worksheets if about.visible == SheetVisibleEnum.Visible] or worksheets
    sheets = {about.name: book.get_sheet_by_name(about.name) for about in visible}
    sizes = {name: sheet.height * sheet.width for name, sheet in sheets.items() if sheet.start is not None}
    if not sizes:
        raise CatclustError("The workbook is empty.")
    tables = {name: size for name, size in sizes.items() if min(sheets[name].height, sheets[name].width) > 1}
    name = next(
        name for name, size in (tables or sizes).items() if size >= max(tables.values(), default=0) / 10
    )
    if others := [other for other in sizes if other != name]:
        listed = ", ".join(map(repr, others[:5]))
        decisions.warn("sheet", f"sheet {name!r} was read, and not {listed}; --sheet chooses another")
    return name, sheets[name]


def _text(value: Any) -> str:
    """A cell as Excel would save it in CSV, with dates in ISO form."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float):
        return label_text(float(f"{value:.15g}"))  # Excel shows 0.1 + 0.2 as 0.3
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ")
    return str(value)
