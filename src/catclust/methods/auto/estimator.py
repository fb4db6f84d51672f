"""The default estimator."""

import warnings
from collections.abc import Sequence

import numpy as np

from catclust.data.assignment import Assignment, Rule, largest_first, new_numbers
from catclust.data.inference.variables import id_like_columns, unfollowed_scales
from catclust.data.items import Items, items_of
from catclust.data.patterns import DistinctRows, Patterns
from catclust.data.repeats import find_repeats
from catclust.data.table import CategoricalTable, TableLike
from catclust.methods.auto.choose import Answer, find_groups
from catclust.methods.auto.families import Unrelated, once_per_family
from catclust.methods.auto.rule import ColumnsRule
from catclust.methods.base import CategoricalClusterer, requested_clusters
from catclust.methods.refit import Memo
from catclust.mixture.em import posterior
from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.checks import RandomState, flag, generator, whole_number
from catclust.runtime.docstrings import documented
from catclust.runtime.errors import CatclustError, CatclustWarning
from catclust.runtime.parallel import workers
from catclust.runtime.phrases import listed


@documented
class AutoCluster(CategoricalClusterer):
    """Find how many groups there are, who is in each and who fits none, without choosing a method.

    Each column is modelled by its kind (see `CategoricalTable.codebook`), and information that several
    columns repeat counts once. For each number of groups, several different methods propose a partition. If a
    latent class model accounts for all association between the columns, it gives the answer, which may be one
    group. Otherwise the answer is the partition on which the methods agree and that has the highest
    classification likelihood. Outliers are left out of the final fit. Time and memory grow in proportion to
    the number of cells.

    Parameters
    ----------
    n_clusters : int or "auto", default="auto"
        The number of groups. "auto" estimates it, and gives 1 if the data show no groups.
    max_clusters : int, default=None
        The largest number of groups that "auto" considers. By default the search goes on until further groups
        bring no improvement.
    relative_ratings : bool, default=False
        Remove each row's response style: standardise its ratings by their own mean and spread, within each
        set of three or more ordinal columns that share a scale.
    {missing}
    {n_jobs}
    {random_state}

    Attributes
    ----------
    evidence_ : pandas.DataFrame or None
        A row for each `n_clusters` tried: the `score` that decided and its `criterion`; the candidate
        partitions' `agreement`; the `gain` in nats per row and the narrowest `gap` of their consensus; the
        `aic3` of the most likely model; and the `candidate` that the partition came from. A number that was
        ruled out is not `eligible`. None if there was no choice to make.
    alternatives_ : dict of ndarray
        For up to two other numbers of groups that are nearly as good, each row's group. Not kept in a model
        file.
    {probabilities}
    {outlier scores}
    outlier_threshold_ : float
        The score above which a row is an outlier.
    {attributes}

    See Also
    --------
    summarise : How sure the answer is, and what marks each group.
    LatentClass : Latent class analysis by maximum likelihood, with a fit table.
    compare : Several methods side by side.

    References
    ----------
    {Goodman 1974}

    {Hubert 1985}

    Examples
    --------
    >>> from catclust import simulate
    >>> table = simulate.generate("groups3-levels4-noise10-outliers").table
    >>> model = AutoCluster().fit(table)
    >>> model.n_clusters_, model.status_[-1]
    (3, 'outlier')
    """

    def __init__(
        self,
        n_clusters: int | str = "auto",
        *,
        max_clusters: int | None = None,
        relative_ratings: bool = False,
        missing: str = "ignore",
        n_jobs: int | None = None,
        random_state: RandomState = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.max_clusters = max_clusters
        self.relative_ratings = relative_ratings
        self.missing = missing
        self.n_jobs = n_jobs
        self.random_state = random_state

    def _uses_kinds(self) -> bool:
        return True

    def _items(self, rows: DistinctRows) -> Items | None:
        relative = flag("relative_ratings", self.relative_ratings)
        if not rows.table.reading.options and (names := id_like_columns(rows.table)):
            warnings.warn(
                f"Nearly every row has its own value in {listed(names)}, as in a column of ids, but every "
                "column is clustered on. Drop ids first, or use catclust.read(frame), which sets them aside.",
                CatclustWarning,
                stacklevel=3,
            )
        left_out, as_labels, skips, notes = find_repeats(rows)
        self.notes_ += notes
        contradicted, unproven = ([], []) if relative else unfollowed_scales(rows.table)
        as_labels += contradicted + unproven
        if contradicted:
            names = [rows.table.columns[j] for j in contradicted]
            self.notes_.append(
                f"The other answers do not rise or fall along the steps of {listed(names)}, so the fit "
                "treated those steps as unordered labels. The groups are still described by their order."
            )
        items = items_of(rows, left_out=left_out, as_labels=as_labels, skips=skips, relative_ratings=relative)
        if relative:
            if items is None or not items.batteries:
                raise CatclustError(
                    "relative_ratings (--relative-ratings) needs three or more ordinal columns on one "
                    "scale. Name them with --ordinal, or leave the option out."
                )
            n_rated = sum(map(len, items.batteries))
            self.notes_.append(
                f"Ratings in {n_rated:,} columns were compared relative to each row's own mean and spread."
            )
        self._batteries = [] if items is None else items.battery_items
        return items

    def _fit(self, rows: DistinctRows) -> tuple[Assignment, Rule]:
        if rows.patterns.row_worth is not None and not rows.table.reading.options:  # else the reader said so
            n_effective = round(rows.patterns.total_weight * rows.patterns.row_worth)
            self.notes_.append(
                f"The weights were taken for survey weights, worth {n_effective:,} rows of evidence. If they "
                'are counts, use catclust.read(frame, weights=..., weights_are="counts").'
            )
        unrelated = self._unrelated(rows.patterns, rows.row_patterns, rows.table)
        self.notes_ += filter(None, [unrelated.note])
        answer = unrelated.extended(
            self._find_groups(unrelated.patterns, batteries=self._batteries), rows.patterns
        )
        self.evidence_ = answer.evidence
        self.notes_ += answer.notes
        self.alternatives_: dict[int, IntArray] = {}
        for count, labels in answer.alternatives.items():
            numbers = new_numbers(largest_first(labels, rows.patterns.weights, labels.max() + 1))
            by_row = np.append(labels, np.int8(-1))[rows.row_patterns]
            self.alternatives_[count] = numbers.astype(np.int32)[by_row]
        return answer.fit

    def _find_groups(
        self,
        patterns: Patterns,
        counts: Sequence[int] = (),
        batteries: Sequence[IntArray] = (),
        memo: Memo | None = None,
    ) -> Answer:
        most = (
            None
            if self.max_clusters is None
            else whole_number("max_clusters, unless None,", self.max_clusters)
        )
        n_clusters = requested_clusters(self.n_clusters, patterns)
        return find_groups(patterns, n_clusters, most, generator(self.random_state), counts, batteries, memo)

    def _unrelated(self, patterns: Patterns, row_patterns: IntArray, table: CategoricalTable) -> Unrelated:
        return once_per_family(patterns, row_patterns, table, requested_clusters(self.n_clusters, patterns))

    def _as_fitted(
        self, patterns: Patterns, row_patterns: IntArray, table: CategoricalTable
    ) -> tuple[Patterns, IntArray]:
        return self._unrelated(patterns, row_patterns, table)[:2]

    def _refit(self, patterns: Patterns, counts: Sequence[int] = (), memo: Memo | None = None) -> Assignment:
        distinct, positions = patterns.merged()
        return self._find_groups(distinct, counts, memo=memo).fit.assignment.take(positions)

    @property
    def outlier_threshold_(self) -> float:
        """The outlier score above which a row is an outlier."""
        return self.fit_.rule.threshold

    @documented
    def predict_proba(self, X: TableLike) -> FloatArray:
        """Give the probability of each group for new rows, supposing that they are no outliers.

        Parameters
        ----------
        {new rows}

        Returns
        -------
        ndarray of shape (n_rows, n_clusters)
            Posterior probabilities. Each row sums to 1.
        """
        patterns = self._encode(X)
        if isinstance(self.fit_.rule, ColumnsRule):
            patterns = patterns.take_columns(self.fit_.rule.columns)
        with workers(self.n_jobs):
            return patterns.in_blocks(lambda block: posterior(block, self.fit_.rule.mixture)[:1])[0]
