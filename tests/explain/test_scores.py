from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import squareform
from sklearn import metrics

from catclust import CatclustError, ari, classification_rate, confusion_table, nmi, silhouette
from tests.naive.distance import condensed
from tests.support import code_arrays, planted, with_nan

rows = st.lists(st.tuples(st.integers(0, 3), st.integers(-1, 3), st.integers(1, 3)), min_size=1, max_size=20)


@given(rows)
def test_weighted_scores_equal_those_of_repeated_rows(rows):
    truth, labels, weights = np.array(rows).T
    repeated = np.repeat(truth, weights), np.repeat(labels, weights)
    best = max(np.mean(np.array(match)[repeated[0]] == repeated[1]) for match in permutations(range(4)))
    assert classification_rate(truth, labels, sample_weight=weights) == pytest.approx(best)
    assert ari(truth, labels, sample_weight=weights) == pytest.approx(metrics.adjusted_rand_score(*repeated))
    assert nmi(truth, labels, sample_weight=weights) == pytest.approx(
        metrics.normalized_mutual_info_score(*repeated), abs=1e-9
    )


@pytest.mark.parametrize("score", [classification_rate, ari, nmi])
def test_unknown_classes_are_left_out_and_small_weights_only_scale(score):
    expected = score(["a", "a", 1, 1, 1], [0, 0, 0, 1, 1])
    assert score(["a", None, "a", 1, "", 1, 1, np.nan], [0, 2, 0, 0, 1, 1, 1, 0]) == expected
    assert score(["a", "a", 1, 1, 1], [0, 0, 0, 1, 1], sample_weight=[0.2] * 5) == pytest.approx(expected)


def test_confusion_table_uses_the_labels_given():
    table = confusion_table(["dog", "cat", "cat", None], [0, -1, 0, 0])
    assert table.to_dict() == {-1: {"cat": 1, "dog": 0}, 0: {"cat": 1, "dog": 1}}


@pytest.mark.parametrize(
    ("truth", "labels", "message"),
    [
        ([1, 2], [0], "one per row"),
        ([None], [0], "No row has a known label"),
        ([1], [None], "Write -1"),
        (np.ones((2, 2)), [0, 1], "one value per row"),
    ],
)
def test_bad_labels(truth, labels, message):
    with pytest.raises(CatclustError, match=message):
        ari(truth, labels)


@given(code_arrays(min_rows=5))
def test_silhouette_equals_scikit_learn_on_repeated_rows(codes):
    codes[:, 0] = np.abs(codes[:, 0])  # no empty rows
    labels, weights = np.arange(len(codes)) % 4 - 1, 1 + np.arange(len(codes)) % 3
    kept = np.repeat(np.arange(len(codes)), weights * (labels >= 0))
    expected = metrics.silhouette_score(
        squareform(condensed(codes[kept])), labels[kept], metric="precomputed"
    )
    assert silhouette(with_nan(codes), labels, sample_weight=weights) == pytest.approx(expected, abs=1e-9)


def test_sampled_silhouette_is_close_and_ignores_row_order():
    data, labels = planted((12_000, 8_000), n_columns=20, noise=0.4)
    exact = silhouette(data, labels)
    data[0, 0] = np.nan
    assert silhouette(data, labels) == pytest.approx(exact, abs=0.01)
    assert silhouette(data, labels) == silhouette(data[::-1], labels[::-1])


def test_silhouette_needs_two_clusters():
    assert np.isnan(silhouette([["a"], ["b"]], [0, 0]))
    assert np.isnan(silhouette([["a"], ["b"]], [-1, -1]))
