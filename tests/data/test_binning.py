import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from catclust.data.binning import quantile_bins


def test_ties_leave_fewer_bins_but_never_one():
    assert quantile_bins(np.array([0.0] * 90 + list(range(1, 11))), 3).labels == ("up to 0", "over 0")
    assert quantile_bins(np.array([9.0] * 90 + [1, 2, 3, np.nan]), 3).labels == ("up to 3", "over 3")


@given(st.lists(st.tuples(st.floats(-1e9, 1e9), st.integers(1, 4)), min_size=1), st.integers(2, 6))
def test_weights_are_repeated_rows_and_no_bin_is_empty(pairs, n_bins):
    numbers, weights = map(np.array, zip(*pairs, strict=True))
    bins = quantile_bins(numbers, n_bins, weights.astype(float))
    assert bins == quantile_bins(np.repeat(numbers, weights), n_bins)
    assert len(set(bins.codes(numbers))) == len(set(bins.labels)) == len(bins.edges) + 1 <= n_bins
