import io

import numpy as np
import pytest
from Bio import Phylo
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform
from skbio import DistanceMatrix, TreeNode
from skbio.tree import nj

import catclust
from catclust.tree.newick import newick
from tests.support import planted


def path_lengths(tree, names):
    return np.array([[tree.find(a).distance(tree.find(b)) for b in names] for a in names])


def test_awkward_names_and_heights_survive_another_reader():
    names = ["a b", "a_b", "it's", "(x,y):1;", "[note]", "Müller", "plain-1.0", '"quoted"']
    tree = hierarchy.linkage(np.random.default_rng(0).normal(size=(len(names), 2)), "average")
    parsed = TreeNode.read([newick(tree, names)], format="newick")
    np.testing.assert_allclose(path_lengths(parsed, names), squareform(hierarchy.cophenet(tree)), rtol=1e-6)


def test_control_characters_become_spaces():
    text = newick(np.array([[0, 1, 1.0, 2]]), ["two\nlines", "\x1b[31m"])
    assert [leaf.name for leaf in Phylo.read(io.StringIO(text), "newick").get_terminals()] == [
        "two lines",
        " [31m",
    ]


def test_a_chain_deeper_than_the_recursion_limit():
    n = 5000
    steps = np.arange(n - 1)
    tree = np.column_stack([steps + 1, np.where(steps, n + steps - 1, 0), steps, steps + 2]).astype(float)
    assert newick(tree, range(n)).endswith(":0.5)" * (n - 2) + ";")


def test_neighbour_joining_equals_scikit_bios():
    rows = planted((5, 4, 3), n_columns=2000, noise=0.5, missing=0.2)[0]
    names = [str(row) for row in range(len(rows))]
    expected = nj(DistanceMatrix(squareform(catclust.hamming(rows)), names), neg_as_zero=False)
    found = TreeNode.read([catclust.neighbour_joining(rows).newick()], format="newick")
    np.testing.assert_allclose(path_lengths(found, names), path_lengths(expected, names), atol=1e-6)


def test_neighbour_joining_does_not_depend_on_row_order():
    rows = np.unique(planted((8, 8), n_columns=6, noise=0.5)[0], axis=0)
    order = np.random.default_rng(0).permutation(len(rows))
    shuffled = catclust.CategoricalTable(rows[order], ids=order.tolist())
    assert catclust.neighbour_joining(shuffled).newick() == catclust.neighbour_joining(rows).newick()


@pytest.mark.parametrize(("rows", "expected"), [([["a"]], "0;"), ([["a"], ["b"]], "(0:0.5,1:0.5);")])
def test_neighbour_joining_of_tiny_tables(rows, expected):
    assert catclust.neighbour_joining(rows).newick() == expected
