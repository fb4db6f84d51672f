"""Any estimator on a Dask data frame: fitted on a sample, and applied lazily to each partition."""

from copy import copy
from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd

from catclust.data.partitions import SamplePlan, Tally
from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.errors import CatclustError
from catclust.runtime.parallel import compute, workers

_WEIGHT = "__catclust_weight__"
_BY_ROW = (
    "labels_",
    "nearest_",
    "status_",
    "probability_",
    "runner_up_",
    "outlier_score_",
    "outlier_kind_",
)


def is_dask_frame(data: Any) -> bool:
    """Whether `data` is a Dask data frame. Does not import Dask."""
    return hasattr(type(data), "__dask_graph__") and hasattr(type(data), "columns")


def fit_frame(model: Any, frame: Any, weights: Any, client: Any) -> None:
    """Fit `model` on a sample of `frame`, and make its attributes with one entry per row lazy series."""
    with workers(model.n_jobs, client):
        plan, positions, sample, drawn = _sample(frame, weights, getattr(model, "random_state", 0))
        model.fit(sample, sample_weight=drawn)
    if not plan.is_whole:
        model.notes_.insert(0, plan.note(len(sample)))
    if hasattr(model, "leaves_"):
        model.leaves_ = positions[model.leaves_]
    labelled = label_frame(model._for_new_rows(), frame)
    for name in _BY_ROW:
        vars(model).pop(name, None)
        if name in labelled.columns:
            setattr(model, name, labelled[name])


def label_frame(model: Any, frame: Any) -> Any:
    """A lazy frame with the index and partitions of `frame`, and a column for each attribute by row."""
    return frame.map_partitions(_label_partition, model, meta=_label_partition(frame._meta, model))


def _label_partition(partition: pd.DataFrame, model: Any) -> pd.DataFrame:
    # A table needs a row. An empty one stands in, which also finds absent columns before any work starts.
    rows = partition if len(partition) else pd.DataFrame(None, [0], partition.columns, dtype=object)
    labelled = copy(model)
    labelled._set_assignment(model._assign(rows))
    columns = {name: getattr(labelled, name) for name in _BY_ROW if hasattr(labelled, name)}
    return pd.DataFrame(columns).iloc[: len(partition)].set_axis(partition.index)


def _sample(frame: Any, weights: Any, random_state: Any) -> tuple[SamplePlan, IntArray, Any, FloatArray]:
    """In two passes: the plan, and the positions, values and weights of the rows drawn."""
    from dask import delayed
    from dask.dataframe import Series

    n_columns = len(frame.columns)
    if weights is not None:
        if not isinstance(weights, Series):
            raise CatclustError(
                "The sample_weight of a Dask data frame must be a Dask series, such as one of its columns."
            )
        frame = frame.assign(**{_WEIGHT: weights})
    partitions = frame.to_delayed()
    tallies = compute([delayed(_tally)(partition) for partition in partitions])
    plan = SamplePlan.of(Tally.total(tallies), n_columns, random_state)
    starts = accumulate((tally.n_rows for tally in tallies), initial=0)
    draws = [delayed(_draw)(part, start, plan) for part, start in zip(partitions, starts, strict=False)]
    positions, pieces, drawn = zip(*(draw for draw in compute(draws) if len(draw[0])), strict=True)
    # Labels are joined by value, so each partition may have categories of its own.
    return plan, np.concatenate(positions), pd.concat(pieces), np.concatenate(drawn)


def _tally(partition: pd.DataFrame) -> Tally:
    return Tally.of(len(partition), _weights(partition))


def _draw(partition: pd.DataFrame, start: int, plan: SamplePlan) -> tuple[IntArray, Any, FloatArray]:
    rows, drawn = plan.draw(start, len(partition), _weights(partition))
    return start + rows, partition.iloc[rows].drop(columns=_WEIGHT, errors="ignore"), drawn


def _weights(partition: pd.DataFrame) -> FloatArray | None:
    if _WEIGHT not in partition.columns:
        return None
    weights = pd.to_numeric(partition[_WEIGHT], errors="coerce").to_numpy(np.float64, na_value=np.nan)
    if len(bad := np.flatnonzero(~np.isfinite(weights) | (weights < 0))):
        raise CatclustError(
            f"The row with the index {partition.index[bad[0]]} has the weight "
            f"{partition[_WEIGHT].iloc[bad[0]]}. Give every row a weight that is zero or a positive number."
        )
    return weights
