"""labels.csv, profiles.csv and summary.json. docs/output.md describes their fields."""

import json
from collections.abc import Hashable, Sequence
from typing import Any, BinaryIO

import numpy as np

from catclust.data.assignment import OUTLIER_KINDS, STATUS_NAMES, Assignment
from catclust.data.levels import label_text
from catclust.explain.nesting import Nesting, Split
from catclust.explain.summary import Group, Summary
from catclust.methods.base import CategoricalClusterer
from catclust.runtime.arrays import Array
from catclust.runtime.version import __version__
from catclust.writers.csv_output import coded_words, write_csv
from catclust.writers.findings import findings_fields
from catclust.writers.settings import stored_estimator
from catclust.writers.strict_json import plain, records


def label_columns(
    ids: Sequence[Hashable],
    assignment: Assignment,
    reasons: Array | None = None,
    nesting: Nesting | None = None,
) -> dict[str, object]:
    """The columns of labels.csv and of ``catclust predict``: those that the method has."""
    has_outlier_score = assignment.outlier_score is not None
    columns = {
        "id": ids,
        "cluster": assignment.labels,
        "nearest": assignment.nearest,
        "status": coded_words(assignment.status, STATUS_NAMES),
        "probability": assignment.probability,
        "runner_up": assignment.runner_up,
        "outlier_score": assignment.outlier_score,
        "outlier_kind": coded_words(assignment.status, OUTLIER_KINDS) if has_outlier_score else None,
        "reason": None if reasons is None else _reasons(reasons),
        **({} if nesting is None else nesting.columns),
    }
    return {name: values for name, values in columns.items() if values is not None}


def _reasons(reasons: Array) -> Any:
    said = np.flatnonzero(reasons.astype(bool))
    codes = np.zeros(len(reasons), np.int32)
    codes[said] = 1 + np.arange(len(said))
    return coded_words(codes, ["", *reasons[said]])


def write_profiles(stream: BinaryIO, summary: Summary) -> None:
    """profiles.csv."""
    levels = [label_text(level) for level in summary.profiles["level"]]
    write_csv(stream, {**summary.profiles, "level": levels})


def write_summary(
    stream: BinaryIO, model: CategoricalClusterer, summary: Summary, command: str, files: list[str]
) -> None:
    """summary.json. It is ASCII, with other characters escaped, so it reads alike in any encoding."""
    selection = [summary.profiles_selection] if summary.profiles_selection else []
    clusters = [_group(group) for group in summary.groups]
    for cluster, split in zip(clusters, summary.nesting.splits if summary.nesting else (), strict=False):
        cluster["split"] = _split(split)
    document = {
        "n_rows": summary.n_rows,
        "n_columns": summary.n_columns,
        "n_clusters": summary.n_clusters,
        "sizes": [group.size for group in summary.groups],
        "n_outliers": summary.n_outliers,
        "n_borderline": summary.n_borderline,
        "n_empty": summary.n_empty,
        "strength": summary.strength,
        "stability": summary.stability,
        "separation": summary.separation,
        "n_dimensions": summary.verdict.n_dimensions,
        "refitted_n_clusters": list(summary.verdict.numbers_found) or None,
        "confidence": summary.confidence,
        "stability_basis": summary.stability_basis or None,
        "runner_up_n_clusters": summary.runner_up,
        "warnings": [caution._asdict() for caution in summary.basis.cautions],
        **summary.scores,
        **stored_estimator(model),
        "seed": getattr(model, "random_state", None),
        "version": __version__,
        "command": command,
        "files": files,
        "notes": [*summary.notes, *selection, *summary.findings.notes],
        "clusters": clusters,
        "rests_on": [line._asdict() for line in summary.basis.leading],
        "evidence": records(summary.evidence),
        **findings_fields(summary.findings),
        "columns": [decision._asdict() for decision in summary.reading.decisions],
    }
    stream.write(json.dumps(plain(document), indent=2, allow_nan=False).encode() + b"\n")


def _group(group: Group) -> dict[str, object]:
    return {
        "cluster": group.cluster,
        "size": group.size,
        "weight": group.weight,
        "share": group.share,
        "stability": group.stability,
        "typical_id": group.typical_id,
        "n_diagnostic": group.n_diagnostic,
        "gist": group.gist or None,
        "marks": [mark._asdict() for mark in group.marks],
    }


def _split(split: Split) -> dict[str, object]:
    return {
        "column": split.column,
        "n_clusters": max(1, len(split.subgroups)),
        "strength": split.strength,
        "stability": split.stability,
        "confidence": split.confidence,
        "n_outliers": split.n_outliers,
        "warnings": [caution._asdict() for caution in split.cautions],
        "clusters": [
            {"name": part.name, **_group(part.group), "cluster": part.label, "n_diagnostic": None}
            | ({"split": _split(part.split)} if part.split else {})
            for part in split.subgroups
        ],
        "rests_on": [line._asdict() for line in split.rests_on],
    }
