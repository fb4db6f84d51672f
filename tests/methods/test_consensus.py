import sys

import numpy as np
import pytest
from sklearn.metrics import normalized_mutual_info_score

from catclust import AttributeConsensus, CatclustError, ari
from catclust.methods.consensus import estimator
from catclust.methods.consensus.algorithms import ALGORITHMS
from tests.support import planted

DATA, TRUTH = planted((30, 30, 30), n_columns=15, n_levels=12, noise=0.03, missing=0.03)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_each_algorithm_finds_equal_groups_silently_and_repeatably(algorithm, capfd):
    rows = np.repeat(np.arange(3), 20)[:, None].repeat(8, axis=1)
    rows = np.column_stack([rows, np.arange(60) % 20 // 4, np.arange(60) % 4])
    labels = AttributeConsensus(3, algorithm=algorithm, n_jobs=1).fit_predict(rows)
    assert ari(rows[:, 0], labels) == 1
    first, second = (
        AttributeConsensus(5, algorithm=algorithm, n_jobs=n).fit_predict(DATA[::n]) for n in (1, -1)
    )
    np.testing.assert_array_equal(first, second[::-1])
    assert capfd.readouterr() == ("", "")


def test_the_highest_anmi_wins():
    def anmi(labels):
        pairs = ((column[column >= 0], labels[column >= 0]) for column in DATA.T)
        return np.mean([normalized_mutual_info_score(*pair, average_method="geometric") for pair in pairs])

    rivals = {name: anmi(AttributeConsensus(4, algorithm=name).fit_predict(DATA)) for name in ALGORITHMS}
    model = AttributeConsensus(4).fit(DATA)
    assert model.algorithm_ == max(rivals, key=rivals.get)
    assert model.anmi_ == pytest.approx(max(rivals.values()))


def test_awkward_graphs_neither_print_nor_crash(capfd):
    rows, weights = [[i, i // 2, None if i else 0] for i in range(8)], [1e7, 0.001, 1, 1, 1, 2.5, 1, 1]
    assert AttributeConsensus(max_clusters=8).fit(rows, sample_weight=weights).n_clusters_ >= 1
    assert capfd.readouterr() == ("", "")


def test_large_tables_leave_algorithms_out_or_are_refused(monkeypatch):
    monkeypatch.setattr(estimator, "_MOST_PINS", 10)
    model = AttributeConsensus().fit(DATA)
    assert "Left out HGPA" in model.notes_[0]
    assert ari(TRUTH, model.labels_) > 0.8
    monkeypatch.setenv("CATCLUST_MEMORY_GB", "0.00001")
    with pytest.raises(CatclustError, match="CSPA's graph of"):
        AttributeConsensus(3, algorithm="cspa").fit(DATA)


def test_a_missing_extra_and_a_failing_partitioner_are_plain_errors(monkeypatch, tmp_path):
    import pymetis  # noqa: F401  (loaded here, so that only the child process meets the broken one)

    (tmp_path / "pymetis.py").write_text("raise MemoryError('no room')")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(CatclustError, match=r"partitioner failed \(MemoryError: no room\)"):
        AttributeConsensus(3).fit(DATA)
    monkeypatch.setitem(sys.modules, "pymetis", None)
    with pytest.raises(CatclustError, match=r"\[graph\]"):
        AttributeConsensus(3).fit(DATA)
