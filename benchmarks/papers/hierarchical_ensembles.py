"""Amiri, Clarke and Clarke (2015): the four analyses of real wide data, then Tables 2, 4 and 5.

Every method is given the true number of clusters, if it takes one, and otherwise has its default settings.
The exceptions follow the paper: k-modes and MWKM run from one random start, and EN-KM and EN-MBC use single
linkage. A row in no cluster counts as wrong.
"""

import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import catclust
from benchmarks.common import DATA, Result, labelled_table
from benchmarks.papers import _published as published
from catclust.explain.scores import classification_rate
from catclust.simulate.ensembles import TABLE_5_SIZES, sequence_design_name

REPLICATES = {"Table 2": 8, "Table 4": 3, "Table 5": 3, "analyses": 3}

METHODS: dict[str, Callable[[], Any]] = {
    "K-modes": partial(catclust.KModes, init="random", n_init=1),
    "DBSCAN": catclust.HammingDBSCAN,
    "ROCK": catclust.Rock,
    "HD": catclust.HammingVector,
    "MBC": catclust.LatentClass,
    "EN-KM": partial(catclust.EvidenceAccumulation, linkage="single"),
    "EN-MBC": partial(
        catclust.EvidenceAccumulation, estimator=catclust.LatentClass(n_init=1), linkage="single"
    ),
    "HCSL": partial(catclust.HierarchicalClustering, linkage="single"),
    "HCAL": catclust.HierarchicalClustering,
    "HCCL": partial(catclust.HierarchicalClustering, linkage="complete"),
    "ENSL": partial(catclust.EnsembleClustering, linkage="single"),
    "ENAL": catclust.EnsembleClustering,
    "ENCL": partial(catclust.EnsembleClustering, linkage="complete"),
    "WOR": partial(catclust.SubspaceEnsemble, sampling="wor"),
    "WR": catclust.SubspaceEnsemble,
    "WR, Ward": partial(catclust.SubspaceEnsemble, linkage="ward"),
    "MWKM": partial(catclust.MixedWeightedKModes, init="random", n_init=1),
    "SHM": catclust.SparseHierarchical,
    "auto": catclust.AutoCluster,
}

Draw = Callable[[int], tuple[Any, Any]]
"""From a seed to a table and its true classes."""


def run() -> Iterator[Result]:
    yield from _analyses()
    designs = {f"D{number}": partial(_simulated, f"binomial-d{number}") for number in range(1, 12)}
    _print_table("Table 2", "synthetic tables", designs, published.TABLE_2)
    tables = {name: _fixed(*labelled_table(name)) for name in published.TABLE_4_DATA}
    _print_table("Table 4", "seeds", tables, published.TABLE_4)
    for noise, rates in published.TABLE_5.items():
        designs = {
            ", ".join(map(str, sizes)): partial(_simulated, sequence_design_name(sizes, noise))
            for sizes in TABLE_5_SIZES
        }
        _print_table("Table 5", f"synthetic tables with {noise:.0%} noise columns", designs, rates)


def _analyses() -> Iterator[Result]:
    rice, varieties = labelled_table("rice44k_413_imputed")
    is_pure = varieties != "ADMIX"  # leaves the paper's 351 accessions
    in_pictures = {"HCAL": "a dendrogram", "WR": "a dendrogram"}
    analyses = {
        "Rice": (_fixed(rice[is_pure], varieties[is_pure]), {"HCAL": "1", "WR": "1", "MWKM": "0.87"}),
        "Lymphoma tertiles": (
            _fixed(*labelled_table("lymphoma_tertiles")),
            {"WOR": "0.71", "WR": "0.84", "MWKM": "0.67", "SHM": "poor"},
        ),
        "Filoviridae species": (_genomes("filoviridae"), in_pictures),
        "Herpes genera": (_genomes("alphaherpesvirinae"), in_pictures),
    }
    for name, (draw, rates) in analyses.items():
        for method in (*rates, "WR, Ward", "auto"):
            measured = _with_error(_rates([method], draw, REPLICATES["analyses"])[0])
            yield Result(
                f"{name}: {method}, {REPLICATES['analyses']} seeds",
                f"published: {rates[method]}" if method in rates else "",
                measured,
            )
    yield _neighbour_joining("Filoviridae species", *analyses["Filoviridae species"][0](0))
    yield _neighbour_joining("Herpes genera", *analyses["Herpes genera"][0](0))


def _neighbour_joining(name: str, table: Any, truth: Any) -> Result:
    """How many classes one branch of the tree parts from all the others."""
    below = [frozenset([row]) for row in range(len(truth))]
    for left, right in catclust.neighbour_joining(table).children:
        below.append(below[left] | below[right])
    classes = [frozenset(np.flatnonzero(truth == label).tolist()) for label in set(truth)]
    n_parted = sum(rows in below or below[-1] - rows in below for rows in classes)
    return Result(
        f"{name}: neighbour joining", "published: a tree", f"{n_parted} of {len(classes)} are clades"
    )


def _print_table(
    title: str, replicate: str, draws: dict[str, Draw], rates: dict[str, Sequence[float]]
) -> None:
    methods, n_replicates = [*rates, "auto"], REPLICATES[title]
    measured = np.stack([_rates(methods, draw, n_replicates) for draw in draws.values()], axis=1)
    print(f"\n{title}: published / measured ± standard error, from {n_replicates} {replicate} per column.\n")
    print(f"| Method | {' | '.join(draws)} | Mean |\n{'|---' * (len(draws) + 2)}|")
    for method, by_column in zip(methods, measured, strict=True):
        cells = [_with_error(values) for values in (*by_column, by_column.mean(axis=0))]
        if method in rates:
            printed = (*rates[method], np.mean(rates[method]))
            cells = [f"{rate:.2f} / {cell}" for rate, cell in zip(printed, cells, strict=True)]
        print(f"| {method} | {' | '.join(cells)} |", flush=True)


def _rates(methods: Sequence[str], draw: Draw, n_replicates: int) -> np.ndarray:
    """Classification rates, shape (n_methods, n_replicates). All methods see the same tables."""
    rates = np.empty((len(methods), n_replicates))
    for seed in range(n_replicates):
        table, truth = draw(seed)
        for position, method in enumerate(methods):
            model = METHODS[method]()
            settings = {"n_clusters": len(set(truth)), "random_state": seed}
            model.set_params(**{name: settings[name] for name in settings.keys() & model.get_params()})
            rates[position, seed] = classification_rate(truth, model.fit_predict(table))
    return rates


def _with_error(rates: np.ndarray) -> str:
    return f"{rates.mean():.2f} ± {rates.std(ddof=1) / np.sqrt(len(rates)):.2f}"


def _simulated(design: str, seed: int) -> tuple[Any, Any]:
    # Designs draw alike from one seed, so each gets its own, to keep the columns of a table independent.
    simulation = catclust.simulate.generate(design, np.random.default_rng([seed, *design.encode()]))
    return simulation.table, simulation.labels


def _fixed(data: Any, truth: Any) -> Draw:
    table = data if isinstance(data, catclust.CategoricalTable) else catclust.CategoricalTable(data)
    return lambda seed: (table, truth)


def _genomes(family: str) -> Draw:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", catclust.CatclustWarning)  # the herpes alignment is mostly gaps
        table = catclust.read(DATA / "genomic" / f"{family}_aligned.fasta.gz")
    labels = pd.read_csv(DATA / "genomic" / f"{family}_labels.csv", index_col="id")
    return _fixed(table, labels.loc[list(table.ids), "class"].to_numpy())
