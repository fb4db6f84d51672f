import itertools

import numpy as np
import pytest
from scipy.cluster.hierarchy import cophenet
from scipy.spatial.distance import squareform

import catclust
from catclust.views.trees import ordered_dissimilarity, outline, tree_of
from tests.support import planted


def paths_to_root(children):
    parents = {
        child: node for node, pair in enumerate(children.tolist(), len(children) + 1) for child in pair
    }
    paths = [[leaf] for leaf in range(len(children) + 1)]
    for path in paths:
        while path[-1] in parents:
            path.append(parents[path[-1]])
    return paths


@pytest.mark.parametrize("max_tips", [2, 7, 30, 200])
@pytest.mark.parametrize("linkage", ["single", "ward"])
def test_an_outline_is_the_top_of_the_tree_without_crossings(max_tips, linkage):
    rows, _ = planted()
    model = catclust.HierarchicalClustering(3, linkage=linkage).fit(rows)
    top = outline(tree_of(model, max_tips), max_tips, model.labels_)
    assert top.n_tips == min(max_tips, len(rows))
    paths, heights = paths_to_root(top.children), squareform(cophenet(model.linkage_matrix_))
    for first, second in itertools.combinations(range(len(rows)), 2):
        up, other = paths[top.row_tips[first]], paths[top.row_tips[second]]
        meeting = top.heights[next(node for node in up if node in other)]
        assert meeting >= heights[first, second] if up is other else meeting == heights[first, second]
    for node in range(len(top.heights)):
        below = [tip for tip, path in enumerate(paths) if node in path]
        assert below == list(range(below[0], below[-1] + 1))
        assert below[0] <= top.positions[node] <= below[-1]


@pytest.mark.parametrize("n_rows", [2, 3, 25])
def test_midpoint_rooting_keeps_distances_and_balances_the_tree(n_rows):
    found = catclust.neighbour_joining(planted((n_rows,), n_columns=40, noise=0.5)[0])
    tree = tree_of(found, n_rows)
    before, after = paths_to_root(found.children), paths_to_root(tree.children)
    lengths, longest = np.maximum(found.lengths, 0), 0
    for a, b in itertools.combinations(range(n_rows), 2):
        distance = lengths[list(set(before[a]) ^ set(before[b]))].sum()
        meeting = next(node for node in after[a] if node in after[b])
        assert 2 * tree.heights[meeting] - tree.heights[[a, b]].sum() == pytest.approx(distance)
        longest = max(longest, distance)
    assert np.ptp(tree.heights) == pytest.approx(longest / 2)


def test_the_heat_map_has_the_ensembles_numbers_with_groups_together():
    rows, _ = planted()
    rows[4] = np.nan
    model = catclust.EnsembleClustering(3, n_members=10).fit(rows)
    chosen, square = ordered_dissimilarity(model, outline(tree_of(model, 2), 2, model.labels_).row_ranks, 40)
    assert (len(set(chosen)), 4 in chosen) == (40, False)
    assert np.count_nonzero(np.diff(model.labels_[chosen])) == 2
    np.testing.assert_array_equal(square, squareform(model.dissimilarity())[np.ix_(chosen, chosen)])
