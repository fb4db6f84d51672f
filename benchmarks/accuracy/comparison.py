"""The comparison methods against their peers and published figures, and their means over the suite."""

from collections.abc import Iterator

import numpy as np

import catclust
from benchmarks import peers
from benchmarks.common import SUITE, Result, labelled_table

N_STARTS = 10
# The numbers of classes that the textbook analyses of these tables compare.
CLASSES = {"carcinoma": (2, 3, 4), "gss82": (2, 3), "values": (2, 3), "election": (2, 3)}
PUBLISHED_HD = {"zoo": 0.95, "soybean_small": 1.0}


def run() -> Iterator[Result]:
    yield from _likelihoods()
    yield from _hamming_vector()
    yield from _suite()


def _likelihoods() -> Iterator[Result]:
    for name, counts in CLASSES.items():
        items = labelled_table(name)[0].iloc[:, :12]  # election's further columns are covariates
        for count in counts:
            ours = catclust.LatentClass(count, n_init=N_STARTS, smoothing=0).fit(items).log_likelihood_
            theirs = peers.stepmix(peers.peer_codes(items), count, N_STARTS).log_likelihood
            yield Result(
                f"LatentClass log-likelihood, {name}, {count} classes",
                f"StepMix's {theirs:,.3f}, within 0.01 or higher",
                f"{ours:,.3f}",
                bool(ours >= theirs - 0.01),
            )


def _hamming_vector() -> Iterator[Result]:
    for name, published in PUBLISHED_HD.items():
        data, truth = labelled_table(name)
        model = catclust.HammingVector().fit(data)
        rate = catclust.classification_rate(truth, model.labels_)
        yield Result(
            f"HammingVector classification rate, {name}",
            f"the published {published:.2f}",
            f"{rate:.3f} with {model.n_clusters_} clusters",
            rate >= published - 0.005,
        )


def _suite() -> Iterator[Result]:
    tables = [labelled_table(name) for name in SUITE]
    methods = {
        "LatentClass, k given": lambda data, k: catclust.LatentClass(k).fit(data).nearest_,
        "KModes, k given": lambda data, k: catclust.KModes(k).fit(data).nearest_,
        "The kmodes package, k given": lambda data, k: peers.kmodes(peers.peer_codes(data), k).labels,
        "MixedWeightedKModes, k given": lambda data, k: catclust.MixedWeightedKModes(k).fit(data).nearest_,
        "Rock, k given": lambda data, k: catclust.Rock(k).fit(data).nearest_,
        "AttributeConsensus, k given": lambda data, k: catclust.AttributeConsensus(k).fit(data).nearest_,
        "HammingDBSCAN": lambda data, _: catclust.HammingDBSCAN().fit(data).nearest_,
        "HammingVector": lambda data, _: catclust.HammingVector().fit(data).nearest_,
    }
    for name, labels_of in methods.items():
        mean = np.mean([catclust.ari(truth, labels_of(data, len(set(truth)))) for data, truth in tables])
        yield Result(f"{name}: mean ARI over the accuracy suite", "", f"{mean:.3f}")
