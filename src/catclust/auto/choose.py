"""From a table to one answer. docs/methods/auto.md explains the steps and why each is there."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from catclust.auto.association import is_association_left
from catclust.auto.candidates import Source, default_sources
from catclust.auto.sample import Sample, classes_of, draw_sample, model_of
from catclust.auto.trials import Partition, Trial, one_group, trials
from catclust.data.patterns import Patterns
from catclust.methods.latent_class.em import n_parameters, posterior
from catclust.methods.latent_class.trimming import TrimmedFit, trimmed_fit
from catclust.runtime.arrays import IntArray
from catclust.runtime.progress import stage

_PATIENCE = 5  # numbers of clusters in a row that bring no improvement before the search ends
_AGREED = 0.9  # the agreement from which unlike candidates have found the same groups
_PROMISING = 0.75
_DECISIVE = 7.0  # a gain, over all rows, that is a Bayes factor of about a thousand
_ROWS_PER_PARAMETER = 10
_EM_STEPS = 50


class Answer(NamedTuple):
    """The groups, and how they were arrived at."""

    fit: TrimmedFit
    evidence: pd.DataFrame | None
    notes: list[str]


class _Choice(NamedTuple):
    partition: Partition
    is_model: bool  # whether a latent class model with these classes accounts for the data


def find_groups(
    patterns: Patterns,
    n_clusters: int | None,
    max_clusters: int,
    rng: np.random.Generator,
    sources: Callable[[Sample], Mapping[str, Source]] = default_sources,
) -> Answer:
    """Cluster into `n_clusters`, or if that is None into at most `max_clusters`."""
    if n_clusters == 1 or len(patterns) == 1 or patterns.n_levels.max() < 2:
        return Answer(trimmed_fit(patterns, np.zeros(len(patterns), np.int64)), None, [])
    sample = draw_sample(patterns, rng, n_clusters or 1)
    notes = _sampling_notes(patterns, sample)
    evidence = None
    if n_clusters is None:
        counts = range(2, min(max_clusters, len(sample.core)) + 1)
        tried = _while_improving(sample, trials(sample, sources(sample), counts, rng))
        choice, evidence = _choose_count(sample, tried, rng)
        if choice.partition.n_groups == max_clusters > 1:
            notes.append(f"No more than {max_clusters} groups were tried. Raise max_clusters to try more.")
        labels = choice.partition.group_labels
    else:
        # The smaller count is tried only for the class that its worst-fitting rows may start.
        counts = range(n_clusters if sample.is_wide else max(2, n_clusters - 1), n_clusters + 1)
        *_, trial = trials(sample, sources(sample), counts, rng)
        choice = _choose_partition(sample, trial, rng)
        labels = choice.partition.labels
    with stage("Scoring every row"):
        fit = trimmed_fit(
            patterns,
            _extended(patterns, sample, labels),
            keep_groups=n_clusters is not None,
            max_iter=_EM_STEPS if choice.is_model else 0,
        )
    if n_clusters is not None and fit.rule.n_clusters < n_clusters:
        notes.append(f"Only {fit.rule.n_clusters} of the {n_clusters} groups asked for could be told apart.")
    return Answer(fit, evidence, notes)


def _while_improving(sample: Sample, coming: Iterator[Trial]) -> list[Trial]:
    """Trials from one group up, until neither the score nor a model that candidates agree on improves."""
    tried, n_misses = [one_group(sample)], 0
    with stage("Trying numbers of groups") as advance:
        for trial in coming:
            advance(1)
            scores_better = trial.score > max(earlier.score for earlier in tried)
            fits_better = trial.aic3 < min(earlier.aic3 for earlier in tried)
            n_misses = 0 if scores_better or (fits_better and trial.agreement >= _PROMISING) else n_misses + 1
            tried.append(trial)
            if n_misses == _PATIENCE:
                break
    return tried


def _choose_count(
    sample: Sample, tried: list[Trial], rng: np.random.Generator
) -> tuple[_Choice, pd.DataFrame]:
    """Believe the likelihood where its model holds, and otherwise the consensus."""
    fitting = min(tried, key=lambda trial: trial.aic3)
    n_enough = _classes_that_suffice(sample, fitting.likeliest, rng)
    if n_enough == 1 and max(trial.gain for trial in tried) * sample.patterns.total_weight > _DECISIVE:
        n_enough = None  # in a small table with many levels, AIC3 and the test can both miss groups
    # More groups than suffice would only be slices of them. With many rows per parameter AIC3 errs upwards.
    is_dense = sample.patterns.total_weight >= _ROWS_PER_PARAMETER * n_parameters(sample.patterns.n_levels, 1)
    most = n_enough or (max(2, fitting.likeliest.n_groups) if is_dense else np.inf)
    scores = [trial.score * (trial.consensus.n_groups <= most) for trial in tried]
    best = tried[int(np.argmax(scores))]
    # With a handful of columns classes overlap so much that no partition gains, yet the model may see them.
    if not any(scores) or (n_enough is not None and (fitting.agreement >= _AGREED or fitting is best)):
        return _Choice(fitting.likeliest, True), _evidence(tried, "AIC3", [-trial.aic3 for trial in tried])
    return _Choice(best.consensus, False), _evidence(tried, "consensus", scores)


def _choose_partition(sample: Sample, trial: Trial, rng: np.random.Generator) -> _Choice:
    """With the number of clusters given: the likeliest classes if their model holds, else the consensus."""
    likeliest = trial.likeliest
    is_whole = likeliest.n_groups == len(trial.consensus.is_group)
    if (
        is_whole
        and not sample.is_wide
        and _classes_that_suffice(sample, likeliest, rng) == likeliest.n_groups
    ):
        return _Choice(likeliest, True)
    return _Choice(trial.consensus, False)


def _classes_that_suffice(sample: Sample, partition: Partition, rng: np.random.Generator) -> int | None:
    """The number of groups if, outliers aside, they leave no association between columns; else None."""
    fit = trimmed_fit(sample.patterns, partition.group_labels, max_iter=_EM_STEPS)
    inside = sample.patterns.take(fit.assignment.labels >= 0)
    if is_association_left(inside, posterior(inside, fit.rule.mixture)[0], rng):
        return None
    return fit.rule.n_clusters


def _evidence(tried: list[Trial], criterion: str, scores: list[float]) -> pd.DataFrame:
    """One line for each number of groups, with its score by the criterion that decided."""
    partitions = [trial.likeliest if criterion == "AIC3" else trial.consensus for trial in tried]
    lines = pd.DataFrame(
        {
            "n_clusters": [partition.n_groups for partition in partitions],
            "score": scores,
            "criterion": criterion,
            "agreement": [trial.agreement for trial in tried],
            "gain": [trial.gain for trial in tried],
            "aic3": [trial.aic3 for trial in tried],
            "candidate": [partition.source for partition in partitions],
        }
    )
    # A trial that spent a cluster on outliers repeats an earlier number.
    lines = lines.sort_values(["n_clusters", "score"], ascending=[True, False])
    return lines.drop_duplicates("n_clusters", ignore_index=True)


def _extended(patterns: Patterns, sample: Sample, labels: IntArray) -> IntArray:
    """The sample's `labels` for all rows; the others join the cluster in which they are likeliest."""
    if len(sample.rows) == len(patterns):
        return labels
    whole = patterns if len(sample.columns) == patterns.n_columns else patterns.take_columns(sample.columns)
    # The rows that are in no group are a class of their own here, so that their like stay out too.
    extended = np.unique(labels)[classes_of(whole, model_of(sample.patterns, labels + 1))]
    extended[sample.rows] = labels
    return extended


def _sampling_notes(patterns: Patterns, sample: Sample) -> list[str]:
    n_varying = np.count_nonzero(patterns.n_levels > 1)
    parts = []
    if len(sample.rows) < len(patterns):
        parts.append(f"{round(sample.patterns.total_weight):,} rows")
    if len(sample.columns) < n_varying:
        parts.append(f"{len(sample.columns):,} of the {n_varying:,} columns that vary")
    chosen = f"The groups were chosen on a random sample of {' and '.join(parts)}"
    return [f"{chosen}, and then fitted to the whole table."] if parts else []
