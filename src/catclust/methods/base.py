"""What all estimators share: reading the input, numbering the clusters, and predicting."""

from collections.abc import Sequence
from dataclasses import fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils.validation import check_is_fitted

from catclust.data.assignment import Assignment, Rule, largest_first
from catclust.data.items import Items, items_of, with_items
from catclust.data.patterns import DistinctRows, Patterns, distinct_rows
from catclust.data.table import CategoricalTable, TableLike, as_table
from catclust.methods.dask_frames import fit_frame, is_dask_frame, label_frame
from catclust.methods.display import ShownInNotebooks
from catclust.methods.fit import Fit, checksum_of, schema_of
from catclust.methods.refit import Memo, table_of
from catclust.runtime.arrays import Array, IntArray
from catclust.runtime.checks import is_auto, whole_number
from catclust.runtime.dask_cluster import DaskClient
from catclust.runtime.docstrings import documented
from catclust.runtime.errors import CatclustError
from catclust.runtime.parallel import workers


class CategoricalClusterer(ShownInNotebooks, ClusterMixin, BaseEstimator):
    """Base of all estimators. A method implements `_fit` on distinct rows, and this does the rest.

    The attributes that all estimators share are described in `catclust.runtime.docstrings`.
    """

    missing: str
    n_jobs: int | None
    notes_: list[str]
    labels_: IntArray
    nearest_: IntArray
    fit_: Fit[Any]  # each method knows its own kind of rule

    def _fit(self, rows: DistinctRows) -> tuple[Assignment, Rule]:
        """Cluster ``rows.patterns``, numbering the clusters in any order.

        Attributes that depend on the numbers (modes, say) are properties that read ``self.fit_.rule``.
        """
        raise NotImplementedError

    def _uses_kinds(self) -> bool:
        """Whether `_fit` gets the items of the columns' kinds, in place of the columns' labels."""
        return False

    def _items(self, rows: DistinctRows) -> Items | None:
        return items_of(rows) if self._uses_kinds() else None

    def _as_fitted(
        self, patterns: Patterns, row_patterns: IntArray, table: CategoricalTable
    ) -> tuple[Patterns, IntArray]:
        """The fitted table's distinct rows as `_fit` used them, for refits, and each row's place there."""
        return patterns, row_patterns

    def _refit(self, patterns: Patterns, counts: Sequence[int] = (), memo: Memo | None = None) -> Assignment:
        """Fit rows that are already encoded. A method that chooses k may try only the numbers `counts`."""
        if patterns.kinds is None:
            return self.fit(table_of(patterns)).fit_.assignment
        distinct, positions = patterns.merged()
        table, self.notes_ = table_of(patterns), []
        return self._fit(DistinctRows(table, distinct, table.levels, positions))[0].take(positions)

    @documented
    def fit(
        self,
        X: TableLike,
        y: object = None,
        sample_weight: ArrayLike | None = None,
        *,
        client: DaskClient = None,
    ) -> Self:
        """Find the clusters.

        Parameters
        ----------
        X : CategoricalTable, data frame, 2-D array or list of rows
            The data, with a row for each sample. A Dask data frame is fitted on a sample; `sample_weight` is
            then a Dask series, and so are `labels_` and the other attributes with one entry per row.
        y : None, default=None
            Ignored; present for compatibility with scikit-learn.
        sample_weight : array-like of shape (n_rows,), default=None
            How many times each row counts. By default, the table's own weights, if it has any. A row of
            weight zero is labelled as a new row would be.
        {client}

        Returns
        -------
        self
            The fitted estimator.
        """
        self._forget()
        if is_dask_frame(X):
            fit_frame(self, X, sample_weight, client)
            return self
        self.notes_ = []
        self.evidence_: Any = None
        with workers(self.n_jobs, client):
            given = as_table(X)
            table = as_table(given, weights=sample_weight, missing=self.missing)
            rows = distinct_rows(table)
            items = self._items(rows)
            rows = rows if items is None else with_items(rows, items)
            assignment, rule = self._fit(rows)
            schema, items = schema_of(rows, self.missing == "category", items)
            weights, row_patterns = rows.patterns.weights, rows.row_patterns
            del rows  # in a tall table, each of these takes as much memory as the table
            order = largest_first(assignment.labels, weights, rule.n_clusters)
            del weights
            by_pattern = dict(vars(assignment.renumbered(order)))
            del assignment
            fit = Fit(schema, rule.renumbered(order), Assignment.taken_from(by_pattern, row_patterns), items)
            if table.weights is not None and not table.weights.all():
                weightless = np.flatnonzero(table.weights == 0)
                _overwrite(fit.assignment, weightless, fit.assign(given).take(weightless))
        return self.adopt(replace(fit, checksum=checksum_of(table)))

    @documented
    def predict(self, X: TableLike) -> IntArray:
        """Assign new rows to the fitted clusters.

        Parameters
        ----------
        {new rows}

        Returns
        -------
        ndarray of shape (n_rows,)
            The cluster of each row; -1 for an outlier or an empty row. A Dask data frame gives a lazy Dask
            series.
        """
        check_is_fitted(self)
        if is_dask_frame(X):
            return label_frame(self.fit_, X, type(self).__name__)["labels_"]
        with workers(self.n_jobs):
            return self.fit_.assign(as_table(X), type(self).__name__).labels

    def _encode(self, X: TableLike) -> Patterns:
        """New rows in the fitted codes, in their own order."""
        check_is_fitted(self)
        with workers(self.n_jobs):
            return self.fit_.encode(as_table(X), type(self).__name__)

    def adopt(self, fit: Fit[Any]) -> Self:
        """Become the estimator that made `fit`, as one that is loaded from a model file does.

        :meta private:
        """
        self.fit_ = fit
        self.n_clusters_ = fit.rule.n_clusters
        self.n_features_in_ = len(fit.schema.columns)
        if fit.schema.named:
            self.feature_names_in_ = np.array(fit.schema.columns, dtype=object)
        for name, values in fit.assignment.attributes(in_words=False).items():
            setattr(self, name, values)
        for name in ("status_", "outlier_kind_"):
            self.__dict__.pop(name, None)
        return self

    # These two take 16 bytes a row, so they are spelled out only if they are asked for.

    @cached_property
    def status_(self) -> Array:
        """How each row stands to the groups, in a word."""
        return self.fit_.assignment.status_names

    @cached_property
    def outlier_kind_(self) -> Array:
        """The kind of each outlier, where the method scores outliers."""
        if self.fit_.assignment.outlier_score is None:
            raise AttributeError(
                f"{type(self).__name__} has no outlier_kind_, since it does not score outliers."
            )
        return self.fit_.assignment.outlier_kinds

    def _forget(self) -> None:
        """Drop an earlier fit, so that a failed one leaves no mixture of the two."""
        for name in [name for name in vars(self) if name.endswith("_")]:
            delattr(self, name)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "fit_")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.categorical = tags.input_tags.string = tags.input_tags.allow_nan = True
        tags.input_tags.sparse = True
        return tags


def requested_clusters(n_clusters: object, patterns: Patterns) -> int | None:
    """The `n_clusters` setting as a number that the data allows; None for "auto"."""
    if is_auto(n_clusters):
        return None
    count = whole_number('n_clusters (-k), unless "auto",', n_clusters)
    if count > len(patterns):
        raise CatclustError(
            f"Cannot make {count:,} clusters from {len(patterns):,} distinct "
            f"row{'s' if len(patterns) > 1 else ''} (n_samples={len(patterns)}). "
            f"Lower n_clusters (-k) to at most {len(patterns):,}."
        )
    return count


def _overwrite(target: Assignment, rows: IntArray, source: Assignment) -> None:
    for field in fields(target):
        values, new_values = getattr(target, field.name), getattr(source, field.name)
        if values is not None and new_values is not None:
            values[rows] = new_values
