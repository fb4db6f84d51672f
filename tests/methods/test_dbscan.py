import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import squareform
from sklearn.cluster import DBSCAN

from catclust import CatclustError, HammingDBSCAN, ari
from tests.naive.distance import condensed
from tests.support import code_arrays, planted, with_nan


@given(code_arrays(), st.sampled_from([0.01, 0.25, 0.5]), st.integers(1, 4))
def test_core_rows_and_outliers_equal_those_of_the_full_matrix(codes, radius, min_samples):
    codes[:, 0] = np.abs(codes[:, 0])  # no empty rows
    expected = DBSCAN(radius, min_samples=min_samples, metric="precomputed").fit(squareform(condensed(codes)))
    model, core = HammingDBSCAN(radius=radius, min_samples=min_samples), expected.core_sample_indices_
    if not len(core):
        with pytest.raises(CatclustError, match="Raise radius"):
            model.fit(with_nan(codes))
        return
    labels = model.fit_predict(with_nan(codes))
    assert ari(expected.labels_[core], labels[core]) == 1
    np.testing.assert_array_equal(labels == -1, expected.labels_ == -1)


@pytest.mark.parametrize("noise", [0.05, 0.3])
def test_the_default_radius_follows_the_data(noise):
    data, truth = planted((150, 100, 80), n_columns=24, n_levels=4, noise=noise)
    model = HammingDBSCAN().fit(data)
    assert ari(truth, model.nearest_) > 0.98
    assert noise / 2 < model.radius_ < 3 * noise


def test_too_many_neighbours_are_refused(monkeypatch):
    monkeypatch.setenv("CATCLUST_MEMORY_GB", "0.001")
    with pytest.raises(CatclustError, match="neighbourhoods of 500 distinct rows would need"):
        HammingDBSCAN(radius=1).fit(np.arange(500)[:, None])
