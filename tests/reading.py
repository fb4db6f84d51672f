"""Reading text and bytes in tests, and looking at the result."""

from io import BytesIO

import catclust


def read(content, **options):
    return catclust.read(BytesIO(content.encode() if isinstance(content, str) else content), **options)


def rows_of(table):
    return table.to_frame().to_numpy().tolist()


def column(table, name):
    return table.to_frame()[name].tolist()


def actions(table, name):
    return [decision.action for decision in table.reading.decisions if decision.column == name]


def csv_of(**columns):
    """Quoted CSV from columns of equal length."""
    rows = [columns, *zip(*columns.values(), strict=True)]
    return "".join(",".join(f'"{cell}"' for cell in row) + "\n" for row in rows)


def fitted(table):
    return catclust.KModes(2).fit(table)
