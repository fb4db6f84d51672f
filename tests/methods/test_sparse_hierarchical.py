import tracemalloc
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given

from catclust import CatclustError, HierarchicalClustering, SparseHierarchical
from catclust.data.patterns import Patterns
from catclust.explain.scores import classification_rate
from catclust.methods.sparse_hierarchical import kernels
from catclust.methods.sparse_hierarchical.rule import WeightedNeighbourRule
from catclust.methods.sparse_hierarchical.weights import column_weights, soft_threshold
from tests.naive import ensemble as naive
from tests.support import code_arrays, patterns_of, planted


@given(code_arrays(max_rows=10))
def test_kernels_equal_the_definitions(codes):
    codes, n = codes.astype(np.int8), len(codes)
    units, weights = np.arange(codes.shape[1], dtype=np.int32) % 4, 1.0 + np.arange(n)
    pairs = list(combinations(range(n), 2))
    expected = np.array([naive.weighted_distance(codes[i], codes[k], units) for i, k in pairs])
    distances = np.empty(len(pairs), np.float32)
    for start, stop in ((0, 1), (1, n)):
        kernels.fill_condensed(codes, units, start, stop, distances)
    np.testing.assert_allclose(distances, expected, rtol=1e-6)

    support = np.zeros(codes.shape[1])
    squares = kernels.add_support(codes, weights, units, 0, n, support)
    terms = expected * [weights[i] * weights[k] for i, k in pairs]
    mismatches = [(codes[i] != codes[k]) & (codes[i] >= 0) & (codes[k] >= 0) for i, k in pairs]
    np.testing.assert_allclose([squares, *support], [terms @ expected, *(terms @ np.array(mismatches))])


@pytest.mark.parametrize("l1_bound", [1.5, 2.5, 9])
def test_weights_equal_those_from_the_whole_matrix(l1_bound):
    rows = planted((15, 15), noise=0.5)[0][[*range(30), 0, 0, 20]]
    weights, objective = column_weights(patterns_of(rows), l1_bound)
    expected, expected_objective = naive.sparse_weights(rows, l1_bound)
    np.testing.assert_allclose(weights, expected, atol=0.003)
    assert objective == pytest.approx(expected_objective, rel=0.003)


def test_columns_that_tie_at_the_top_share_the_weight():
    np.testing.assert_allclose(soft_threshold(np.array([3.0, 3, 3, 3, 1]), 1.1), [0.5, 0.5, 0.5, 0.5, 0])


def test_new_rows_are_compared_on_the_weighted_columns():
    rule = WeightedNeighbourRule(
        np.array([[0, 0, 0], [1, 0, 1], [1, 1, 1]], np.int8), np.arange(3), np.array([1.0, 0, 0])
    )
    rows = np.array([[0, 1, 1], [1, -2, 0], [1, 1, 1]], np.int8)
    assert rule.assign(Patterns(rows, np.ones(3), np.full(3, 2))).labels.tolist() == [0, 1, 2]


@pytest.mark.parametrize("l1_bound", [3.0, "gap"])
def test_groups_hidden_among_noise_columns_are_found(l1_bound):
    rng = np.random.default_rng(0)
    truth = np.repeat(np.arange(3), 12)
    rows = np.hstack([np.tile(truth[:, None], 8), rng.choice(2, size=(36, 600))])
    model = SparseHierarchical(3, l1_bound=l1_bound).fit(rows)
    assert classification_rate(truth, HierarchicalClustering(3).fit_predict(rows)) < 0.8
    assert classification_rate(truth, model.labels_) == 1
    assert set(np.argsort(model.column_weights_)[-8:]) == set(range(8))


def test_the_pairs_by_columns_matrix_is_never_built():
    rows = planted((50, 50), n_columns=1000)[0]
    SparseHierarchical(2).fit(rows[:5])  # so that loading the kernels is not counted
    tracemalloc.start()
    SparseHierarchical(2).fit(rows)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4950 * 1000 / 2


def test_a_bound_below_one_is_refused():
    with pytest.raises(CatclustError, match="l1_bound"):
        SparseHierarchical(l1_bound=0.5).fit(planted()[0])
