import numpy as np
import pytest

from catclust.data import counting
from catclust.data.levels import offsets_of


@pytest.mark.parametrize("n_levels", [[8], [1, 0, 8, 3], [2] * 16, [4] * 33, [9, 2]])
@pytest.mark.parametrize("tallied_from", [0, 10**9])
def test_counts_equal_the_definition(n_levels, tallied_from, monkeypatch):
    monkeypatch.setattr(counting, "_TALLIED_FROM", tallied_from)
    monkeypatch.setattr(counting, "_ROWS_PER_BLOCK", 1700)
    rng, offsets = np.random.default_rng(0), offsets_of(np.array(n_levels))
    codes = rng.integers(-2, n_levels, (2000, len(n_levels)), np.int8)
    codes[:1500, 0] = n_levels[0] - 1  # more than a byte can count
    labels, weights = rng.integers(-1, 2, 2000), rng.choice([1, 0, 2.5], 2000, p=[0.8, 0.1, 0.1])
    expected = np.zeros((3, offsets[-1]))
    for i, j in np.argwhere((codes >= 0) & (labels >= 0)[:, None]):
        expected[labels[i], offsets[j] + codes[i, j]] += weights[i]
    np.testing.assert_array_equal(counting.count_levels(codes, offsets, weights, labels, 3), expected)
