"""Formats whose columns have types: Parquet, Arrow, SPSS and Stata."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from catclust.data.levels import label_text
from catclust.data.reading import Decisions
from catclust.data.screening.cells import CellCollector, Sheet, check_size
from catclust.data.screening.kinds import FEW
from catclust.data.spelling import tidy
from catclust.io.foreign import library_errors
from catclust.io.source import Source
from catclust.runtime.errors import CatclustError, import_extra

_NO_ROWS = "It has no rows."
_UNNAMED_INDEX = ("__index_level_0__", "__null_dask_index__")


def read_parquet(source: Source) -> Sheet:
    """A Parquet or Arrow (Feather) file. Dictionary columns are categories, and a pandas index names rows."""
    import pyarrow.parquet as pq

    with source.uncompressed() as path, library_errors("Parquet or Arrow"), path.open("rb") as file:
        if source.head.startswith(b"ARROW1"):
            table = pa.ipc.open_file(file).read_all()
            table.validate(full=True)  # Arrow trusts the offsets in a file, and crashes on bad ones
        else:
            parquet = pq.ParquetFile(file)
            check_size(parquet.metadata.num_rows, parquet.metadata.num_columns, 18)
            table = parquet.read()
        if not table.num_rows or not table.num_columns:
            raise CatclustError(_NO_ROWS)
        return arrow_sheet(table.schema, table.columns)


def arrow_sheet(schema: Any, columns: Sequence[Any]) -> Sheet:
    """The sheet of Arrow columns. They have the types of `schema`, or are already text."""
    collector = CellCollector()
    for column in columns:
        collector.add_columns(_as_encoded_text(column), len(column))
    categorical = {j for j, kind in enumerate(schema.types) if pa.types.is_dictionary(kind)}
    left_out = {j: "lists or records" for j, kind in enumerate(schema.types) if pa.types.is_nested(kind)}
    names, own = arrow_names(schema)
    return Sheet(names, collector.finish(), frozenset(categorical), left_out, own)


def arrow_names(schema: Any) -> tuple[list[str], int | None]:
    """The names of the columns, and the position of the one that was a pandas or Dask index."""
    index = json.loads((schema.metadata or {}).get(b"pandas", "{}")).get("index_columns", [])
    own = schema.names.index(index[0]) if len(index) == 1 and index[0] in schema.names else None
    return ["" if name in _UNNAMED_INDEX else tidy(name) for name in schema.names], own


def as_text(column: Any) -> Any:
    """Any Arrow column as one array of strings."""
    try:
        return _whole(column.cast(pa.large_string()))
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
        texts = [None if value is None else label_text(value) for value in column.to_pylist()]
        return pa.array(texts, pa.large_string())


def _as_encoded_text(column: Any) -> Any:
    """Spelling out only the distinct numbers of a column is several times quicker."""
    if not (pa.types.is_integer(column.type) or column.type in (pa.float32(), pa.float64())):
        return as_text(column)
    encoded = _whole(column).dictionary_encode()
    return pa.DictionaryArray.from_arrays(encoded.indices, as_text(encoded.dictionary), safe=False)


def _whole(column: Any) -> Any:
    return column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column


def read_statistics(source: Source, format: str, encoding: str | None, decisions: Decisions) -> Sheet:
    """An SPSS or Stata file, with value labels in place of codes and declared missing codes empty."""
    program = "SPSS" if format == "spss" else "Stata"
    pyreadstat = import_extra("pyreadstat", "stats", f"Reading {program} files")
    load = pyreadstat.read_sav if format == "spss" else pyreadstat.read_dta
    with source.uncompressed() as path, library_errors(f"a file of {program}"):
        about = load(str(path), metadataonly=True, encoding=encoding, user_missing=True)[1]
        check_size(about.number_rows or 0, about.number_columns, 26)
        frame = load(str(path), encoding=encoding)[0]
    if len(frame) < (about.number_rows or 0):
        raise CatclustError(f"It holds {len(frame):,} of its {about.number_rows:,} rows, so it is truncated.")
    if frame.empty:
        raise CatclustError(_NO_ROWS)
    collector, categorical = CellCollector(), set()
    for j, name in enumerate(frame.columns):
        codes, values = pd.factorize(frame[name])
        labels = _value_labels(list(values), about.variable_value_labels.get(name, {}))
        if labels:
            categorical.add(j)
        texts = pa.array([labels.get(value) or label_text(value) for value in values], pa.large_string())
        collector.add_columns(texts.take(pa.array(codes, mask=codes < 0)), len(frame))
        if declared := about.missing_ranges.get(name):
            reason = "codes that the file declares missing are read as missing"
            decisions.add(tidy(name), "missing", reason, ", ".join(map(_range_text, declared)))
    return Sheet([tidy(name) for name in frame.columns], collector.finish(), frozenset(categorical))


def _value_labels(values: list[Any], labels: dict[Any, str]) -> dict[Any, str]:
    """The labels to use: none for a quantity with a few labelled values, such as age with "89 or older"."""
    used = {value: tidy(labels[value]) for value in values if value in labels}
    if len(values) - len(used) > FEW and len(used) < len(values) / 2:
        return {}
    # Two codes with one label are still two answers.
    texts, counts = np.unique([text.casefold() for text in used.values()], return_counts=True)
    shared = set(texts[counts > 1].tolist())
    return {
        value: f"{text} ({label_text(value)})" if text.casefold() in shared else text
        for value, text in used.items()
    }


def _range_text(declared: dict[str, Any]) -> str:
    low, high = label_text(declared["lo"]), label_text(declared["hi"])
    return low if low == high else f"{low} to {high}"
