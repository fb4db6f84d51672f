import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import catclust
from tests.support import code_arrays, planted, with_nan


def share(values, level):
    return (values.dropna() == level).mean()


@given(code_arrays())
def test_shares_equal_their_definition(codes):
    frame = pd.DataFrame(with_nan(codes)).add_prefix("q")
    labels = np.arange(1, len(frame) + 1) % 3 - 1
    found = catclust.profiles(frame, labels)
    assert len(found) == frame.nunique().sum() * len(set(labels) - {-1})
    for line in found.itertuples():
        column, inside = frame[line.column], labels == line.cluster
        own, others = share(column[inside], line.level), share(column[~inside], line.level)
        assert line.count == (column[inside] == line.level).sum()
        assert line.share_inside == pytest.approx(own, nan_ok=True)
        assert line.share_overall == pytest.approx(share(column, line.level))
        assert line.distinction == pytest.approx(np.nan_to_num(own - others))


def test_weights_are_repeated_rows():
    rows, labels = planted(missing=0.1)
    weights = np.arange(len(rows)) % 3 + 1
    pd.testing.assert_frame_equal(
        catclust.profiles(catclust.CategoricalTable(rows, weights=weights), labels),
        catclust.profiles(rows.repeat(weights, axis=0), labels.repeat(weights)),
    )
    pd.testing.assert_frame_equal(
        catclust.profiles(rows, labels, sample_weight=weights),
        catclust.profiles(rows.repeat(weights, axis=0), labels.repeat(weights)),
    )


def test_top_keeps_the_first_lines_of_each_cluster():
    rows, labels = planted()
    first = catclust.profiles(rows, labels).groupby("cluster").head(4).reset_index(drop=True)
    pd.testing.assert_frame_equal(catclust.profiles(rows, labels, top=4), first)


def test_an_answer_that_few_gave_does_not_lead():
    data = {"rare": ["a", *[None] * 8, "b"], "full": list("xxxxyyyyyy")}
    assert catclust.profiles(data, [0] * 5 + [1] * 5, top=1)["column"].tolist() == ["full", "full"]


def test_named_clusters_and_missing_as_a_level():
    found = catclust.profiles([["a"], [None], ["a"]], ["cat", "dog", None], top=1, missing="category")
    assert found[["cluster", "level"]].to_numpy().tolist() == [["cat", "a"], ["dog", None]]


@pytest.mark.parametrize(("labels", "message"), [([0], "1 labels for 2 rows"), ([-1, -1], "No row is in")])
def test_bad_labels(labels, message):
    with pytest.raises(catclust.CatclustError, match=message):
        catclust.profiles([["a"], ["b"]], labels)


def test_a_group_that_far_outweighs_the_rest_is_still_set_apart():
    lines = catclust.profiles({"a": list("xxyy")}, [0, 0, 1, 1], top=1, sample_weight=[1e11, 1e11, 1, 1])
    assert lines["distinction"].tolist() == [1, 1]
