"""What is said of the samples of a genetic study: call rates, ancestry shares, duplicates and relatives."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from catclust.data.compact import row_sums
from catclust.data.genotypes.alleles import genotype_columns
from catclust.data.levels import label_text
from catclust.data.table import CategoricalTable
from catclust.distance.relatives import MOST_ROWS, Relatives, close_relatives
from catclust.distance.spanning import Links
from catclust.explain.ancestry import ancestry_shares
from catclust.explain.wording import joined, percent, shortened
from catclust.methods.base import CategoricalClusterer
from catclust.methods.threshold.estimator import ThresholdClustering
from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.parallel import workers
from catclust.runtime.phrases import counted
from catclust.runtime.progress import stage

_LOW_CALL_RATE = 0.8
_MOST_GROUPS = 50  # with more, most groups are too small to estimate allele frequencies
_MIXED_BELOW = 0.8
_MOST_SETS, _MOST_NAMES = 3, 8


class Samples(NamedTuple):
    """Each field is None or empty where the table has no such thing."""

    call_rates: FloatArray | None = None  # the share of each row's sites or loci that have a call
    ancestry: FloatArray | None = None  # (n_rows, n_groups)
    relatives: pd.DataFrame | None = None  # id1, id2, relation, relatedness, compared
    sentences: tuple[str, ...] = ()


def samples(model: CategoricalClusterer, table: CategoricalTable) -> Samples:
    """For `model`, which was fitted on `table`. Ancestry and relatives need genotypes."""
    if (rates := call_rates(table)) is None:
        return Samples()
    loci, ids = genotype_columns(table), list(table.ids)
    sentences = [_about_calls(rates, ids)]
    if not len(loci) or isinstance(model, ThresholdClustering):
        return Samples(rates, sentences=tuple(filter(None, sentences)))
    with workers(model.n_jobs), stage("Estimating ancestry"):
        pairs = close_relatives(table)
        has_shares = 1 < model.n_clusters_ <= _MOST_GROUPS
        shares = ancestry_shares(table, loci, model.labels_, model.n_clusters_) if has_shares else None
    sentences += _about_relatives(pairs, ids)
    if table.n_rows > MOST_ROWS:
        sentences.append(f"With more than {MOST_ROWS:,} rows, duplicates and relatives are not looked for.")
    if shares is not None and (n_mixed := int((shares.max(axis=1) < _MIXED_BELOW).sum())):
        sentences.append(
            f"In {counted(n_mixed, 'row')} no group gives as much as {percent(_MIXED_BELOW)} of the "
            "ancestry. That is admixture, or else the loci are too few to tell the groups apart."
        )
    frame = _frame(pairs, ids) if len(pairs.first) else None
    return Samples(rates, shares, frame, tuple(filter(None, sentences)))


def call_rates(table: CategoricalTable) -> FloatArray | None:
    """The share of each row's sites or loci that have a call; None unless the table is of such."""
    options = table.reading.options
    is_of_sites = options.get("alleles") or options.get("kind", "table") != "table"
    if not is_of_sites and not len(loci := genotype_columns(table)):
        return None
    levels = table.levels
    # Under ``missing="category"`` no call is the level None.
    is_call = np.array([label is not None for label in levels.vocabulary], bool)[levels.entries]
    if not is_of_sites:
        is_call &= np.repeat(np.isin(np.arange(table.n_columns), loci), levels.counts)
    return row_sums(table.stored, levels.offsets, is_call) / (table.n_columns if is_of_sites else len(loci))


def _frame(pairs: Relatives, ids: list[Hashable]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "id1": [ids[row] for row in pairs.first],
            "id2": [ids[row] for row in pairs.second],
            "relation": np.where(pairs.is_duplicate, "duplicate", "first degree"),
            "relatedness": pairs.relatedness,
            "compared": pairs.n_loci,
        }
    )


def _about_calls(call_rates: FloatArray, ids: list[Hashable]) -> str:
    """Name the rows with a call rate far below the usual one, which is low for distant genomes."""
    usual = float(np.median(call_rates))
    low = np.flatnonzero(call_rates < _LOW_CALL_RATE * usual)
    if not len(low):
        return ""
    low = low[np.argsort(call_rates[low], kind="stable")]
    names = [f"{_name(ids, row)} ({percent(call_rates[row])})" for row in low[:_MOST_SETS]]
    where = f"in {counted(len(low), 'row')}, against {percent(usual)} in most"
    return f"The call rate is low {where}: {_some(names, len(low))}."


def _about_relatives(pairs: Relatives, ids: list[Hashable]) -> list[str]:
    links, sentences = Links(*pairs), []
    for is_own, what in (
        (pairs.is_duplicate, "Duplicates or clones"),
        (~pairs.is_duplicate, "Close relatives"),
    ):
        if is_own.any():
            sets = _sets(links.take(is_own).components(len(ids)))
            named = [
                _some([_name(ids, row) for row in rows[:_MOST_NAMES]], len(rows))
                for rows in sets[:_MOST_SETS]
            ]
            more = f"; and {len(sets) - _MOST_SETS:,} more" * (len(sets) > _MOST_SETS)
            size = f"{counted(sum(map(len, sets)), 'row')} in {counted(len(sets), 'set')}"
            sentences.append(f"{what}, {size}: {'; '.join(named)}{more}.")
    return sentences


def _sets(components: IntArray) -> list[IntArray]:
    """The rows of each component that has several, largest first."""
    sizes = np.bincount(components)
    several = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes > 1)]
    return [np.flatnonzero(components == component) for component in several]


def _name(ids: list[Hashable], row: int) -> str:
    return shortened(label_text(ids[row]), 30)


def _some(names: list[str], n_in_all: int) -> str:
    return joined(names + [f"{n_in_all - len(names):,} more"] * (n_in_all > len(names)))
