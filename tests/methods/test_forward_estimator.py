import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catclust
from catclust import CatclustError, ForwardSearch
from catclust.explain.scores import classification_rate
from catclust.methods.forward import plan
from catclust.simulate import generate
from tests.support import code_arrays, patterns_of, planted, shared_data, with_nan


@pytest.fixture(scope="module")
def contaminated():
    simulation = generate("groups3-levels2-noise10-outliers", 1)
    return simulation, ForwardSearch().fit(simulation.table)


def test_groups_and_both_kinds_of_outlier_are_found(contaminated):
    simulation, model = contaminated
    assert (model.nearest_[:240] == simulation.labels[:240]).all()
    assert model.outlier_kind_[240:].tolist() == simulation.kinds[240:].tolist()
    assert np.count_nonzero(model.labels_[:240] < 0) <= 1
    assert model.evidence_.query("eligible").set_index("n_clusters")["score"].idxmax() == 3


def test_picks_are_at_the_peaks_and_give_the_same_clusters_in_any_order(contaminated):
    simulation, model = contaminated
    for cluster, (search, size) in enumerate(model.picks_):
        assert abs(size - (100, 80, 60)[cluster]) <= 5
        assert np.mean(simulation.labels[model.searches_.subset(search, size)] == cluster) > 0.9
    again = ForwardSearch(picks=model.picks_[::-1]).fit(simulation.table)
    assert again.picks_ == model.picks_ and again.evidence_ is None
    np.testing.assert_array_equal(again.outlier_score_, model.outlier_score_)


def test_picks_from_forward_search_choose_the_groups(contaminated):
    simulation, model = contaminated
    searches = catclust.forward_search(simulation.table)
    np.testing.assert_array_equal(searches.min_dissimilarity, model.searches_.min_dissimilarity[:500])
    picked = ForwardSearch(picks=[(search, 30) for search in searches.bunches["search"][:2]])
    assert picked.fit(simulation.table).n_clusters_ == 2


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"picks": [0, 10]}, "list of pairs"),
        ({"picks": []}, "list of pairs"),
        ({"picks": [(550, 10)]}, "no search 550"),
        ({"picks": [(0, 2.5)]}, "whole number"),
        ({"picks": [(0, 999)]}, "no subset of 999"),
        ({"picks": [(0, 244), (1, 244)]}, "same rows"),
        ({"picks": [(0, 10)], "n_clusters": 2}, "Leave n_clusters out"),
    ],
)
def test_bad_picks_are_named(contaminated, settings, message):
    with pytest.raises(CatclustError, match=message):
        ForwardSearch(**settings).fit(contaminated[0].table)


@pytest.mark.parametrize(
    ("design", "n_groups"), [("homogeneous", 1), ("groups6-levels2-noise20-outliers", 6)]
)
def test_the_number_of_groups_where_peaks_mislead(design, n_groups):
    assert [ForwardSearch().fit(generate(design, seed).table).n_clusters_ for seed in range(3)] == [
        n_groups
    ] * 3


@given(code_arrays(), st.integers(1, 5))
def test_any_small_table_gives_the_clusters_asked_for_or_says_why_not(codes, n_clusters):
    rows = with_nan(codes)
    n_clusters = min(n_clusters, len(patterns_of(rows)))
    model = ForwardSearch(n_clusters, n_init=50).fit(rows)
    assert set(model.nearest_) - {-1} == set(range(model.n_clusters_))
    assert (model.n_clusters_ == n_clusters) != any(note.startswith("Kept") for note in model.notes_)
    assert len(model.picks_) == (model.n_clusters_ if model.searches_ else 0)


def test_reaching_max_clusters_is_noted():
    model = ForwardSearch(max_clusters=2).fit(planted()[0])
    assert model.n_clusters_ == 2 and "Raise max_clusters" in model.notes_[0]


def test_a_small_group_that_random_starts_miss_is_found_among_the_misfits():
    rows, truth = planted(sizes=(1000, 900, 15), n_columns=30, n_levels=4, noise=0.3)
    model = ForwardSearch(n_init=30).fit(rows)
    assert model.searches_.n_starts == 33 and model.picks_[2][0] >= 30
    assert (model.nearest_ == truth).all()


def test_every_row_is_labelled_after_searching_a_sample(monkeypatch):
    monkeypatch.setattr(plan, "_MIN_ROWS", 200)
    monkeypatch.setattr(plan, "_MAX_ENTRIES", 6000)
    rows, truth = planted(sizes=(1500, 1000, 500), n_columns=60, noise=0.4, missing=0.1)
    model = ForwardSearch().fit(rows)
    assert classification_rate(truth, model.nearest_) > 0.995
    assert "random sample" in model.notes_[0] and "Every row" in model.notes_[-1]


def test_votes_and_zoo():
    votes = catclust.read(shared_data("tables/votes.csv"), ignore=["class"])
    parties = catclust.read(shared_data("tables/votes.csv")).to_frame()["class"]
    model = ForwardSearch().fit(votes)
    assert model.n_clusters_ == 2 and classification_rate(parties, model.labels_) >= 0.85
    assert (
        4
        <= ForwardSearch().fit(catclust.read(shared_data("tables/zoo.csv"), ignore=["class"])).n_clusters_
        <= 7
    )


@pytest.mark.parametrize("sizes", [(4, 3), (6, 6, 6), (10, 4), (200, 100, 10), (500, 300, 20)])
def test_a_few_repeated_rows_are_groups(sizes):
    truth = np.repeat(range(len(sizes)), sizes)
    assert (ForwardSearch().fit_predict(np.tile(truth[:, None], 8)) == truth).all()
