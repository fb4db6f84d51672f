"""The ensembles' classification rates with k given, and what sampling a tall table costs."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import catclust
from benchmarks.common import DATA, Result, labelled_table, tall_table
from catclust.explain.scores import classification_rate
from catclust.simulate.ensembles import TABLE_5_SIZES, sequence_design_name

SEEDS = range(10)
TARGETS = {"soybean_small": 1.0, "mushroom_last400": 0.97, "zoo": 0.85, "votes": 0.85}


def run() -> Iterator[Result]:
    yield from _tables()
    yield from _sequences()
    yield _filoviridae()
    yield _cost_of_sampling()
    yield _rare_group()


def _tables() -> Iterator[Result]:
    for name, target in TARGETS.items():
        frame, truth = labelled_table(name)
        models = [catclust.EnsembleClustering(len(set(truth)), random_state=seed) for seed in SEEDS]
        rate = np.mean([classification_rate(truth, model.fit_predict(frame)) for model in models])
        yield Result(
            f"`ensemble` on {name}, mean of 10 seeds", f"{target:.2f}", f"{rate:.3f}", rate >= target
        )


def _sequences() -> Iterator[Result]:
    for noise, target in ((0.25, 0.96), (0.5, None)):
        rates = np.empty((len(TABLE_5_SIZES), len(SEEDS)))
        for design, seed in np.ndindex(rates.shape):
            simulation = catclust.simulate.generate(sequence_design_name(TABLE_5_SIZES[design], noise), seed)
            labels = catclust.SubspaceEnsemble(5, random_state=seed).fit_predict(simulation.table)
            rates[design, seed] = classification_rate(simulation.labels, labels)
        worst = rates.mean(axis=1).min()
        yield Result(
            f"`subspace` on 8 synthetic designs of 50 x 50,000, {noise:.0%} noise columns, 10 tables each",
            f"{target} on each" if target else "",
            f"{rates.mean():.3f}; worst design {worst:.3f}",
            worst >= target if target else None,
        )


def _filoviridae() -> Result:
    table = catclust.read(DATA / "genomic" / "filoviridae_aligned.fasta.gz")
    truth = pd.read_csv(DATA / "genomic" / "filoviridae_labels.csv")["class"]
    models = [catclust.SubspaceEnsemble(7, random_state=seed) for seed in SEEDS]
    rate = np.mean([classification_rate(truth, model.fit_predict(table)) for model in models])
    return Result("`subspace` on aligned Filoviridae, mean of 10 seeds", "1.00", f"{rate:.3f}", rate == 1)


def _cost_of_sampling() -> Result:
    rows, truth = tall_table(10_000)
    sampled, whole = (
        classification_rate(truth, catclust.EnsembleClustering(8, **setting).fit_predict(rows))
        for setting in ({}, {"max_rows": None})
    )
    measured = f"{sampled:.4f} from the default sample, {whole:.4f} from all rows"
    return Result("`ensemble` on synthetic 10,000 x 30, 8 groups", "", measured)


def _rare_group() -> Result:
    rows, truth = tall_table(1_000_000, shares=[0.995 / 7] * 7 + [0.005])
    labels = catclust.EnsembleClustering(8).fit_predict(rows)
    is_rare = truth == 7
    is_found = labels == np.bincount(labels[is_rare]).argmax()
    recall, precision = is_found[is_rare].mean(), is_rare[is_found].mean()
    return Result(
        "`ensemble` on synthetic 1,000,000 x 30, 8 groups, one of 0.5%",
        "that group is found",
        f"recall {recall:.2f}, precision {precision:.2f}; all rows {classification_rate(truth, labels):.3f}",
        min(recall, precision) > 0.5,
    )
