"""The table of ``catclust compare``: running the methods, scoring them, and printing the result."""

import math
import shutil
import textwrap
import time
from collections import defaultdict
from collections.abc import Mapping
from concurrent.futures import CancelledError
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from catclust.data.patterns import distinct_rows
from catclust.data.table import CategoricalTable
from catclust.explain import scores
from catclust.explain.silhouette import silhouette
from catclust.io.text import printable
from catclust.runtime.arrays import IntArray
from catclust.runtime.errors import CatclustError
from catclust.runtime.parallel import time_limit
from catclust.runtime.progress import stage

_AGAINST_TRUTH = {"classification_rate": scores.classification_rate, "ari": scores.ari, "nmi": scores.nmi}
_SHOWN = {  # heading and format of each column
    "n_clusters": ("k", ",.0f"),
    "n_outliers": ("outliers", ",.0f"),
    "seconds": ("seconds", ".2f"),
    "silhouette": ("silhouette", "z.3f"),
    "agreement": ("agreement", "z.3f"),
    "classification_rate": ("CR", ".3f"),
    "ari": ("ARI", "z.3f"),
    "nmi": ("NMI", ".3f"),
}
_LEGEND = (
    "Silhouette: how much nearer rows are to their own group than to the next, up to 1. Agreement: the mean "
    "adjusted Rand index with the other methods. Scores count an outlier in its nearest group."
)
_TRUTH_LEGEND = " CR (classification rate), ARI and NMI compare with the known labels."


def comparison_table(
    table: CategoricalTable, estimators: Mapping[str, Any], seconds: float, k: int | None
) -> pd.DataFrame:
    """One line per method. One that did not finish within `seconds` (0 is no limit) has only a note."""
    has_data = distinct_rows(table).row_patterns >= 0
    weights = None if table.weights is None else table.weights[has_data]
    truth = table.truth
    lines: dict[str, dict[str, Any]] = {}
    partitions: dict[str, IntArray] = {}
    for name, estimator in estimators.items():
        with stage(f"Running {name} ({len(lines) + 1} of {len(estimators)})"):
            line = lines[name] = _attempt(estimator, table, seconds, k)
            if (nearest := line.pop("nearest", None)) is None:
                continue
            partitions[name] = nearest[has_data]
            line["silhouette"] = silhouette(table, nearest)
            if truth is not None:
                for column, score in _AGAINST_TRUTH.items():
                    line[column] = score(truth[has_data], partitions[name], sample_weight=weights)
    if not partitions:
        name, line = next(iter(lines.items()))
        raise CatclustError(f"No method gave a result. {name}: {line['note']}")
    for first, second in combinations(partitions, 2):
        agreement = scores.ari(partitions[first], partitions[second], sample_weight=weights)
        for line in (lines[first], lines[second]):
            line["agreement"] = line.get("agreement", 0.0) + agreement / (len(partitions) - 1)
    columns = [column for column in _SHOWN if truth is not None or column not in _AGAINST_TRUTH]
    return pd.DataFrame(
        [{"method": name} | line for name, line in lines.items()], columns=["method", *columns, "note"]
    )


def _attempt(estimator: Any, table: CategoricalTable, seconds: float, k: int | None) -> dict[str, Any]:
    """Fit a copy of `estimator`, so that its memory is free again for the next method."""
    from sklearn.base import clone

    model, start = clone(estimator), time.perf_counter()
    try:
        with time_limit(seconds or math.inf):
            model.fit(table)
    except CancelledError:
        return {"note": f"Stopped after {seconds:g} seconds. Raise --time-limit to wait longer."}
    except CatclustError as error:
        return {"note": str(error)}
    except MemoryError:
        return {"note": "Ran out of memory."}
    own_k = (
        ["Finds the number of groups itself."] if k is not None and not hasattr(model, "n_clusters") else []
    )
    return {
        "n_clusters": model.n_clusters_,
        "n_outliers": np.count_nonzero(model.status_ == "outlier"),
        "seconds": round(time.perf_counter() - start, 3),
        "note": " ".join([*own_k, *model.notes_]),
        "nearest": model.nearest_,
    }


def print_comparison(results: pd.DataFrame) -> None:
    """Print the table. A method without a result has its reason in its row; other notes follow, each once."""
    width = min(max(shutil.get_terminal_size().columns, 60), 110)
    indent = max(map(len, ["method", *results["method"]])) + 2
    shown = {column: form for column, form in _SHOWN.items() if column in results}
    cells = [
        [heading, *("-" if math.isnan(value) else format(value, form) for value in results[column])]
        for column, (heading, form) in shown.items()
    ]
    aligned = [[cell.rjust(max(map(len, column))) for cell in column] for column in cells]
    headings, *figures = ("  ".join(row) for row in zip(*aligned, strict=True))

    def wrapped(name: str, text: str) -> str:
        return textwrap.fill(
            printable(text), width, initial_indent=name.ljust(indent), subsequent_indent=" " * indent
        )

    rows = ["method".ljust(indent) + headings]
    methods_by_note: dict[str, list[str]] = defaultdict(list)
    for line, text in zip(results.itertuples(), figures, strict=True):
        if math.isnan(line.n_clusters):
            rows.append(wrapped(line.method, f"No result. {line.note}"))
        else:
            rows.append(line.method.ljust(indent) + text)
            methods_by_note[line.note].append(line.method)
    notes = [
        textwrap.fill(
            printable(f"{', '.join(methods)}: {note}"), width, subsequent_indent="  ", break_on_hyphens=False
        )
        for note, methods in methods_by_note.items()
        if note
    ]
    legend = textwrap.fill(_LEGEND + (_TRUTH_LEGEND if "ari" in results else ""), width)
    print("\n\n".join(filter(None, ("\n".join(rows), legend, "\n".join(notes)))))
