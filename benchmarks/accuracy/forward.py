"""The forward search on its paper's designs, on public tables, and on tall synthetic tables."""

from collections.abc import Iterator

import numpy as np

import catclust
from benchmarks.accuracy._designs import design_results
from benchmarks.common import Result, labelled_table, tall_table
from catclust.explain.scores import ari, classification_rate


def run() -> Iterator[Result]:
    yield from design_results("`ForwardSearch`", catclust.ForwardSearch)
    yield from _public_tables()
    yield _small_group()
    yield _cost_of_shortcuts()


def _public_tables() -> Iterator[Result]:
    votes, parties = labelled_table("votes")
    rate = classification_rate(parties, catclust.ForwardSearch(2).fit(votes).labels_)
    yield Result("`ForwardSearch`, votes, k = 2", "rate 0.85", f"{rate:.3f}", rate >= 0.85)
    for name in ("votes", "zoo", "mushroom"):
        table, truth = labelled_table(name)
        model = catclust.ForwardSearch().fit(table)
        measured = (
            f"k = {model.n_clusters_}; ARI {ari(truth, model.nearest_):.2f}; "
            f"{np.mean(model.status_ == 'outlier'):.1%} outliers"
        )
        yield Result(f"`ForwardSearch`, {name}, k unknown", "", measured)


def _small_group() -> Result:
    rows, truth = tall_table(1_000_000, shares=[0.995 / 7] * 7 + [0.005])
    model = catclust.ForwardSearch().fit(rows)
    small, found = truth == 7, model.labels_ == model.n_clusters_ - 1
    recall, precision = found[small].mean(), small[found].mean()
    return Result(
        "`ForwardSearch`, a group of 0.5% among 1,000,000 x 30",
        "found",
        f"k = {model.n_clusters_} of 8; recall {recall:.3f}, precision {precision:.3f}",
        model.n_clusters_ == 8 and min(recall, precision) > 0.9,
    )


def _cost_of_shortcuts() -> Result:
    """Twelve columns make the groups overlap, so that a worse fit would show."""
    rows, truth = tall_table(24_000, shares=(0.5, 0.3, 0.15, 0.05))
    fits = [catclust.ForwardSearch(n_init=100, exact=exact).fit(rows[:, :12]) for exact in (False, True)]
    rates = [f"{classification_rate(truth, fit.nearest_):.4f} (k = {fit.n_clusters_})" for fit in fits]
    return Result(
        "`ForwardSearch`, 24,000 x 12, 4 groups: sample and batches against `exact=True`",
        "",
        f"rate {rates[0]} against {rates[1]}",
    )
