import numpy as np
import pytest
from hypothesis import given
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

from catclust.tree import points
from catclust.tree.linkage import linkage
from tests.naive import tree as naive
from tests.support import code_arrays


@pytest.mark.parametrize("n_dimensions", [1, 4, 7])
def test_without_ties_it_is_the_tree_of_the_distances(n_dimensions, monkeypatch):
    monkeypatch.setattr(points, "_CHAIN_FROM", 0)
    rng = np.random.default_rng(0)
    places, weights = rng.normal(size=(n_dimensions, 300)).astype(np.float32), rng.random(300) + 0.5
    expected = linkage(pdist(places.T, "sqeuclidean"), weights, "average")
    np.testing.assert_allclose(points.average_linkage(places, weights), expected, rtol=1e-3)


@given(code_arrays(max_rows=9))
def test_with_ties_each_merge_is_a_minimum(codes):
    square, weights = squareform(pdist(codes, "sqeuclidean")), 0.5 + np.arange(len(codes)) % 3
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(points, "_CHAIN_FROM", 0)
        tree = points.average_linkage(codes.T, weights)
    assert hierarchy.is_valid_linkage(tree) and (np.diff(tree[:, 2]) >= 0).all()
    steps = naive.steps(tree, square, weights, "average")
    for height, (pair, distances) in zip(tree[:, 2], steps, strict=True):
        assert [distances[pair], height] == pytest.approx([min(distances.values())] * 2, rel=1e-5, abs=1e-7)
