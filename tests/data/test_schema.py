import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given

from catclust import CatclustError
from catclust.data.patterns import distinct_rows
from catclust.data.schema import Schema
from catclust.data.table import as_table
from tests.support import code_arrays, with_nan

FITTED = {"pet": ["cat", "dog", None], "n": [1, 2, 2], "old": [True, False, True]}


def encode(new, fitted=FITTED, missing="ignore"):
    schema = Schema.of(distinct_rows(as_table(fitted, missing=missing)), missing == "category")
    return schema.encode(as_table(new)).tolist()


@given(code_arrays())
def test_any_part_of_the_fitted_rows_gets_their_codes(codes):
    data = with_nan(codes)
    for missing in ("ignore", "category"):
        assert encode(data[1::2], data, missing) == as_table(data, missing=missing).codes[1::2].tolist()


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_columns_match_by_name_and_extra_ones_are_ignored(frame):
    assert encode(frame({"old": [True], "extra": [0], "n": [2], "pet": ["cat"]})) == [[0, 1, 1]]


def test_without_names_columns_match_by_position():
    assert encode([["dog", 1, False]]) == [[1, 0, 0]]
    assert encode({"b": ["y"], "a": ["x"]}, [["y", "w"], ["z", "x"]]) == [[0, 1]]
    with pytest.raises(CatclustError, match="X has 2 features"):
        encode([["dog", 1]])


def test_an_absent_column_is_named_with_its_likely_spelling():
    with pytest.raises(CatclustError, match=r"lack the column 'pet'.*Did you mean 'Pets'"):
        encode({"Pets": ["cat"], "n": [1], "old": [True]})


def test_missing_and_unseen_cells():
    new = [["fish", None, True], [None, 3, True]]
    assert encode(new) == [[-2, -1, 1], [-1, -2, 1]]
    assert encode(new, missing="category") == [[-2, -2, 1], [2, -2, 1]]


def test_labels_match_by_value_before_spelling():
    assert encode([["cat", "2", "TRUE"], ["Cat", "1.0", "false"]]) == [[0, 1, 1], [-2, 0, 0]]
    assert encode([["1"], [1], [1.0]], [[1], ["1"]]) == [[1], [0], [0]]


def test_new_rows_may_have_more_levels_than_the_fitted_codes_could_hold():
    assert encode(np.arange(300)[:, None], [[299], [0]]) == [[0], *[[-2]] * 298, [1]]
