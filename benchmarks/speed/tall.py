"""``catclust cluster`` on tall synthetic files, beside a process that only parses them, and beside StepMix.

It needs 5 GB of room in the temporary folder.
"""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from benchmarks.common import Result, tall_table
from benchmarks.speed._process import CATCLUST, PYTHON, cost, in_turns
from catclust import ari

_WORDS = ("apple", "pear", "cherry", "plum")
_PARSE = (
    "import sys, pyarrow.csv as csv; "
    "csv.read_csv(sys.argv[1], convert_options=csv.ConvertOptions(auto_dict_encode=True))"
)
_MOST_GIGABYTES = 1.5


def run() -> Iterator[Result]:
    with TemporaryDirectory() as name:
        text, parquet = Path(name, "tall.csv"), Path(name, "tall.parquet")
        parsing = *PYTHON, "-c", _PARSE, text
        truth = _write(1_000_000, text)
        small, parse = in_turns(_cluster(text), parsing, repeats=6)  # the first may have to compile
        times, quality = small.seconds / parse.seconds, _quality(text, truth)
        measured = f"{small}; {quality}; {times:.1f} times parsing alone, {parse}"
        yield Result("`cluster`, CSV of 1,000,000 x 30 words", "4 times parsing", measured, times <= 4)
        labels = Path(name, "labels.npy")
        peer = cost(*PYTHON, "-m", "benchmarks.speed._stepmix_command", text, "8", labels)
        measured = f"{peer}; ARI {ari(truth, np.load(labels)):.3f}"
        yield Result("The same file by StepMix: k given, one start, labels only", "", measured)

        truth = _write(10_000_000, text, parquet)
        large, parse, typed = in_turns(_cluster(text), parsing, _cluster(parquet), repeats=2)
        times, quality = large.seconds / parse.seconds, _quality(text, truth)
        yield Result(
            "`cluster`, CSV of 10,000,000 x 30 words",
            f"2.5 times parsing, in {_MOST_GIGABYTES} GB",
            f"{large}; {quality}; {times:.1f} times parsing alone, {parse}",
            times <= 2.5 and large.gigabytes <= _MOST_GIGABYTES,
        )
        growth = large.seconds / small.seconds, large.gigabytes / small.gigabytes
        measured = f"{growth[0]:.1f} times the time, {growth[1]:.1f} times the memory"
        yield Result("Ten times the rows", "at most 10 times", measured, max(growth) <= 10)
        yield Result(
            "The same 10,000,000 rows in one Parquet file",
            f"quicker than the CSV, in {_MOST_GIGABYTES} GB",
            f"{typed}; {_quality(parquet, truth)}",
            typed.seconds < large.seconds and typed.gigabytes <= _MOST_GIGABYTES,
        )


def _write(n_rows: int, text: Path, parquet: Path | None = None) -> Any:
    """Write the table, and return its groups."""
    rows, truth = tall_table(n_rows)
    columns = [pa.DictionaryArray.from_arrays(np.ascontiguousarray(column), _WORDS) for column in rows.T]
    table = pa.table(columns, [f"q{j}" for j in range(len(columns))])
    pyarrow.csv.write_csv(table, text, pyarrow.csv.WriteOptions(quoting_style="none"))
    if parquet:
        pyarrow.parquet.write_table(table, parquet, store_schema=False)  # so that it holds plain text
    return truth


def _cluster(file: Path) -> tuple[str | Path, ...]:
    """The command, with all its files."""
    return *CATCLUST, "cluster", file, "-o", f"{file}-out"


def _quality(file: Path, truth: Any) -> str:
    only = pyarrow.csv.ConvertOptions(include_columns=["nearest"])
    found = pyarrow.csv.read_csv(f"{file}-out/labels.csv", convert_options=only)[0].to_numpy()
    return f"k = {found.max() + 1}, ARI {ari(truth, found):.3f}"
