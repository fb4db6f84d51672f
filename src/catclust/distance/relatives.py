"""Duplicates and first-degree relatives among genotypes.

Relatedness is that of KING-robust (Manichaikul et al. 2010), for any alleles and ploidy: one less the squared
distance between two samples' allele shares, over what their own heterozygosity would give unrelated ones. It
uses no allele frequencies, so two samples of one population do not look related beside another population.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse
from scipy.special import ndtri, xlogy

from catclust.data.genotypes.alleles import Alleles, genotype_columns, varied_loci
from catclust.data.patterns import input_rows
from catclust.data.sorting import canonical_ranks
from catclust.data.table import CategoricalTable
from catclust.runtime.arrays import BoolArray, FloatArray, IntArray
from catclust.runtime.parallel import run_tasks

MOST_ROWS = 20_000
"""A taller table is not searched."""

_DUPLICATE_FROM, _FIRST_DEGREE_FROM = 2**-0.5, 2**-1.5  # KING's bounds on twice the kinship
_FALSE_ALARMS = 0.01  # the chance that a table of unrelated samples has a pair named
_FEWEST_LOCI, _MOST_LOCI, _LOCI_TIMES_PAIRS = 500, 5000, 3e9
_INBRED_BELOW = 0.2  # of the heterozygosity that the differences between samples imply
_SAME_LINE_WITHIN, _LOCI_FOR_LINES = 0.01, 100  # of the usual distance, between inbred duplicates
_PROBES, _ROWS_IN_BLOCK = 200, 256


class Relatives(NamedTuple):
    """Pairs of rows, the closest first. One entry per pair in each array."""

    first: IntArray
    second: IntArray
    relatedness: FloatArray  # about 1 for a duplicate, and 0.5 for a parent and child or for full siblings
    n_loci: IntArray  # that were compared

    @property
    def is_duplicate(self) -> BoolArray:
        """Whether a pair is one sample twice, clones or identical twins."""
        return self.relatedness > _DUPLICATE_FROM


_NONE = Relatives(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), np.zeros(0, np.int64))
_found: WeakKeyDictionary[CategoricalTable, Relatives] = WeakKeyDictionary()  # a fit and its summary both ask


class _Samples(NamedTuple):
    """float32 arrays with a row for each sample; 0 where it has no call."""

    shares: FloatArray  # of each allele
    called: FloatArray  # of each locus, as are the next two
    squares: FloatArray
    heterozygosity: FloatArray  # the chance that two of the sample's copies differ
    ploidies: FloatArray  # (n_rows,): the mean

    def compare(self, rows: IntArray | slice, others: slice) -> tuple[FloatArray, FloatArray, FloatArray]:
        """For each pair: half the squared distance, the same for unrelated ones, and the loci compared."""
        own, other = (_Samples(*(array[part] for array in self)) for part in (rows, others))
        is_complete = own.called.all() and other.called.all()

        def sums(mine: FloatArray, theirs: FloatArray) -> tuple[FloatArray, FloatArray]:
            if is_complete:
                return mine.sum(axis=1)[:, None], theirs.sum(axis=1)[None]
            return mine @ other.called.T, own.called @ theirs.T

        distances = np.add(*sums(own.squares, other.squares)) / 2 - own.shares @ other.shares.T
        diversity = np.minimum(*sums(own.heterozygosity, other.heterozygosity))
        expected = diversity * (1 / own.ploidies[:, None] + 1 / other.ploidies) / 2
        n_loci = own.called.shape[1] if is_complete else own.called @ other.called.T
        return np.maximum(distances, 0), expected, np.broadcast_to(n_loci, distances.shape)


def close_relatives(table: CategoricalTable) -> Relatives:
    """The pairs that are closer than second-degree relatives, and than chance would bring any pair."""
    if table not in _found:
        columns, n = genotype_columns(table), table.n_rows
        most = int(np.clip(_LOCI_TIMES_PAIRS / (n * n / 2), _FEWEST_LOCI, _MOST_LOCI))
        columns = varied_loci(table, columns, most) if 3 < n <= MOST_ROWS else columns[:0]
        alleles = Alleles.of(table, columns) if len(columns) else None
        _found[table] = _search(alleles) if alleles and alleles.ploidies.max() > 1 else _NONE
    return _found[table]


def representatives(table: CategoricalTable) -> IntArray:
    """For each row, the row that stands for its family: for itself, its relatives, and theirs.

    With few loci only some pairs of siblings stand out from chance, and the others are reached through them.
    The row with the most calls is preferred.
    """
    relatives, n = close_relatives(table), table.n_rows
    chosen, related = np.arange(n), np.union1d(relatives.first, relatives.second)
    if not len(related):
        return chosen
    pairs = sparse.csr_matrix((np.ones(len(relatives.first), bool), relatives[:2]), (n, n))
    near, weights = pairs + pairs.T, input_rows(table).weights
    n_calls = np.array([np.count_nonzero(table.stored[row] >= 0) for row in related])
    ranks = canonical_ranks(table.stored, table.levels.counts)[related]
    is_settled = weights == 0
    for row in related[np.lexsort((-weights[related], ranks, -n_calls))].tolist():
        if not is_settled[row]:
            own = near[row].indices
            family = np.union1d(own, near[own].indices)
            chosen[family[~is_settled[family]]], is_settled[family] = row, True
    return chosen


def _search(alleles: Alleles) -> Relatives:
    # In canonical order, so that the probes are the same in any order of the rows.
    order = np.argsort(canonical_ranks(alleles.rows.codes, alleles.rows.n_levels), kind="stable")
    samples, n = _samples(alleles, order), len(order)
    probes = np.unique(np.linspace(0, n - 1, _PROBES).astype(np.int64))
    distances, expected, n_loci = samples.compare(probes, slice(None))
    is_pair = (n_loci > 0) & (probes[:, None] != np.arange(n))
    if not is_pair.any():
        return _NONE
    usual = float(np.median(distances[is_pair] / n_loci[is_pair]))
    is_inbred = np.median(expected[is_pair] / n_loci[is_pair]) < _INBRED_BELOW * usual
    scores = _scores(distances, expected)[is_pair]
    least_score = _chance_spread(scores[scores > 0]) * -ndtri(_FALSE_ALARMS / (n * (n - 1) / 2))

    def block(_: None, start: int) -> Relatives:
        distances, expected, n_loci = samples.compare(slice(start, start + _ROWS_IN_BLOCK), slice(start, n))
        if is_inbred:  # heterozygosity says nothing, and only the same line can be told
            expected = usual * n_loci
            is_close = (distances < _SAME_LINE_WITHIN * expected) & (n_loci >= _LOCI_FOR_LINES)
        else:
            is_close = distances < (1 - _FIRST_DEGREE_FROM) * expected
        pairs = np.nonzero(np.triu(is_close, 1))
        distances, expected, n_loci = distances[pairs], expected[pairs], n_loci[pairs]
        kept = is_inbred | (_scores(distances, expected) > least_score)
        first, second = np.sort(order[start + np.array(pairs)], axis=0)
        found = first, second, 1 - distances.astype(np.float64) / expected, n_loci.astype(np.int64)
        return Relatives(*(values[kept] for values in found))

    parts = run_tasks(block, None, range(0, n, _ROWS_IN_BLOCK), description="Looking for relatives")
    found = Relatives(*map(np.concatenate, zip(*parts, strict=True)))
    ranks = np.lexsort((found.second, found.first, -found.relatedness))
    return Relatives(*(values[ranks] for values in found))


def _scores(distances: FloatArray, expected: FloatArray) -> FloatArray:
    """About normal around 0 for unrelated pairs, as the signed root of a Poisson deviance is.

    The evidence is in the heterozygous loci, so samples of a population with hardly any score little.
    """
    ratios = np.divide(distances, expected, out=np.ones(distances.shape), where=expected > 0)
    deviances = 2 * expected * np.maximum(xlogy(ratios, ratios) - ratios + 1, 0)
    return np.sign(1 - ratios) * np.sqrt(deviances)


def _chance_spread(positive_scores: FloatArray) -> float:
    """The standard deviation of unrelated pairs' scores. Linkage widens it, so it is read from the table.

    Pairs from two populations score below 0, so only the upper half shows it.
    """
    if len(positive_scores) < 100:  # too few to show it: that of unlinked SNPs
        return 0.7
    spread = np.inf
    for _ in range(3):  # large families would pass for a wide spread, so what lies far out is left out
        spread = float(np.median(positive_scores[positive_scores < 3 * spread]) / ndtri(0.75))
    return max(0.25, spread)


def _samples(alleles: Alleles, order: IntArray) -> _Samples:
    rows, ploidies = alleles.rows.take(order), alleles.ploidies
    squares = alleles.shares.multiply(alleles.shares) @ np.ones(len(alleles.names))
    heterozygosity = (1 - squares) * ploidies / np.maximum(ploidies - 1, 1)
    called, squares, heterozygosity, copies = (
        np.append(values, [0, 0]).astype(np.float32)[rows.categories]
        for values in (ploidies > 0, squares, heterozygosity, ploidies)
    )
    shares = np.zeros((len(order), len(alleles.names)), np.float32)
    for own, categories in zip(shares, rows.categories, strict=True):
        own[:] = np.bincount(categories, minlength=rows.n_categories + 2)[:-2] @ alleles.shares
    mean_ploidies = np.maximum(copies.sum(axis=1) / np.maximum(called.sum(axis=1), 1), 1)
    return _Samples(shares, called, squares, heterozygosity, mean_ploidies)
