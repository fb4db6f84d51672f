import numpy as np
import pytest
from hypothesis import given
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

from catclust.tree import linkage as module
from catclust.tree.linkage import LINKAGES, linkage, with_repeats
from tests.naive import tree as naive
from tests.support import code_arrays


def scipy_tree(distances, method):
    return hierarchy.linkage(np.sqrt(distances) if method == "ward" else distances, method)


@pytest.mark.parametrize("method", LINKAGES)
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_without_ties_it_is_scipys_tree(method, dtype, monkeypatch):
    monkeypatch.setattr(module, "_UPDATES_PER_CALL", 20_000)  # several calls of the kernel
    distances = pdist(np.random.default_rng(0).normal(size=(400, 5)), "sqeuclidean")
    tree = linkage(distances.astype(dtype), np.ones(400), method)
    np.testing.assert_allclose(tree, scipy_tree(distances, method), rtol=1e-5)


@pytest.mark.parametrize("method", LINKAGES)
@given(code_arrays(max_rows=9))
def test_with_ties_each_merge_is_a_minimum(method, codes):
    square, weights = squareform(pdist(codes, "hamming")), 0.5 + np.arange(len(codes)) % 3
    tree = linkage(squareform(square), weights, method)
    assert hierarchy.is_valid_linkage(tree) and (np.diff(tree[:, 2]) >= 0).all()
    for height, (pair, distances) in zip(tree[:, 2], naive.steps(tree, square, weights, method), strict=True):
        assert [distances[pair], height] == pytest.approx([min(distances.values())] * 2, abs=1e-7)
        if method in ("single", "complete"):  # no rounding, so the tie rule shows exactly
            assert pair == min(distances, key=lambda other: (distances[other], other))


@pytest.mark.parametrize("method", LINKAGES)
def test_weights_are_repeated_rows(method):
    rng = np.random.default_rng(1)
    points, repeats = rng.normal(size=(30, 3)), rng.integers(1, 5, size=30)
    rows = rng.permutation(np.repeat(np.arange(30), repeats))
    tree = with_repeats(linkage(pdist(points, "sqeuclidean"), repeats, method), rows)
    expected = scipy_tree(pdist(points[rows], "sqeuclidean"), method)
    np.testing.assert_allclose(hierarchy.cophenet(tree), hierarchy.cophenet(expected), atol=1e-9)
    np.testing.assert_array_equal(tree[-29:, 3], expected[-29:, 3])


def test_one_leaf():
    tree = linkage(np.empty(0), np.ones(1), "average")
    assert with_repeats(tree, np.zeros(3, int)).tolist() == [[0, 1, 0, 2], [2, 3, 0, 3]]


def test_distances_of_the_wrong_length_never_reach_the_kernel():
    with pytest.raises(ValueError, match="2 distances do not belong to 3 leaves"):
        linkage(np.ones(2), np.ones(3), "single")
