import numpy as np
import pytest
from hypothesis import given

from catclust.data.patterns import Patterns
from catclust.distance import coordinates
from catclust.distance.indicators import hamming_square
from catclust.distance.packed import pack
from tests.support import code_arrays


@given(code_arrays())
def test_products_give_the_bits_that_packing_gives(codes):
    for own in (codes.astype(np.int8), np.maximum(codes, 0).astype(np.int8)):
        rows = Patterns(own, np.ones(len(own)), own.max(axis=0).astype(np.int64) + 1)
        np.testing.assert_array_equal(
            hamming_square(rows), pack(own, rows.n_levels).between(np.arange(len(own)))
        )


@pytest.mark.parametrize("n_rows", [1, 10, 23])
def test_products_by_tiles_are_the_whole_product(n_rows, monkeypatch):
    monkeypatch.setattr(coordinates, "_TILE", 5)
    monkeypatch.setattr(coordinates, "_STRIP", 3)
    points, products = np.random.default_rng(0).integers(9, size=(n_rows, 4)), np.zeros((n_rows, n_rows))
    coordinates.add_products(points.astype(np.float32), products)
    np.testing.assert_array_equal(coordinates.mirrored(products), points @ points.T)
