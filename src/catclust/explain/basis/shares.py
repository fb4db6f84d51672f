"""Each column's share of the separation of the groups, as a summary reports it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from catclust.data.patterns import as_row_counts, row_worth
from catclust.explain.basis.cautions import Caution, Support, cautions
from catclust.explain.basis.information import Information, information
from catclust.explain.contrasts import best_first, rows_by_group
from catclust.explain.portraits import Portraits
from catclust.explain.wording import Wording, joined, percent
from catclust.methods.base import CategoricalClusterer
from catclust.runtime.arrays import FloatArray

_MOST_LISTED, _MOST_NAMED, _MOST_LETTERS = 1000, 3, 100


class ColumnShare(NamedTuple):
    """One column's share of the separation."""

    column: str
    label: str  # in the question's own words, if the table has them
    share: float


@dataclass(frozen=True, eq=False)
class Basis:
    """What the groups rest on. Without groups, or if no column beats chance, all shares are 0."""

    shares: FloatArray  # of each of the table's columns
    leading: tuple[ColumnShare, ...] = ()  # the largest first, without those of 0; at most 1,000
    cautions: tuple[Caution, ...] = ()
    sentence: str = ""  # "Half of the separation comes from 6 of the 25 columns, led by E4 (9%), ..."

    @property
    def is_doubtful(self) -> bool:
        """Whether the groups may be an artefact of the table, however stable they are."""
        return any(caution.is_doubtful for caution in self.cautions)


def basis(model: CategoricalClusterer, portraits: Portraits) -> Basis:
    """What the groups of `model` rest on. `portraits` are of the table that it was fitted on."""
    table = portraits.table
    weights = as_row_counts(replace(portraits.rows, row_worth=row_worth(table))).weights
    groups = [rows for rows in rows_by_group(model.labels_, model.n_clusters_) if weights[rows].any()]
    if len(groups) < 2:
        return Basis(np.zeros(table.n_columns))
    is_counted, told = np.isin(np.arange(table.n_columns), model.fit_.sources), np.zeros((3, table.n_columns))
    for describer in portraits.describers:
        parts = information(describer.coarse_rows, describer.is_no_answer(), model.labels_, weights)
        told += [np.bincount(describer.columns, part, table.n_columns) * is_counted for part in parts]
    support = Support(portraits, model.labels_, groups, weights, Information(*told), is_counted)
    if not support.shares.any():
        return Basis(support.shares)
    leading = best_first(support.shares, min(_MOST_LISTED, int(np.count_nonzero(support.shares)))).tolist()
    return Basis(
        support.shares,
        tuple(
            ColumnShare(table.columns[j], portraits.wording.label(j), float(support.shares[j]))
            for j in leading
        ),
        cautions(support, are_ratings_relative=getattr(model, "relative_ratings", False)),
        _sentence(portraits.wording, support.shares, leading),
    )


def _sentence(wording: Wording, shares: FloatArray, leading: list[int]) -> str:
    if len(shares) == 1:
        return ""
    n_for_half = int(np.searchsorted(np.sort(shares)[::-1].cumsum(), 0.5 - 1e-9)) + 1
    named = [f"{wording.name(j)} ({percent(shares[j])})" for j in leading[:_MOST_NAMED] if shares[j] > 0.005]
    if n_for_half > len(named) and len("".join(named)) > _MOST_LETTERS:
        del named[1:]
    if n_for_half <= len(named):
        return f"Most of the separation comes from {joined(named)}."
    half = f"Half of the separation comes from {n_for_half:,} of the {len(shares):,} columns"
    return f"{half}, led by {joined(named)}." if named else f"{half}."
