"""All that is said about a fit. The terminal, summary.json and the report render this one object."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from catclust.data.assignment import Assignment, Status
from catclust.data.compact import CompactCodes
from catclust.data.levels import label_text
from catclust.data.reading import Reading
from catclust.data.table import TableLike, as_table
from catclust.explain import scores
from catclust.explain.basis.shares import Basis, basis
from catclust.explain.findings.gather import Findings, findings
from catclust.explain.nesting import Nesting
from catclust.explain.notebook import summary_html
from catclust.explain.portraits import Mark, Portraits
from catclust.explain.profiles import profile_frame, profile_lines
from catclust.explain.reasons import flagged_rows, reasons_in_group
from catclust.explain.samples import Samples, samples
from catclust.explain.stability import UNSTABLE_BELOW
from catclust.explain.thresholds import Thresholds, thresholds
from catclust.explain.verdict import Verdict, verdict
from catclust.methods.base import CategoricalClusterer
from catclust.methods.dask_frames import refuse_lazy_labels
from catclust.runtime.arrays import Array, IntArray
from catclust.runtime.checks import LabelsLike
from catclust.runtime.docstrings import documented
from catclust.runtime.memory import release_memory
from catclust.runtime.phrases import counted

_MOST_PROFILE_LINES = 100_000


@dataclass(frozen=True)
class Group:
    """One cluster of a `Summary`.

    Attributes
    ----------
    cluster : int
        Its number.
    size : int
        Its number of rows, borderline ones included and outliers not.
    weight : float
        The sum of those rows' weights; `size` if there are none.
    share : float
        Its share of the weight of all rows.
    stability : float or None
        How well it recurs on resamples, from 0 to 1; None if that could not be measured.
    typical_row : int or None
        The position of its most typical row; None if all its rows are outliers.
    typical_id : str or None
        The id of that row.
    marks : tuple
        The statements that set it apart, the most distinguishing first.
    n_diagnostic : int
        The number of columns that alone tell it from all other rows.
    gist : str
        A line such as "High on E3 and A5. Low on E2."; empty if there is nothing to sum up.
    """

    cluster: int
    size: int
    weight: float
    share: float
    stability: float | None
    typical_row: int | None
    typical_id: str | None
    marks: tuple[Mark, ...]
    n_diagnostic: int
    gist: str = ""

    @property
    def is_unstable(self) -> bool:
        """Whether the group mostly dissolves on resamples."""
        return self.stability is not None and self.stability < UNSTABLE_BELOW


@dataclass(frozen=True, eq=False)
class Summary:
    """What a fit found: the result of `summarise`.

    The manual's page on output defines each figure. Text holds users' labels as typed, so escape it before
    showing it as HTML.

    Attributes
    ----------
    groups : tuple of Group
        The clusters, largest first.
    strength : str
        The verdict: "none" (a single group), "weak", "untested", "moderate" or "strong".
    separation : float or None
        The distance between neighbouring groups, in standard deviations.
    stability : float or None
        The weighted mean of the groups' stabilities.
    runner_up : int or None
        The next best number of clusters.
    outlier_rows : ndarray of int
        The positions of the outliers, the most unusual first.
    reasons : ndarray of shape (n_rows,)
        Why a row is an outlier or borderline; empty text for the others.
    profiles : pandas.DataFrame
        As `catclust.profiles` gives.
    basis : object
        Each column's share of the separation (`shares`), the `leading` columns, and `cautions` if the groups
        rest on one thing.
    scores : dict
        `classification_rate`, `ari` and `n_scored`; empty without known labels.
    notes : tuple of str
        What else to know about the fit.
    """

    n_rows: int
    n_columns: int
    groups: tuple[Group, ...]
    n_isolated: int
    n_intermediate: int
    n_borderline: int
    n_empty: int
    outlier_rows: IntArray  # positions, the most unusual first
    reasons: Array  # (n_rows,) of text: why a row is an outlier or borderline; empty for the others
    strength: str  # "none" (a single group), "weak", "untested", "moderate" or "strong"
    beats_chance: bool
    separation: float | None  # between neighbouring groups, in standard deviations
    stability: float | None  # the groups' mean, by weight
    stability_basis: str  # "8 refits on about 304 rows"
    evidence: pd.DataFrame | None  # the model's `evidence_`
    runner_up: int | None  # the best other number of clusters there that was not ruled out
    profiles: pd.DataFrame  # as `catclust.profiles` gives
    profiles_selection: str | None  # a sentence, if `profiles` leaves lines out
    reading: Reading  # `decisions` and `grouped()` say what was done to the file and its columns
    notes: tuple[str, ...]
    scores: dict[str, float]  # classification_rate, ari and n_scored; empty without known labels
    truth: Array | None  # the known labels
    verdict: Verdict  # what `strength`, `beats_chance`, `separation` and the stabilities are taken from
    findings: Findings  # described columns, odds ratios, and the assessment of a latent class model
    basis: Basis  # each column's share of the separation, and cautions if the groups rest on one thing
    samples: Samples  # of a genetic study: call rates, ancestry shares and relatives
    thresholds: Thresholds | None  # if the clusters are those at a number of differences
    nesting: Nesting | None = None  # groups within the groups, if they were searched for

    @property
    def n_clusters(self) -> int:
        """The number of groups."""
        return len(self.groups)

    @property
    def has_groups(self) -> bool:
        """Whether there are groups to show. A single one is a finding only at a threshold."""
        return self.n_clusters > (0 if self.thresholds else 1)

    @property
    def n_outliers(self) -> int:
        """The number of rows that have data but fit no group."""
        return self.n_isolated + self.n_intermediate

    @property
    def headline(self) -> str:
        """The answer in one sentence."""
        found_none = self.n_clusters == 1 and self.evidence is not None and len(self.evidence) > 1
        found = "No groups" if found_none else counted(self.n_clusters, "group")
        found = self.thresholds.found if self.thresholds else found
        return f"{found} in {counted(self.n_rows, 'row')} and {counted(self.n_columns, 'column')}."

    @property
    def confidence(self) -> str:
        """How sure the answer is, in a sentence or two."""
        return self.thresholds.meaning if self.thresholds else self.verdict.confidence

    @property
    def misfits(self) -> str:
        """How many rows fit no group, sit between two or are empty; empty text if there are none."""
        kinds = f" ({self.n_isolated:,} far from all, {self.n_intermediate:,} in between)"
        outside = (
            ("are in no cluster", "is in no cluster")
            if self.thresholds
            else ("fit no group", "fits no group")
        )
        parts = (
            (self.n_outliers, *outside, kinds if self.n_intermediate else ""),
            (self.n_borderline, "are borderline", "is borderline", ""),
            (self.n_empty, "have no data", "has no data", ""),
        )
        return " ".join(
            f"{counted(count, 'row')} {one if count == 1 else many}{detail}."
            for count, many, one, detail in parts
            if count
        )

    def __repr__(self) -> str:
        return f"<Summary: {self.headline} {self.confidence}>"

    def _repr_html_(self) -> str:
        return summary_html(self)


@documented
def summarise(model: CategoricalClusterer, table: TableLike, *, truth: LabelsLike | None = None) -> Summary:
    """Describe a fit as ``catclust cluster`` does: how sure it is, what marks each group, who fits none.

    It takes a few passes over the table and some refits on small samples.

    Parameters
    ----------
    {fitted model and table}
    truth : array-like of shape (n_rows,), default=None
        Known labels to score `nearest_` against. By default, the table's own, if it has any.

    Returns
    -------
    Summary
        Everything that the command prints and writes to ``summary.json``.

    See Also
    --------
    write_report : The same with pictures, as an HTML page.
    profiles : Each group's answers, for any labels.

    Examples
    --------
    >>> import catclust
    >>> table = catclust.simulate.generate("groups3-levels4-noise10").table
    >>> summarise(catclust.KModes(3).fit(table), table).headline
    '3 groups in 240 rows and 30 columns.'
    """
    check_is_fitted(model)
    refuse_lazy_labels(model)
    table = model.fit_.fitted_columns(as_table(table, missing=model.missing))
    truth = table.truth if truth is None else truth
    assignment: Assignment = model.fit_.assignment
    model.fit_.require_fitted_rows(table)
    n_groups, portraits, limits = model.n_clusters_, Portraits(table), thresholds(model, table)
    found, rests_on = (
        findings(model, table),
        Basis(np.zeros(table.n_columns)) if limits else basis(model, portraits),
    )
    if limits:  # such clusters follow from a definition, so there is nothing to test
        judged = Verdict(np.full(n_groups, np.nan), False)
    else:
        judged = verdict(model, table, _doubt(found, rests_on))
    if isinstance(table.stored, CompactCodes):
        release_memory()
    stabilities = judged.stabilities
    top = max(10, _MOST_PROFILE_LINES // max(n_groups, 1))
    flagged = flagged_rows(assignment, n_groups)
    said: list[str] = []
    groups, lines = [], []
    ids = table.ids if isinstance(table.ids, range | list) else list(table.ids)
    numbers, is_fitted = cache(table.numbers), np.isin(np.arange(table.n_columns), model.fit_.sources)
    for cluster, portrait in enumerate(portraits.of_groups(model.labels_, n_groups)):
        lines.append(profile_lines(portrait, top))
        rows, contrast = flagged[cluster], portrait.labels
        if not limits:
            said += reasons_in_group(portrait, cluster, assignment, rows, numbers)
        typical = portrait.typical_row()
        groups.append(
            Group(
                cluster=cluster,
                size=len(contrast.members),
                weight=contrast.size,
                share=contrast.size / contrast.rows.total_weight,
                stability=None if np.isnan(stabilities[cluster]) else float(stabilities[cluster]),
                typical_row=typical,
                typical_id=None if typical is None else label_text(ids[typical]),
                marks=portrait.marks(is_fitted) if n_groups > 1 or limits else (),
                n_diagnostic=portrait.n_diagnostic(),
                gist=limits.gists[cluster] if limits else portrait.gist() if n_groups > 1 else "",
            )
        )
    reasons = limits.reasons if limits else np.full(table.n_rows, "", dtype=object)
    if said:
        reasons[np.concatenate(flagged)] = said
    scored = limits.partition if limits else assignment.nearest
    about_samples = samples(model, table)
    counts = [int(np.count_nonzero(assignment.status == status)) for status in Status]
    n_categories = len(table.levels.entries)
    selection = f"The profiles hold each group's {top:,} most distinguishing answers, of {n_categories:,}."
    return Summary(
        n_rows=table.n_rows,
        n_columns=table.n_columns,
        groups=tuple(groups),
        n_isolated=counts[Status.ISOLATED],
        n_intermediate=counts[Status.INTERMEDIATE],
        n_borderline=counts[Status.BORDERLINE],
        n_empty=counts[Status.EMPTY],
        outlier_rows=_outliers(assignment),
        reasons=reasons,
        strength="untested" if limits else judged.strength,
        beats_chance=judged.beats_chance,
        separation=judged.separation,
        stability=judged.stability,
        stability_basis=judged.stability_basis,
        evidence=model.evidence_,
        runner_up=_runner_up(model.evidence_, n_groups),
        profiles=profile_frame(
            portraits, range(n_groups or 1), lines or [profile_lines(portraits.of_all_rows(), 0)]
        ),
        profiles_selection=selection if top < n_categories else None,
        reading=table.reading,
        notes=(*about_samples.sentences, *model.notes_),
        scores={} if truth is None else _scores(truth, scored, table.weights),
        truth=None if truth is None else np.asarray(truth, dtype=object),
        verdict=judged,
        findings=found.of_weak_groups() if judged.strength == "weak" else found,
        basis=rests_on,
        samples=about_samples,
        thresholds=limits,
    )


def _doubt(found: Findings, rests_on: Basis) -> str:
    """Why groups are weak however well they repeat; empty text if nothing says so."""
    if found.assessment and not found.assessment.is_identified:
        return "the model is not identified, so other classes would fit as well"
    return "the groups may come from the table's layout, as the warning says" if rests_on.is_doubtful else ""


def _outliers(assignment: Assignment) -> IntArray:
    rows = np.flatnonzero(np.isin(assignment.status, (Status.ISOLATED, Status.INTERMEDIATE)))
    if assignment.outlier_score is None:
        return rows
    return rows[np.argsort(-assignment.outlier_score[rows], kind="stable")]


def _runner_up(evidence: pd.DataFrame | None, n_clusters: int) -> int | None:
    if evidence is None:
        return None
    others = evidence[(evidence["n_clusters"] != n_clusters) & np.isfinite(evidence["score"].astype(float))]
    if "eligible" in others:
        others = others[others["eligible"].astype(bool)]
    return int(others["n_clusters"].iloc[others["score"].argmax()]) if len(others) else None


def _scores(truth: LabelsLike, nearest: IntArray, weights: Array | None) -> dict[str, float]:
    """Rows without data have no cluster to score."""
    has_data = nearest >= 0
    known, found = np.asarray(truth, dtype=object)[has_data], nearest[has_data]
    weights = None if weights is None else weights[has_data]
    return {
        "classification_rate": scores.classification_rate(known, found, sample_weight=weights),
        "ari": scores.ari(known, found, sample_weight=weights),
        "n_scored": int((pd.notna(known) & (known != "")).sum()),
    }
