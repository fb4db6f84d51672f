import numpy as np
import pytest

from catclust.data import sorting


@pytest.mark.parametrize("n_keys", [1, 2, 255, 256, 1000])
@pytest.mark.parametrize("bounds", [(0, 5), (-(2**63), 2**63 - 1), (-(2**61), 3), (2**62, 2**62 + 99)])
def test_the_order_is_that_of_a_stable_sort(n_keys, bounds, monkeypatch):
    monkeypatch.setattr(sorting, "_KEYS_AT_ONCE", 7)
    rng = np.random.default_rng(0)
    # Many keys are equal, or differ only in the bits that are given up.
    keys = rng.choice([*bounds, *rng.integers(*bounds, 20)], n_keys) ^ rng.integers(4, size=n_keys)
    np.testing.assert_array_equal(sorting.sorting_order(keys), np.argsort(keys, kind="stable"))


def test_ranks_are_those_of_dictionary_order(monkeypatch):
    monkeypatch.setattr(sorting, "_KEYS_AT_ONCE", 7)
    codes = (np.random.default_rng(0).random((500, 90)) < 0.02).astype(np.int8) * 3 - 1
    expected = np.unique(codes, axis=0, return_inverse=True)[1].ravel()
    np.testing.assert_array_equal(sorting.canonical_ranks(codes, np.full(90, 3)), expected)
