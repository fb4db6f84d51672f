"""Trying one number of clusters: the candidates, their consensus, and the likeliest model."""

from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from catclust.data.agreement import Crossed
from catclust.data.patterns import Patterns
from catclust.methods.auto.candidates import Cutter, Source
from catclust.methods.auto.partitions import Partition
from catclust.methods.auto.sample import Sample, model_of
from catclust.mixture.em import Mixture, MixtureFit, classes_of, posterior, run_em
from catclust.mixture.families import n_parameters
from catclust.mixture.trimming import SMOOTHING, smallest_group
from catclust.runtime.arrays import FloatArray
from catclust.runtime.parallel import run_tasks

_POLISHING_STEPS = 2  # enough to settle the borders; more would drift to the likeliest partition
_SETTLING_STEPS = 60
_TOLERANCE = 2e-4
_WORST_SHARE = 0.01
# Finer slices of a continuum gain a little for ever. Twice as many groups must gain a fifth more, which real
# groups of like sizes do many times over.
_PARSIMONY = 0.25
_WIDER = 1.25  # a gap this many times another is wider by more than the borders of clusters can shift


class Trial(NamedTuple):
    """What was found for one number of clusters."""

    n_clusters: int
    consensus: Partition
    agreement: float  # of `consensus` with the other candidates: their mean adjusted Rand index
    likeliest: Partition  # the classes of the likeliest latent class model
    mixture: Mixture  # that model
    aic3: float

    @property
    def score(self) -> float:
        """How good `consensus` is: its gain, discounted by its number of groups."""
        return max(self.consensus.gain, 0.0) / max(self.consensus.n_groups, 1) ** _PARSIMONY


class _Candidate(NamedTuple):
    partition: Partition
    fit: MixtureFit


class _Proposal(NamedTuple):
    consensus: Partition
    agreement: float
    source: str  # of the likeliest candidate
    mixture: Mixture  # its model


class Candidates:
    """Makes the candidates for any number of clusters, once."""

    def __init__(self, sample: Sample, sources: Mapping[str, Source], rng: np.random.Generator) -> None:
        self.sample, self._seed = sample, int(rng.integers(2**63))
        cutters = run_tasks(
            lambda _, source: source(sample), None, list(sources.values()), n_cells=sample.core.stored.size
        )
        self._cutters = dict(zip(sources, cutters, strict=True))
        self._made: dict[int, _Proposal] = {}

    def __getitem__(self, n_clusters: int) -> _Proposal:
        self.make([n_clusters])
        return self._made[n_clusters]

    def __contains__(self, n_clusters: int) -> bool:
        return n_clusters in self._made

    def make(self, counts: Iterable[int]) -> None:
        """Make those for several numbers together, which keeps more threads busy."""
        patterns, counts = self.sample.patterns, sorted({*counts} - {1, *self._made})
        tasks = [
            (name, cutter, n_clusters, [self._seed, n_clusters, number])
            for n_clusters in counts
            for number, (name, cutter) in enumerate(self._cutters.items())
        ]
        if not tasks:
            return
        made: list[_Candidate] = []
        shared = patterns, self.sample.core
        for candidate in run_tasks(_candidate, shared, tasks, portable=True, n_cells=patterns.stored.size):
            made.append(candidate)
            if len(made) == len(self._cutters):
                self._made[counts.pop(0)], made = _proposal(made, patterns.weights), []


class Trials:
    """Makes the trial of any number of clusters, once. It depends on the trials that were made before."""

    def __init__(self, candidates: Candidates) -> None:
        self.sample, self.candidates = candidates.sample, candidates
        self._made: dict[int, Trial] = {}

    def __getitem__(self, n_clusters: int) -> Trial:
        if n_clusters not in self._made:
            self._made[n_clusters] = self._one_group() if n_clusters == 1 else self._trial(n_clusters)
        return self._made[n_clusters]

    @property
    def made(self) -> list[Trial]:
        """The trials so far, by rising number of clusters."""
        return [self._made[n_clusters] for n_clusters in sorted(self._made)]

    def _one_group(self) -> Trial:
        patterns = self.sample.patterns
        whole = Partition.of("all rows", patterns, np.zeros(len(patterns), np.int64))
        fit = run_em(patterns, model_of(patterns, whole.labels), smoothing=SMOOTHING, max_iter=0)
        return Trial(1, whole, 1.0, whole, fit.mixture, _aic3(patterns, fit))

    def _trial(self, n_clusters: int) -> Trial:
        patterns, (consensus, agreement, source, start) = self.sample.patterns, self.candidates[n_clusters]
        starts = {source: start}
        if n_clusters - 1 in self._made:
            starts["worst-fitting rows"] = _with_one_more_class(patterns, self._made[n_clusters - 1].mixture)
        fits = run_tasks(_settle, patterns, list(starts.values()), n_cells=patterns.stored.size)
        source, fit = max(zip(starts, fits, strict=True), key=lambda named: named[1].log_likelihood)
        likeliest = Partition.of(source, patterns, classes_of(patterns, fit.mixture))
        return Trial(n_clusters, consensus, agreement, likeliest, fit.mixture, _aic3(patterns, fit))


