"""The files of the findings, and of each row's probabilities. docs/findings.md describes their fields."""

from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np

from catclust.data.table import CategoricalTable
from catclust.explain.findings.gather import Findings
from catclust.methods.base import CategoricalClusterer
from catclust.runtime.arrays import FloatArray, IntArray
from catclust.writers.csv_output import Computed, write_csv
from catclust.writers.output import new_file
from catclust.writers.strict_json import records

FINDINGS = tuple(
    f"{name}.csv"
    for name in ("described", "covariates", "fit_table", "classification", "item_probabilities", "residuals")
)
_DIGITS = 10


def write_findings(folder: Path, findings: Findings) -> None:
    """One file for each table. Numbers keep their digits however small: a p-value is never rounded to 0."""
    for name, frame in findings.frames().items():
        columns = {
            field: [f"{value:z.{_DIGITS}g}" if value == value else "" for value in values.tolist()]
            if values.dtype.kind == "f"
            else values
            for field, values in frame.items()
        }
        with new_file(folder / f"{name}.csv") as stream:
            write_csv(stream, columns)


def findings_fields(findings: Findings) -> dict[str, object]:
    """What summary.json says of the findings, besides their notes."""
    fields: dict[str, object] = {}
    if findings.description or findings.odds:
        fields["corrected"] = findings.is_corrected
    if findings.odds:
        fields["reference_levels"] = {
            term.column: term.reference for term in findings.odds.terms if term.reference
        }
    if findings.assessment:
        fields["identified"] = findings.assessment.is_identified
        fields["fit_table"] = records(findings.assessment.fit_table)
    return fields


def write_probabilities(stream: BinaryIO, model: CategoricalClusterer, table: CategoricalTable) -> None:
    """probabilities.csv of the fitted rows. Those of a tall table are never all in memory."""

    def of_rows(rows: slice) -> FloatArray:
        nearest = model.nearest_[rows]
        part = table if len(nearest) == table.n_rows else table.take(rows)
        return _by_group(model.predict_proba(part), nearest)

    computed = Computed(_names(model.n_clusters_), of_rows)
    write_csv(stream, {"id": table.ids}, computed=computed, description="Writing the probabilities")


def probability_columns(
    ids: Sequence[Hashable], probabilities: FloatArray, nearest: IntArray
) -> dict[str, object]:
    """The columns of probabilities.csv."""
    by_group = _by_group(probabilities, nearest)
    return {"id": ids, **dict(zip(_names(len(by_group)), by_group, strict=True))}


def _names(n_groups: int) -> list[str]:
    return [f"probability_{group}" for group in range(n_groups)]


def _by_group(probabilities: FloatArray, nearest: IntArray) -> FloatArray:
    """A row without data has no probabilities."""
    by_group = probabilities.T.copy()
    by_group[:, nearest < 0] = np.nan
    return by_group
