import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from catclust import CatclustError, Rock, ari
from catclust.methods.rock.links import count_links, cut_merges, merge_by_links
from tests.naive import rock as naive
from tests.support import code_arrays, patterns_of, planted, with_nan


@given(code_arrays(max_rows=18), st.sampled_from([0.2, 0.4, 0.6]))
def test_links_and_merges_equal_the_definition(codes, radius):
    patterns = patterns_of(with_nan(codes), 1 + np.arange(len(codes)) % 5 // 3 * 2)
    links, expected = count_links(patterns, radius), naive.links(patterns, radius)
    np.testing.assert_array_equal(np.triu(links, 1), expected)
    merges = merge_by_links(links, patterns.weights, 1 + 2 * radius)
    assert merges.tolist() == naive.merges(expected, patterns.weights, 1 + 2 * radius)


def test_links_span_several_words_and_take_fractional_weights():
    data = planted((90, 60), noise=0.5)[0]
    whole = patterns_of(data, 1 + np.arange(150) % 2)
    np.testing.assert_array_equal(np.triu(count_links(whole, 0.5), 1), naive.links(whole, 0.5))
    nearly = whole.take(slice(None), whole.weights + 1e-5)
    np.testing.assert_allclose(np.triu(count_links(nearly, 0.5), 1), naive.links(whole, 0.5), rtol=1e-3)


def test_small_groups_do_not_count_as_clusters():
    merges, weights = np.array([[0, 1], [2, 3], [0, 2], [0, 4]]), np.array([2.0, 2, 2, 2, 1, 1])
    assert cut_merges(merges, weights, 2, min_size=3).tolist() == [0, 0, 1, 1, -1, -1]
    assert cut_merges(merges, weights, 2, min_size=0).tolist() == [0, 0, 0, 0, 0, 1]
    assert cut_merges(merges, weights, 3, min_size=3).tolist() == [0, 0, 1, 2, -1, -1]


def test_clusters_without_links_stay_apart_and_lone_rows_are_outliers():
    data, truth = planted(n_levels=6, noise=0.05)
    model = Rock(2, theta=0.5).fit(np.vstack([data, np.full(12, 9)]))
    assert ari(truth, model.nearest_[:-1]) == 1
    assert model.status_[-1] == "outlier"
    assert "No links remained between 3 clusters" in model.notes_[0]


def test_defaults_find_planted_groups():
    data, truth = planted((600, 400, 300), n_columns=20, noise=0.3)
    assert ari(truth, Rock().fit(data).nearest_) > 0.95


def test_a_table_that_is_too_large_is_refused(monkeypatch):
    monkeypatch.setenv("CATCLUST_MEMORY_GB", "0.001")
    with pytest.raises(CatclustError, match="links between all pairs of 500 distinct rows would need"):
        Rock().fit(np.arange(500)[:, None])