def _candidate(shared: tuple[Patterns, Patterns], task: tuple[str, Cutter, int, list[int]]) -> _Candidate:
    (patterns, core), (source, cutter, n_clusters, seed) = shared, task
    start = model_of(core, cutter(n_clusters, np.random.default_rng(seed)))
    fit = run_em(patterns, start, smoothing=SMOOTHING, max_iter=_POLISHING_STEPS)
    return _Candidate(Partition.of(source, patterns, classes_of(patterns, fit.mixture)), fit)


def _proposal(candidates: list[_Candidate], weights: FloatArray) -> _Proposal:
    partitions = [candidate.partition for candidate in candidates]
    best = max(candidates, key=lambda candidate: candidate.fit.log_likelihood)
    consensus, agreement = _consensus(partitions, _similarities(partitions, weights))
    return _Proposal(consensus, agreement, best.partition.source, best.fit.mixture)


def _settle(patterns: Patterns, start: Mixture) -> MixtureFit:
    return run_em(patterns, start, smoothing=SMOOTHING, max_iter=_SETTLING_STEPS, tolerance=_TOLERANCE)


def _with_one_more_class(patterns: Patterns, mixture: Mixture) -> Mixture:
    """Add a class of the rows that `mixture` explains worst. This finds groups too rare for the core."""
    memberships, log_likelihoods = posterior(patterns, mixture)
    order = np.argsort(log_likelihoods, kind="stable")
    enough = max(_WORST_SHARE * patterns.total_weight, smallest_group(patterns.total_weight))
    labels = memberships.argmax(axis=1)
    labels[order[: np.searchsorted(np.cumsum(patterns.weights[order]), enough) + 1]] = mixture.n_classes
    return model_of(patterns, labels)


def _similarities(partitions: list[Partition], weights: FloatArray) -> FloatArray:
    """The adjusted Rand index of each pair, with 0 on the diagonal."""
    similarities = np.zeros((len(partitions), len(partitions)))
    for i, j in combinations(range(len(partitions)), 2):
        crossed = Crossed.of(partitions[i].labels, partitions[j].labels, weights)
        similarities[i, j] = similarities[j, i] = crossed.adjusted_rand_index()
    return similarities


def _consensus(partitions: list[Partition], similarities: FloatArray) -> tuple[Partition, float]:
    """The candidate that stands for all, and how far the others agree with it."""
    agreements = similarities.sum(axis=1).clip(0) / (len(partitions) - 1) if partitions[1:] else np.ones(1)
    gains, gaps, n_clusters, n_groups = np.array(
        [(p.gain, p.gap, len(p.is_group), p.n_groups) for p in partitions]
    ).T
    is_full = n_clusters == n_clusters.max()  # EM may have emptied a cluster
    central = int(np.where(is_full, agreements, -1).argmax())
    # Methods can agree on cutting a large group in two. A better cut still needs half as much backing, or a
    # knot of near-duplicates would stand against all other rows.
    is_better = (gains >= gains[central]) & (gaps > _WIDER * gaps[central])
    is_better &= is_full & (n_groups >= n_groups[central]) & (2 * agreements >= agreements[central])
    chosen = int(np.where(is_better, gains, -np.inf).argmax()) if is_better.any() else central
    return partitions[chosen], float(agreements[chosen])


def _aic3(patterns: Patterns, fit: MixtureFit) -> float:
    return 3 * n_parameters(patterns, fit.mixture.n_classes) - 2 * fit.log_likelihood
