"""From a table to one answer. docs/methods/auto.md explains the steps and why each is there."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial.distance import squareform

from catclust.data.levels import code_type
from catclust.data.patterns import Patterns
from catclust.methods.auto.groundwork import MOST_CLUSTERS, groundwork
from catclust.methods.auto.partitions import Partition
from catclust.methods.auto.rule import ColumnsRule
from catclust.methods.auto.sample import Sample, model_of, n_outstanding
from catclust.methods.auto.search import search
from catclust.methods.auto.styles import is_associated_beyond_styles
from catclust.methods.auto.trials import Trial, Trials
from catclust.methods.refit import Memo
from catclust.mixture.association import is_association_left
from catclust.mixture.em import classes_of, posterior
from catclust.mixture.trimming import TrimmedFit, trimmed_fit
from catclust.mixture.valleys import joined_groups
from catclust.runtime.arrays import IntArray
from catclust.runtime.memory import release_memory
from catclust.runtime.progress import stage
from catclust.tree.cut import cut
from catclust.tree.linkage import linkage

_SPARE_CLUSTERS = 3  # that outliers may take, with k given
_EM_STEPS = 50
_VERY_TALL = 2_000_000
# A runner-up is shown if it has this share of the best score, or is within this much of the best AIC3.
_NEARLY, _NEARLY_AIC3, _MOST_ALTERNATIVES = 0.85, 10.0, 2


class Answer(NamedTuple):
    """The groups, and how they were arrived at."""

    fit: TrimmedFit
    evidence: pd.DataFrame | None
    alternatives: dict[int, IntArray]  # each row's group, for other numbers of groups that are nearly as good
    notes: list[str]


class _Choice(NamedTuple):
    labels: IntArray  # of the sample; -1 for no group
    is_model: bool = False  # whether a latent class model with these classes accounts for the data
    evidence: pd.DataFrame | None = None
    alternatives: Sequence[Partition] = ()


def find_groups(
    patterns: Patterns,
    n_clusters: int | None,
    max_clusters: int | None,
    rng: np.random.Generator,
    counts: Sequence[int] = (),
    batteries: Sequence[IntArray] = (),
    memo: Memo | None = None,
) -> Answer:
    """Cluster into `n_clusters`, or if that is None into at most `max_clusters`.

    Given `counts`, only these numbers of clusters and 1 are tried, in place of a search. `batteries` are the
    columns of relative ratings, if there are any. For `memo` see `groundwork`.
    """
    if n_clusters == 1 or not len(patterns.varying):
        answer = Answer(trimmed_fit(patterns, np.zeros(len(patterns), np.int64)), None, {}, [])
    else:
        candidates, loners, rng = groundwork(patterns, n_clusters or 1, rng, memo)
        sample, trials = candidates.sample, Trials(candidates)
        if n_clusters is not None:
            choice = _choose_partition(trials, min(n_clusters, len(sample.core)), rng)
        else:
            n_pairs = max(1, int(sample.patterns.total_weight / 2))  # one row is no group
            search(trials, min(max_clusters or MOST_CLUSTERS, len(sample.core), n_pairs), counts)
            if batteries:
                is_associated = is_associated_beyond_styles(patterns, batteries, rng)
            else:
                is_associated = _is_associated(patterns, sample, rng)
            choice = _choose_count(trials, is_associated, rng)
        answer = _fit_all_rows(patterns, sample, loners, choice, keep_groups=n_clusters is not None)
    n_found = answer.fit.rule.n_clusters
    if n_clusters is None and n_found == (max_clusters or MOST_CLUSTERS) > 1:
        answer.notes.append(f"No more than {n_found} groups were tried. Raise max_clusters to try more.")
    if n_clusters is not None and n_found < n_clusters:
        answer.notes.append(f"Only {n_found} of the {n_clusters} clusters asked for could be told apart.")
    return answer


def _is_associated(patterns: Patterns, sample: Sample, rng: np.random.Generator) -> bool:
    """Whether any columns depend on each other. Columns that were picked as informative always would."""
    rows = sample.patterns
    if sample.is_selection:
        if n_outstanding(sample.components, len(sample.core)):
            return True
        rows = patterns.take(sample.rows, rows.weights)
    return is_association_left(rows, np.ones((len(rows), 1)), rng)


def _choose_count(trials: Trials, is_associated: bool, rng: np.random.Generator) -> _Choice:
    """Believe the likelihood where its model holds, and otherwise the consensus."""
    tried = trials.made
    if not is_associated:
        return _decided(tried, tried[0], "AIC3", [trial.aic3 >= tried[0].aic3 for trial in tried])
    fitting = min(tried, key=lambda trial: trial.aic3)
    model = _sufficient_model(trials.sample, fitting.likeliest, rng)
    # More groups than those of a model that accounts for everything would only be its slices.
    eligible = [model is None or trial.consensus.n_groups <= model.rule.n_clusters for trial in tried]
    best = max(
        (trial for trial, allowed in zip(tried, eligible, strict=True) if allowed), key=lambda t: t.score
    )
    # Enough classes fit any table, by slicing its groups; but slices run into one another.
    holds = model is not None and (fitting is best or _are_apart(trials.sample, model))
    # With a handful of columns classes overlap so much that no partition gains, yet the model may see them.
    if holds or best.score == 0:
        return _decided(tried, fitting, "AIC3", [True] * len(tried))
    return _decided(tried, best, "consensus", eligible)


def _choose_partition(trials: Trials, n_clusters: int, rng: np.random.Generator) -> _Choice:
    """With the number of clusters given: the likeliest classes if their model holds, else the consensus."""
    sample = trials.sample
    trials[max(1, n_clusters - 1)]  # for the class that its worst-fitting rows may start
    trial = trials[n_clusters]
    # One row of a table with more columns than rows is evidence enough: a distant genome is a species.
    if sample.is_wide:
        plain = _fully_separated(sample, n_clusters)
        return _Choice(trial.consensus.labels if plain is None else plain)
    for count in range(n_clusters + 1, min(n_clusters + _SPARE_CLUSTERS, len(sample.core)) + 1):
        if trial.consensus.n_groups >= n_clusters:
            break
        # Outliers have taken the place of a group, so make room for both.
        if (
            trials[count].consensus.n_groups == n_clusters
            and trials[count].consensus.gain > trial.consensus.gain
        ):
            trial = trials[count]
    model = _sufficient_model(sample, trial.likeliest, rng)
    is_model = model is not None and model.rule.n_clusters == trial.likeliest.n_groups == n_clusters
    chosen = trial.likeliest if is_model else trial.consensus
    return _Choice(chosen.group_labels if len(chosen.is_group) > n_clusters else chosen.labels, is_model)


def _fully_separated(sample: Sample, n_clusters: int) -> IntArray | None:
    """Clusters within which every distance is shorter than any between them, if the rows have such."""
    if len(sample.core) < len(sample.patterns):
        return None
    condensed = squareform(sample.distances.astype(np.float32), checks=False)
    labels = cut(linkage(condensed, sample.core.weights, "average"), n_clusters)
    together = labels[:, None] == labels
    return (
        labels if sample.distances[together].max() < sample.distances[~together].min(initial=np.inf) else None
    )


def _sufficient_model(sample: Sample, partition: Partition, rng: np.random.Generator) -> TrimmedFit | None:
    """The model of these groups if, outliers aside, it leaves no association between columns."""
    fit = trimmed_fit(sample.patterns, partition.group_labels, max_iter=_EM_STEPS)
    inside = sample.patterns.take(fit.assignment.labels >= 0)
    return None if is_association_left(inside, posterior(inside, fit.rule.mixture)[0], rng) else fit


def _are_apart(sample: Sample, model: TrimmedFit) -> bool:
    joined = joined_groups(sample.patterns, model.assignment.labels)
    return len(set(joined.tolist())) == len(joined)


def _decided(tried: list[Trial], chosen: Trial, criterion: str, eligible: list[bool]) -> _Choice:
    """With one line of evidence for each number of groups, scored by the criterion that decided."""
    by_model = criterion == "AIC3"
    partitions = [trial.likeliest if by_model else trial.consensus for trial in tried]
    lines = pd.DataFrame(
        {
            "n_clusters": [partition.n_groups for partition in partitions],
            "score": [-trial.aic3 if by_model else trial.score for trial in tried],
            "criterion": criterion,
            "eligible": eligible,
            "agreement": [trial.agreement for trial in tried],
            "gain": [trial.consensus.gain for trial in tried],
            "gap": [trial.consensus.gap for trial in tried],
            "aic3": [trial.aic3 for trial in tried],
            "candidate": [partition.source for partition in partitions],
        }
    )
    # A trial that spent a cluster on outliers repeats an earlier number.
    lines = lines.sort_values(["eligible", "score"], ascending=False, kind="stable").drop_duplicates(
        "n_clusters"
    )
    partition = chosen.likeliest if by_model else chosen.consensus
    least = -chosen.aic3 - _NEARLY_AIC3 if by_model else _NEARLY * chosen.score
    near = lines[
        lines["eligible"] & (lines["score"] >= least) & ~lines["n_clusters"].isin([1, partition.n_groups])
    ]
    alternatives = [partitions[line] for line in near.index[:_MOST_ALTERNATIVES] if partition.n_groups > 1]
    return _Choice(
        partition.group_labels, by_model, lines.sort_values("n_clusters", ignore_index=True), alternatives
    )


def _fit_all_rows(
    patterns: Patterns, sample: Sample, loners: IntArray, choice: _Choice, keep_groups: bool
) -> Answer:
    n_varying, notes = len(patterns.varying), []
    if len(patterns) > _VERY_TALL:
        release_memory()  # that of the search, which would add to the peak
    with stage("Scoring every row"):
        compared = patterns.take_columns(sample.columns) if sample.is_selection else patterns
        labels = _extended(compared, sample, loners, choice.labels)
        fit = trimmed_fit(
            compared, labels, keep_groups=keep_groups, max_iter=_EM_STEPS if choice.is_model else 0
        )
        alternatives = {
            p.n_groups: _extended(compared, sample, loners, p.group_labels) for p in choice.alternatives
        }
    if len(sample.rows) + len(loners) < len(patterns):
        notes.append(
            f"The groups were chosen on a random sample of {round(sample.patterns.total_weight):,} rows, "
            "and then fitted to all rows."
        )
    if sample.is_selection:
        fit = fit._replace(rule=ColumnsRule(**vars(fit.rule), columns=sample.columns))
        notes.append(
            f"Rows were compared on all {n_varying:,} columns that vary. The groups were then scored on the "
            f"{len(sample.columns):,} that say most about the rows' differences."
        )
    return Answer(fit, choice.evidence, alternatives, notes)


def _extended(patterns: Patterns, sample: Sample, loners: IntArray, labels: IntArray) -> IntArray:
    """The sample's `labels` for all rows; the others join the cluster in which they are likeliest."""
    rows, labels = np.append(sample.rows, loners), np.append(labels, np.full(len(loners), -1))
    narrow = code_type(labels.max() + 1)  # a tall table has several of these at once
    extended: IntArray = np.empty(len(patterns), narrow)
    if len(rows) < len(patterns):
        known = patterns.take(rows, np.append(sample.patterns.weights, np.ones(len(loners))))
        # The rows that are in no group are a class of their own here, so that their like stay out too.
        extended = np.unique(labels).astype(narrow)[classes_of(patterns, model_of(known, labels + 1))]
    extended[rows] = labels
    return extended
