import numpy as np
import pytest
from hypothesis import given
from scipy.spatial.distance import pdist, squareform

import catclust
from catclust.distance.packed import condensed_together, pack
from tests.naive import distance as naive
from tests.support import code_arrays, with_nan


@given(code_arrays(max_columns=150, max_levels=20))
def test_equals_the_definition(codes):
    np.testing.assert_array_equal(catclust.hamming(with_nan(codes)), naive.condensed(codes))


@given(code_arrays(max_columns=150))
def test_a_subspace_is_the_distance_on_its_columns(codes):
    chosen = np.arange(codes.shape[1]) % 3 != 1
    packed = pack(codes, codes.max(axis=0) + 1).subspace(chosen)
    expected = naive.condensed(codes[:, chosen])
    np.testing.assert_array_equal(packed.condensed(), expected)
    np.testing.assert_array_equal(packed.between([0], 1)[0], squareform(expected)[0, 1:])


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_equals_scipy_across_blocks_and_many_levels(n_jobs):
    rows = np.random.default_rng(0).integers([1, 2, 3, 300, 2000], size=(2500, 5))
    np.testing.assert_allclose(catclust.hamming(rows, n_jobs=n_jobs), pdist(rows, "hamming"))


@pytest.mark.parametrize("missing", [0, 0.3])
@pytest.mark.parametrize("most_levels", [2, 4, 9])
def test_a_wide_table_equals_the_definition(missing, most_levels):
    rng = np.random.default_rng(0)
    codes = rng.integers(rng.integers(1, most_levels + 1, size=40_000), size=(6, 40_000)).astype(np.int8)
    codes[1:][rng.random((5, 40_000)) < missing] = -1
    chosen = rng.random(40_000) < 0.5
    packed = pack(codes, codes.max(axis=0) + 1).subspace(chosen)
    expected = squareform(naive.condensed(codes[:, chosen]))
    np.testing.assert_array_equal(squareform(packed.condensed()), expected)
    together = condensed_together([packed.subspace(~chosen), packed], np.float64)
    np.testing.assert_array_equal(together, [naive.condensed(codes[:, ~chosen]), squareform(expected)])
    np.testing.assert_array_equal(packed.between([5, 0], 1, 4), expected[[5, 0], 1:4])
    np.testing.assert_array_equal(packed.take([4, 2, 3]).condensed(), expected[[4, 4, 2], [2, 3, 3]])


def test_rows_with_nothing_to_compare_are_farthest():
    assert catclust.hamming([["a", None], [None, "b"]]).tolist() == [1.0]


def test_missing_as_a_level():
    assert catclust.hamming([["a", None], ["a", None], ["a", "b"]], missing="category").tolist() == [
        0,
        0.5,
        0.5,
    ]


def test_an_unseen_level_matches_nothing():
    codes = np.array([[0, 0], [0, 1], [-2, -2]], np.int8)
    assert pack(codes, np.array([1, 2])).between([2], 0, 2).tolist() == [[1.0, 1.0]]


def test_a_matrix_that_cannot_fit_is_refused(monkeypatch):
    monkeypatch.setenv("CATCLUST_MEMORY_GB", "0.001")
    with pytest.raises(catclust.CatclustError, match=r"1,000 rows would need 4 MB.*Use fewer rows"):
        catclust.hamming(np.zeros((1000, 1)))


def test_distances_do_not_wait_for_default_column_names():
    table = catclust.CategoricalTable(np.eye(3, dtype=int))
    catclust.hamming(table, missing="category")
    assert "columns" not in vars(table)
    assert table.take([0]).columns == table.columns == ("x0", "x1", "x2")
