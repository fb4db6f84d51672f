"""The default method beside its peers, with one set of settings. Every score is on `nearest_`."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

import catclust
from benchmarks import peers
from benchmarks.accuracy._designs import design_results
from benchmarks.common import DATA, SUITE, Result, labelled_table, tall_table
from catclust.explain.scores import ari, classification_rate

SEEDS = range(10)


def run() -> Iterator[Result]:
    yield from _suite()
    yield from _genomes()
    yield from _no_groups()
    yield from design_results("`auto`", catclust.AutoCluster)
    yield _rare_group()


def _suite() -> Iterator[Result]:
    lines = {name: _on_table(*labelled_table(name)) for name in SUITE}
    for name, line in lines.items():
        yield Result(
            f"ARI on {name}",
            "",
            f"k = {line['k']} given: {line['given']:.2f} (k-means {line['k-means']:.2f}, StepMix "
            f"{line['StepMix']:.2f}, kmodes {line['kmodes']:.2f}); unknown: {line['unknown']:.2f} with "
            f"k = {line['found']} (StepMix {line['BIC']:.2f})",
        )
    mean = pd.DataFrame(lines.values()).mean()
    rivals = mean[["k-means", "StepMix", "kmodes"]]
    yield Result(
        "`auto`, accuracy suite, k given, mean ARI",
        "0.61, and ahead of each peer",
        f"{mean['given']:.3f}; " + ", ".join(f"{name} {score:.3f}" for name, score in rivals.items()),
        mean["given"] >= 0.61 and mean["given"] > rivals.max(),
    )
    measured = f"{mean['unknown']:.3f}; StepMix with BIC {mean['BIC']:.3f}"
    yield Result("`auto`, accuracy suite, k unknown, mean ARI", "0.50", measured, mean["unknown"] >= 0.5)
    least = min(lines, key=lambda name: lines[name]["seeds"])
    measured = f"{mean['seeds']:.3f}; lowest {lines[least]['seeds']:.2f}, on {least}"
    yield Result("`auto`, k unknown, ARI between 10 seeds", "0.90", measured, mean["seeds"] >= 0.9)


def _on_table(frame: pd.DataFrame, truth: Any) -> dict[str, Any]:
    """Ours is the mean of 10 seeds. With k given, k-means and StepMix get 10 starts."""
    k, codes, table = len(set(truth)), peers.peer_codes(frame), catclust.CategoricalTable(frame)
    given = [catclust.AutoCluster(k, random_state=seed).fit(table).nearest_ for seed in SEEDS]
    unknown = [catclust.AutoCluster(random_state=seed).fit(table).nearest_ for seed in SEEDS]
    by_bic = min((peers.stepmix(codes, count) for count in range(1, 11)), key=lambda fit: fit.bic)
    return {
        "k": k,
        "found": int(unknown[0].max()) + 1,
        "given": np.mean([ari(truth, labels) for labels in given]),
        "unknown": np.mean([ari(truth, labels) for labels in unknown]),
        "seeds": np.mean([ari(*pair) for pair in combinations(unknown, 2)]),
        "k-means": ari(truth, peers.kmeans_on_indicators(codes, k).labels),
        "StepMix": ari(truth, peers.stepmix(codes, k, n_init=10).labels),
        "kmodes": ari(truth, peers.kmodes(codes, k).labels),
        "BIC": ari(truth, by_bic.labels),
    }


def genomes() -> Iterator[tuple[str, catclust.CategoricalTable, Any, float]]:
    """The labelled genetic tables, each with its least classification rate."""
    files = {
        "rice without ADMIX": ("genomic/rice44k_413_imputed.csv.gz", "class", 0.98),
        "lymphoma tertiles": ("genomic/lymphoma_tertiles.csv.gz", "class", 0.95),
        "Filoviridae": (
            "genomic/filoviridae_aligned.fasta.gz",
            DATA / "genomic/filoviridae_labels.csv",
            0.94,
        ),
        "1000 Genomes, 55 SNPs": ("formats/kidd.aisnp.1kg.vcf", DATA / "formats/1kg_labels.csv", 0.92),
    }
    for name, (path, labels, target) in files.items():
        table = catclust.read(DATA / path, truth=labels)
        truth = table.truth
        yield name, table.take(truth != "ADMIX"), truth[truth != "ADMIX"], target


def _genomes() -> Iterator[Result]:
    for name, table, truth, target in genomes():
        k = len(set(truth))
        models = [catclust.AutoCluster(k, random_state=seed).fit(table) for seed in range(5)]
        rates = [classification_rate(truth, model.nearest_) for model in models]
        average, ward = (
            classification_rate(
                truth, catclust.HierarchicalClustering(k, linkage=linkage).fit(table).nearest_
            )
            for linkage in ("average", "ward")
        )
        measured = (
            f"{np.mean(rates):.3f}, lowest {min(rates):.3f}; average linkage {average:.3f}, Ward {ward:.3f}"
        )
        yield Result(
            f"`auto` on {name}, k = {k}, rate over 5 seeds", f"{target}", measured, min(rates) >= target
        )


def independent_columns(n_rows: int, rng: np.random.Generator) -> Any:
    """A synthetic table without groups: 5 to 60 columns, skewed shares of 2 to 6 levels, missing cells."""
    margins = [rng.dirichlet(np.full(rng.integers(2, 7), 0.7)) for _ in range(rng.integers(5, 61))]
    rows = np.column_stack([rng.choice(len(shares), n_rows, p=shares) for shares in margins]).astype(float)
    rows[rng.random(rows.shape) < rng.choice([0, 0.05, 0.2])] = np.nan
    return rows


def _no_groups() -> Iterator[Result]:
    rng = np.random.default_rng(0)
    for n_rows in (50, 200, 1000, 5000):
        tables = (independent_columns(n_rows, rng) for _ in range(100))
        share = np.mean([catclust.AutoCluster().fit(table).n_clusters_ == 1 for table in tables])
        work = f"`auto` finds k = 1 in 100 synthetic tables of independent columns, {n_rows:,} rows"
        yield Result(work, "95%", f"{share:.0%}", share >= 0.95)
    car, _ = labelled_table("car")
    share = np.mean([catclust.AutoCluster(random_state=seed).fit(car).n_clusters_ == 1 for seed in range(20)])
    yield Result("`auto` finds k = 1 in car, a full grid, 20 seeds", "95%", f"{share:.0%}", share >= 0.95)


def _rare_group() -> Result:
    rows, truth = tall_table(1_000_000, shares=[0.995 / 7] * 7 + [0.005])
    model = catclust.AutoCluster().fit(rows)
    found = np.bincount(model.nearest_[truth == 7]).argmax()
    overlap = np.sum((truth == 7) & (model.labels_ == found)) / np.sum(
        (truth == 7) | (model.labels_ == found)
    )
    rate = classification_rate(truth, model.nearest_)
    best = classification_rate(truth, _best_possible(rows, truth))
    measured = (
        f"k = {model.n_clusters_}; Jaccard {overlap:.3f}; rate {rate:.4f}, {best:.4f} knowing the groups"
    )
    work = "`auto`, synthetic 1,000,000 x 30, one of 8 groups holding 0.5%"
    return Result(work, "found", measured, model.n_clusters_ == 8 and overlap > 0.9)


def _best_possible(rows: Any, truth: Any) -> Any:
    """The likeliest group of each row, with each group's shares of the levels counted on all its rows."""
    scores = np.tile(np.log(np.bincount(truth)), (len(rows), 1))
    for column in rows.T:
        counts = pd.crosstab(column, truth).to_numpy()
        scores += np.log(counts / counts.sum(axis=0))[column]
    return scores.argmax(axis=1)
