import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from skbio import TreeNode

from catclust.cli.running import run

EXPECTED = [[0, 0.25, 1], [0.25, 0, 2 / 3], [1, 2 / 3, 0]]


@pytest.fixture(autouse=True)
def sequences(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.fasta").write_text(">a:1\nACGT\n>a_1\nACGA\n>=SUM(1)\n-TCA\n")


def test_tsv_on_standard_output(capsys):
    assert run(["distances", "in.fasta"]) == 0
    frame = pd.read_csv(io.StringIO(capsys.readouterr().out), sep="\t", index_col="id")
    assert list(frame.index) == list(frame.columns) == ["a:1", "a_1", "'=SUM(1)"]
    np.testing.assert_allclose(frame, EXPECTED)


def test_phylip_names_stay_distinct_and_the_change_is_told(capsys):
    assert run(["distances", "in.fasta", "-o", "out.phy"]) == 0
    count, *lines = (line.split() for line in Path("out.phy").read_text().splitlines())
    assert count == ["3"] and [line[0] for line in lines] == ["a_1", "a_1_2", "=SUM_1_"]
    np.testing.assert_allclose([[float(value) for value in line[1:]] for line in lines], EXPECTED)
    assert "'a:1' is written 'a_1'" in capsys.readouterr().err


def test_the_neighbour_joining_tree(capsys):
    assert run(["distances", "in.fasta", "--to", "newick"]) == 0
    tree = TreeNode.read([capsys.readouterr().out], format="newick")
    leaves = [tree.find(name) for name in ("a:1", "a_1", "=SUM(1)")]
    np.testing.assert_allclose([[a.distance(b) for b in leaves] for a in leaves], EXPECTED, atol=1e-6)


def test_a_matrix_too_large_leaves_the_earlier_file(capsys, monkeypatch):
    monkeypatch.setenv("CATCLUST_MEMORY_GB", "0.001")
    Path("in.fasta").write_text("".join(f">s{i}\nACGT\n" for i in range(1000)))
    Path("out.tsv").write_text("earlier")
    assert run(["distances", "in.fasta", "-o", "out.tsv"]) == 2
    assert "1,000 rows would need 8 MB" in capsys.readouterr().err
    assert Path("out.tsv").read_text() == "earlier"
