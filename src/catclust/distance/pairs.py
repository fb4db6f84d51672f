"""The distances between a table's rows: as a matrix, as a list of pairs, or as a minimum spanning tree."""

import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd

from catclust.data.levels import label_text
from catclust.data.sorting import canonical_ranks
from catclust.data.table import CategoricalTable, TableLike, as_table
from catclust.distance.measure import space_of
from catclust.distance.space import Tally, later_pairs
from catclust.distance.spanning import Links, spanning_tree
from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.checks import flag, number, one_of
from catclust.runtime.docstrings import documented
from catclust.runtime.errors import CatclustError, CatclustWarning
from catclust.runtime.memory import require_memory
from catclust.runtime.parallel import workers
from catclust.runtime.phrases import counted

PAIR_COLUMNS = ("id1", "id2", "distance", "compared")
_ROUNDING = 1e-9  # added to a limit, so that a pair exactly that far apart is within it
_BYTES_PER_PAIR = 100  # in a frame, and on the way there
_SMALLER_FORMS = "Ask for the near pairs (--max) or the spanning tree (--to mst)."


@documented
def distances(
    table: TableLike,
    *,
    metric: str = "hamming",
    counts: bool = False,
    max_distance: float | None = None,
    to: str | None = None,
    missing: str = "ignore",
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Compute the distances between rows, as ``catclust distances`` writes them.

    Two rows are compared on the columns in which both have a value. If there is none, a warning says so, and
    their distance is 1, or NaN as a count. It takes O(n_rows^2) time.

    Parameters
    ----------
    {table}
    metric : {"hamming", "alleles", "jaccard", "gower"}, default="hamming"
        "hamming" is the share of columns that differ. "alleles" is the share of alleles that two genotypes do
        not have in common: 1 - IBS. "jaccard" is the share of the items present in either row that only one
        has. "gower" compares each column by its kind, with its weight.
    counts : bool, default=False
        Give the number of columns, alleles or items that differ, in place of their share.
    max_distance : float, default=None
        Give only the pairs that are at most this far apart.
    to : {"matrix", "long", "mst"}, default=None
        A square matrix; one line per pair; or one line per link of the minimum spanning tree, shortest first.
        By default the matrix, or the long form if there is a `max_distance`.
    {missing}
    {n_jobs}

    Returns
    -------
    pandas.DataFrame
        A matrix has the ids as index and as columns. The other forms have the columns `id1`, `id2`,
        `distance` and `compared`, and need memory only for the pairs that they return.

    See Also
    --------
    hamming : Hamming distances in SciPy's condensed form.
    ThresholdClustering : Clusters at a number of differences.

    References
    ----------
    {Gower 1971}

    Examples
    --------
    >>> distances([list("ACGT"), list("ACGA"), ["T", "C", "A", None]], counts=True, max_distance=1)
       id1  id2  distance  compared
    0    0    1       1.0       4.0
    """
    form = one_of("to", to or ("matrix" if max_distance is None else "long"), ("matrix", "long", "mst"))
    limit = checked_limit(max_distance, flag("counts", counts), form)
    with workers(n_jobs):
        pairs = Pairs(as_table(table, missing=missing), metric, counts)
        ids = pd.Index(list(pairs.table.ids), tupleize_cols=False)
        if form == "matrix":
            return pd.DataFrame(pairs.matrix(), index=ids, columns=ids, copy=False)
        parts, n_pairs = [], 0
        for part in [pairs.tree(limit)] if form == "mst" else pairs.listed(limit):
            parts.append(part)
            n_pairs += len(part.first)
            require_memory(n_pairs * _BYTES_PER_PAIR, f"A list of {n_pairs:,} pairs or more", _SMALLER_FORMS)
    first, second, *values = map(np.concatenate, zip(*parts, strict=True))
    return pd.DataFrame(dict(zip(PAIR_COLUMNS, (ids[first], ids[second], *values), strict=True)))


def checked_limit(limit: float | None, as_counts: bool, form: str) -> float | None:
    """The largest distance to list, if the form is one that lists pairs."""
    if limit is None:
        return None
    if form not in ("long", "mst"):
        raise CatclustError(f"--max leaves pairs out, which {form!r} cannot. Use --to long or --to mst.")
    if number("max_distance (--max)", limit) > 1 and not as_counts:
        raise CatclustError(
            f"max_distance (--max) is {limit:g}, but distances are shares from 0 to 1. "
            "For a number of differences, ask for counts (--counts)."
        )
    return limit + _ROUNDING


class Pairs:
    """The pairs of a table's rows under one metric. Each form warns of pairs with nothing to compare."""

    def __init__(self, table: CategoricalTable, metric: str, as_counts: bool) -> None:
        self.table, self.as_counts = table, as_counts
        self._space = space_of(table, metric, as_counts)

    def matrix(self) -> FloatArray:
        """The square matrix."""
        n = self.table.n_rows
        require_memory(8 * n * n, f"The square matrix of distances between {n:,} rows", _SMALLER_FORMS)
        square = np.empty((n, n))
        for first, tally in self._blocks(are_left_out=False):
            block = tally.distances(self.as_counts)
            square[first : first + len(block), first:] = block
            square[first:, first : first + len(block)] = block.T
        np.fill_diagonal(square, 0)  # an empty row has nothing to compare even with itself
        return square

    def listed(self, limit: float | None) -> Iterator[Links]:
        """Each pair once, in the order of the rows, a few at a time."""
        for first, tally in self._blocks(are_left_out=limit is not None):
            block, wanted = tally.distances(self.as_counts), later_pairs(tally)
            if limit is not None:
                wanted &= (block <= limit) & ~tally.is_blind
            rows, others = np.nonzero(wanted)
            yield Links(first + rows, first + others, block[wanted], tally.compared[wanted])

    def tree(self, limit: float | None) -> Links:
        """The links of the minimum spanning tree, shortest first."""
        order = self.canonical_order()
        links, n_blind, pair = spanning_tree(self._space.take(order), self.as_counts)
        if pair is not None:
            self._warn(n_blind, order[list(pair)].min(), order[list(pair)].max(), are_left_out=True)
        links = links._replace(first=order[links.first], second=order[links.second])
        links = links.take(np.argsort(links.distances, kind="stable"))
        return links if limit is None else links.take(links.distances <= limit)

    def canonical_order(self) -> IntArray:
        """The rows in an order that does not depend on their own, in which to settle ties."""
        return np.argsort(canonical_ranks(self.table.stored, self.table.levels.counts), kind="stable")

    def _blocks(self, are_left_out: bool) -> Iterator[tuple[int, Tally]]:
        n_blind, pair = 0, None
        for first, tally in self._space.blocks("Comparing rows"):
            if not tally.compared.all() and len(blind := np.argwhere(tally.is_blind & later_pairs(tally))):
                n_blind, pair = n_blind + len(blind), pair or (first + blind[0]).tolist()
            yield first, tally
        if pair is not None:
            self._warn(n_blind, pair[0], pair[1], are_left_out)

    def _warn(self, n_pairs: int, first: int, second: int, are_left_out: bool) -> None:
        ids = list(self.table.ids)
        fate = "is left out" if are_left_out else "has no count" if self.as_counts else "is put at distance 1"
        warnings.warn(
            f"There is nothing to compare in {counted(n_pairs, 'pair')} of rows, such as "
            f"{label_text(ids[first])!r} and {label_text(ids[second])!r}: no column has a value in both. "
            f"Such a pair {fate}. --to long gives the number of columns compared for each pair.",
            CatclustWarning,
            stacklevel=4,
        )
