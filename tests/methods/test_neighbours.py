import numpy as np
import pytest
from hypothesis import given

from catclust.data.patterns import Patterns
from catclust.methods.neighbours import NeighbourRule
from catclust.methods.sparse_hierarchical.rule import WeightedNeighbourRule
from tests.naive import distance as naive
from tests.support import code_arrays, planted


@given(code_arrays(min_rows=4, max_rows=10, max_columns=70))
def test_the_nearest_reference_equals_the_definition(codes):
    references, rows = np.array_split(codes.astype(np.int8), 2)
    patterns = Patterns(rows, np.ones(len(rows)), codes.max(axis=0) + 1)
    labels, weights = np.arange(len(references)), np.ones(codes.shape[1])
    for rule in (NeighbourRule(references, labels), WeightedNeighbourRule(references, labels, weights)):
        for row, chosen in zip(rows, rule.assign(patterns).nearest, strict=True):
            distances = naive.doubted_distances(row, references)
            assert distances[chosen] == pytest.approx(min(distances))


def test_nearly_empty_references_do_not_attract_rows():
    rows, truth = planted((100, 100, 100), n_columns=20, noise=0.3)
    references, new = (
        rows[::2].astype(np.int8),
        Patterns(rows[1::2].astype(np.int8), np.ones(150), np.full(20, 3)),
    )
    labels = truth[::2]
    for row in range(0, len(references), 15):
        references[row, np.arange(20) != row % 20] = -1
    for rule in (NeighbourRule(references, labels), WeightedNeighbourRule(references, labels, np.ones(20))):
        assert (rule.assign(new).nearest == truth[1::2]).mean() > 0.95


def test_a_partial_reference_within_the_radius_beats_a_whole_one_outside_it():
    references = np.array([[0, -1, -1, -1], [0, 0, 1, 1], [1, 1, 2, 2], [2, 2, 3, 3]], np.int8)
    row = Patterns(np.array([[0, 0, 1, 0]], np.int8), np.ones(1), np.full(4, 4))
    assert NeighbourRule(references, np.arange(4)).assign(row).labels.tolist() == [1]
    assert NeighbourRule(references, np.arange(4), radius=0.2).assign(row).labels.tolist() == [0]
