"""The tree of the report: the method's own, or one grown as a check."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from catclust.data.table import CategoricalTable
from catclust.explain.summary import Summary
from catclust.explain.wording import Wording, percent
from catclust.methods.base import CategoricalClusterer
from catclust.methods.ensemble.base import EnsembleClusterer
from catclust.methods.hierarchical import HierarchicalClustering
from catclust.methods.tree_base import most_clusters, recut
from catclust.report.row_data import id_texts
from catclust.report.tables import MOST_GROUPS
from catclust.runtime.arrays import Array, BoolArray, IntArray
from catclust.views.colours import colouring, cross_counts
from catclust.views.selection import at_random, part_of, selection_words, some_columns, usable_rows
from catclust.views.trees import Outline, height_name, ordered_dissimilarity, outline, tree_of

_MOST_CHECKED_ROWS, _MOST_CHECKED_COLUMNS = 1000, 5000
_MOST_TIPS, _COLLAPSED_TIPS = 120, 48
_FEWEST_CUTS, _MOST_CUTS = 15, 40
_MOST_HEAT_ROWS = 300


@dataclass(frozen=True, eq=False)
class TreeView:
    """A tree beside the groups of the report."""

    tree_model: CategoricalClusterer  # the fitted model whose tree it is
    rows: IntArray  # the table's row for each of the tree_model's
    labels: IntArray  # the report's group for each of them
    table: CategoricalTable
    truth: Array | None
    n_clusters: int
    is_check: bool
    selection: str  # see `selection_words`

    @cached_property
    def outline(self) -> Outline:
        """The top of the tree."""
        tree = tree_of(self.tree_model, _MOST_TIPS)
        return outline(tree, _MOST_TIPS if len(tree.children) < _MOST_TIPS else _COLLAPSED_TIPS, self.labels)

    @property
    def cuts(self) -> list[int]:
        """The numbers of branches that the slider offers."""
        most = most_clusters(self.tree_model)
        usual = range(1, min(most, _MOST_CUTS, max(_FEWEST_CUTS, self.n_clusters + 5)) + 1)
        return sorted({*usual, min(most, self.n_clusters)})

    @property
    def n_heat_rows(self) -> int:
        """The rows in the heat map, which only an ensemble has."""
        n_rows = int(np.count_nonzero(self.outline.row_tips >= 0))
        return min(n_rows, _MOST_HEAT_ROWS) if isinstance(self.tree_model, EnsembleClusterer) else 0

    def data(self, held: IntArray) -> dict[str, object]:
        """What tree.js draws, given the rows that the page holds."""
        top, shown = self.outline, np.isin(self.rows, held)
        firsts, sizes = top.tip_rows()
        heat = None
        if self.n_heat_rows:
            rows, square = ordered_dissimilarity(self.tree_model, top.row_ranks, self.n_heat_rows)
            heat = {"groups": self.labels[rows], "percent": (100 * square).round().astype(np.int64)}
        return {
            "children": top.children,
            "heights": top.heights,
            "positions": top.positions,
            "heightName": height_name(self.tree_model),
            "names": id_texts(self.table.ids, self.rows[firsts]),
            "sizes": sizes,
            "known": self._known(),
            "groups": self._by_group(top.row_tips, top.n_tips),
            "rows": np.searchsorted(held, self.rows[shown]),
            "tips": top.row_tips[shown],
            "cuts": [self._cut(count, shown) for count in self.cuts],
            "heat": heat,
        }

    def _known(self) -> list[str] | None:
        """The commonest known label of each tip, with its share unless all rows have it."""
        if self.truth is None:
            return None
        top, known = self.outline, colouring(self.truth[self.rows], len(self.rows), as_groups=False)
        counts = cross_counts(top.row_tips, top.n_tips, known.codes, known.n_classes)
        names, shares = id_texts(known.names, counts.argmax(axis=1)), counts.max(axis=1) / counts.sum(axis=1)
        return [
            f"{percent(share)} {name}" if share < 1 else name
            for name, share in zip(names, shares, strict=True)
        ]

    def _by_group(self, parts: IntArray, n_parts: int) -> IntArray:
        """The rows of each part in each of the largest groups, and last in none of them."""
        n_groups = min(self.n_clusters, MOST_GROUPS)
        return cross_counts(parts, n_parts, np.where(self.labels < n_groups, self.labels, -1), n_groups)

    def _cut(self, count: int, shown: BoolArray) -> dict[str, object]:
        """A branch gets the colour of the group that it matches, or else one that no group has."""
        branches, top = recut(self.tree_model, count), self.outline
        groups = self._by_group(branches, count)
        colours = np.full(count, -1)
        # `linear_sum_assignment` would do, but takes a while to import. A merit of 0 would forbid a pair.
        shared = groups[:, :-1]
        merits = 1 + shared + (shared / (groups.sum() + 1)) ** 2  # on a tie, the larger overlaps are matched
        matched, partners = min_weight_full_bipartite_matching(csr_array(merits), maximize=True)
        colours[matched] = np.where(groups[matched, partners] > 0, partners, -1)
        colours[colours < 0] = self.n_clusters + np.arange(np.count_nonzero(colours < 0))
        return {
            "k": count,
            "branches": branches[shown],
            "nodes": top.node_classes(cross_counts(top.row_tips, top.n_tips, branches, count)),
            "colours": colours,
            "groups": groups[:_MOST_CUTS],
        }


def tree_view(model: CategoricalClusterer, table: CategoricalTable, summary: Summary) -> TreeView | None:
    """None if the rows are too alike to make a tree."""
    tree_model, rows, selection = model, np.arange(table.n_rows), ""
    if not hasattr(model, "_fitted_tree"):  # a model file does not keep it either
        rows = at_random(usable_rows(table), _MOST_CHECKED_ROWS)
        columns = some_columns(table, _MOST_CHECKED_COLUMNS)
        # Ward copes better with noisy answers. For sequences, average linkage keeps heights as distances.
        linkage = "average" if Wording.of(table).has_sites else "ward"
        tree_model = HierarchicalClustering(1, linkage=linkage).fit(part_of(table, rows, columns))
        selection = selection_words(table, len(rows), len(columns))
    if most_clusters(tree_model) < 2:
        return None
    return TreeView(
        tree_model,
        rows,
        model.labels_[rows],
        table,
        summary.truth,
        summary.n_clusters,
        tree_model is not model,
        selection,
    )
