"""The table of what each group answers."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from catclust.data.table import TableLike, as_table
from catclust.explain.contrasts import best_first
from catclust.explain.labels import clusters_of
from catclust.explain.portraits import Portrait, Portraits
from catclust.runtime.arrays import Array
from catclust.runtime.checks import LabelsLike, whole_number
from catclust.runtime.docstrings import documented
from catclust.runtime.errors import CatclustError
from catclust.runtime.memory import require_memory

_BYTES_PER_LINE = 150


@documented
def profiles(
    table: TableLike,
    labels: LabelsLike,
    *,
    top: int | None = None,
    sample_weight: ArrayLike | None = None,
    missing: str = "ignore",
) -> pd.DataFrame:
    """Tabulate how often each cluster gives each answer, and how far that sets it apart.

    Parameters
    ----------
    {table}
    {labels}
    top : int, default=None
        Keep only this many lines per cluster. By default there is one for every level of every column.
    {sample_weight}
    {missing}

    Returns
    -------
    pandas.DataFrame
        The columns are `cluster`, `column` and `level`; `count` and `share_inside`, among the cluster's rows
        that have a value in the column; `share_overall`, among all such rows; and `distinction`, the share
        inside minus the share among the other rows. A cluster's lines are sorted by decreasing distinction,
        discounted for missing cells; ties are in the order of the columns.

        Unless all columns are nominal, there are also `kind`, `measure`, `value_inside` and `value_overall`:
        the mean of a scale, the median of a number, or the share that has a choice, alone or with others.
        `question` is there if the table has the wording of its questions.

    See Also
    --------
    catclust.plot.profiles : Draw the most distinguishing answers.
    describe : Compare the clusters on columns that were not clustered on.

    Examples
    --------
    >>> pets = {"barks": ["yes", "yes", "no", "no"], "size": ["big", "small", "small", "small"]}
    >>> profiles(pets, [0, 0, 1, 1], top=1)
       cluster column level  count  share_inside  share_overall  distinction
    0        0  barks   yes    2.0           1.0            0.5          1.0
    1        1  barks    no    2.0           1.0            0.5          1.0
    """
    table = as_table(table, weights=sample_weight, missing=missing)
    groups, names = clusters_of(labels, table.n_rows)
    if not names:
        raise CatclustError("No row is in a cluster: every label is -1 or missing.")
    top = None if top is None else whole_number("top", top)
    n_lines = len(names) * min(len(table.levels.entries), top or np.inf)
    require_memory(n_lines * _BYTES_PER_LINE, f"A profile table of {n_lines:,} lines", "Pass top=100.")
    portraits = Portraits(table)
    parts = [profile_lines(portrait, top) for portrait in portraits.of_groups(groups, len(names))]
    return profile_frame(portraits, names, parts)


def profile_lines(portrait: Portrait, top: int | None) -> dict[str, Array]:
    """One cluster's lines."""
    shares, levels = portrait.labels.levels, portrait.wording.table.levels
    categories = best_first(shares.merit, top)
    shares = shares.take(categories)
    used, each = np.unique(levels.entries[categories], return_inverse=True)
    lines = {
        "column": portrait.labels.rows.category_columns[categories],
        "level": np.fromiter((levels.vocabulary[entry] for entry in used.tolist()), object, len(used))[each],
        "count": shares.counts,
        "share_inside": shares.inside,
        "share_overall": shares.overall,
        "distinction": shares.distinction,
    }
    if not any(describer.measure for describer in portrait.describers):
        return lines
    room = None if top is None else top - len(categories)
    unlisted = [line for describer in portrait.describers for line in describer.unlisted_levels()][:room]
    if unlisted:
        columns, choices = zip(*unlisted, strict=True)
        more = {"column": np.array(columns), "level": np.array(choices, object)}
        lines = {name: np.append(lines[name], more.get(name, np.zeros(len(columns)))) for name in lines}
    lines["measure"], lines["value_inside"] = _averages(portrait, lines["column"], lines["level"])
    return lines


def profile_frame(
    portraits: Portraits, clusters: Sequence[Hashable], parts: Sequence[dict[str, Array]]
) -> pd.DataFrame:
    """All clusters' `profile_lines` as one frame."""
    lines = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    columns, levels, variables = lines.pop("column"), lines.pop("level"), portraits.table.variables
    runs = np.searchsorted(variables.starts, columns, side="right") - 1
    frame = pd.DataFrame(
        {
            "cluster": pd.Series(clusters).repeat([len(part["column"]) for part in parts]).to_numpy(),
            "column": np.array(portraits.table.columns, dtype=object)[columns],
            "level": pd.Series(levels, dtype=object),
            **lines,
        }
    )
    if "measure" in lines:
        frame["value_overall"] = _averages(portraits.of_all_rows(), columns, levels)[1]
        kinds = np.array([run.kind.value for run in variables.runs], dtype=object)
        frame.insert(list(frame).index("measure"), "kind", kinds[runs])
    if any(run.question for run in variables.runs):
        frame["question"] = np.array([run.question for run in variables.runs], dtype=object)[runs]
    return frame


def _averages(portrait: Portrait, columns: Array, levels: Array) -> tuple[Array, Array]:
    """For each line, the name of the figure that suits its column's kind, and that figure."""
    measures, values = np.full(len(columns), "", dtype=object), np.full(len(columns), np.nan)
    for describer, contrast in portrait.parts():
        if not describer.measure:
            continue
        own = np.flatnonzero(np.isin(columns, describer.columns))
        values[own] = describer.averages(contrast, columns[own], levels[own])
        measures[own[~np.isnan(values[own])]] = describer.measure
    return measures, values
