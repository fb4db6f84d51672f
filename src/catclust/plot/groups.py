"""Plots of any clustering: a map of the rows, the groups' profiles, and the evidence for their number."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.ticker import MaxNLocator

from catclust.data.table import as_table
from catclust.explain.profiles import profiles as ranked_profiles
from catclust.explain.wording import percent
from catclust.plot.style import AS_TYPED, INK, answer_name, axes, classes_of, fitted, key, legend, shown
from catclust.runtime.checks import whole_number
from catclust.runtime.errors import CatclustError
from catclust.views.colours import NEUTRAL, NO_GROUP, colouring
from catclust.views.evidence import evidence_of
from catclust.views.profile_grid import telling_answers
from catclust.views.row_map import N_AXES, map_rows

_MARKERS = "os^DvP<"  # seven, so that groups which share one of the twelve colours differ in shape
_MOST_PROFILED = 40


def row_map(
    table: Any,
    labels: Any = None,
    *,
    components: tuple[int, int] = (1, 2),
    missing: str = "ignore",
    ax: Axes | None = None,
) -> Axes:
    """The rows along two principal components of their 0/1 indicators. Rows that are alike lie close.

    Equal rows make one larger point. A large table is sampled, and the title says so.

    Parameters
    ----------
    table : CategoricalTable, frame, 2-D array or list of rows
    labels : sequence of shape (n_rows,), optional
        What to colour rows by. Rows in no group are crosses.
    components : pair of numbers from 1 to 4
    missing : {"ignore", "category"}
    ax : matplotlib.axes.Axes, optional
    """
    if np.shape(components) != (2,) or not set(components) <= set(range(1, N_AXES + 1)):
        raise CatclustError(f"components must be two numbers from 1 to {N_AXES}; got {components!r}.")
    table = as_table(table, missing=missing)
    classes = classes_of(None, labels, table.n_rows)
    found = map_rows(table, classes.codes)
    across, up = found.points[np.array(components, np.int64) - 1]
    codes = classes.codes[found.rows]
    areas = np.clip(5000 / len(codes), 4, 24) * found.counts ** min(1, 2.3 / np.log1p(found.counts.max()))

    ax, entries = axes(ax, 6.4, 4.6), []
    for code in sorted(set(codes.tolist()), key=lambda code: (code < 0, code)):
        marker, own = "x" if code < 0 else _MARKERS[code % len(_MARKERS)], codes == code
        style: dict[str, Any] = {"linewidths": 1.1} if code < 0 else {"linewidths": 0, "alpha": 0.7}
        ax.scatter(across[own], up[own], areas[own], color=classes.colours[code], marker=marker, **style)
        entries.append((key(classes.colours[code], marker=marker, linestyle=""), classes.names[code]))
    ax.set(xticks=[], yticks=[])
    ax.set(xlabel=f"Principal component {components[0]}", ylabel=f"Principal component {components[1]}")
    ax.set_aspect("equal", adjustable="datalim")
    if found.selection:
        ax.set_title(found.selection.capitalize(), loc="right", fontsize="small", color=INK)
    legend(ax, [] if labels is None else entries)
    return ax


def profiles(
    table: Any, labels: Any, *, top: int = 4, missing: str = "ignore", ax: Axes | None = None
) -> Axes:
    """The values that set each group apart, and the share of every group that has them.

    Parameters
    ----------
    table, labels, missing
        As for `catclust.profiles`. There may be up to 40 groups.
    top : int
        Values for each group, from different columns.
    ax : matplotlib.axes.Axes, optional
    """
    table, top = as_table(table, missing=missing), whole_number("top", top)
    classes = colouring(labels, table.n_rows)
    if classes.n_classes > _MOST_PROFILED:
        raise CatclustError(
            f"There are {classes.n_classes:,} groups, and room for {_MOST_PROFILED}. "
            "Give the rows of the others the label -1."
        )
    ranked = ranked_profiles(table, classes.codes, top=10 * top)
    grid = telling_answers(table, classes.codes, classes.n_classes, ranked, top)
    shares = np.column_stack([grid.inside, grid.overall])
    n_lines, n_bars = shares.shape

    ax = axes(ax, 3 + 0.95 * n_bars, 0.7 + 0.24 * n_lines, frame="")
    lines, bars = np.indices(shares.shape)
    is_marked = bars == grid.marked[:, None]
    colours = to_rgba_array([*classes.colours[:-1], NEUTRAL])[bars]
    colours[..., 3] = np.where(is_marked, 1, 0.45)
    places: dict[str, Any] = {"y": lines.ravel(), "left": bars.ravel(), "height": 0.66}
    ax.barh(width=0.55, color="#F1F3F6", **places)
    ax.barh(width=0.55 * np.nan_to_num(shares).ravel(), color=colours.reshape(-1, 4), **places)
    for (line, bar), share in np.ndenumerate(shares):
        weight = "bold" if is_marked[line, bar] else "normal"
        text = "n/a" if np.isnan(share) else percent(share)
        ax.text(bar + 0.58, line, text, va="center", fontsize="x-small", color=INK, weight=weight)
    for line in np.flatnonzero(np.diff(grid.marked)):
        ax.axhline(line + 0.5, color=NEUTRAL, linewidth=0.4)
    names = [shown(name, 16) for name in (*classes.names[:-1], "All rows")]
    answers = [answer_name(*answer) for answer in grid.answers]
    ax.xaxis.tick_top()
    ax.set_xticks(range(n_bars), names, ha="left", **AS_TYPED)
    ax.set_yticks(range(n_lines), answers, **AS_TYPED)
    ax.set(xlim=(-0.03, n_bars), ylim=(n_lines - 0.5, -0.5))
    ax.tick_params(length=0)
    return ax


def evidence(model: Any, *, ax: Axes | None = None) -> Axes:
    """The score of each number of groups that a fitted model tried; higher is better.

    The chosen number has a ring, and those that the method ruled out are hollow.
    """
    found = evidence_of(fitted(model))
    if found is None:
        raise CatclustError(
            'This model did not choose its number of groups. Fit one with n_clusters="auto" to see evidence.'
        )
    ax = axes(ax, 5.0, 3.4)
    counts, scores, is_chosen = found.n_clusters, found.scores, found.n_clusters == model.n_clusters_
    ax.plot(counts, scores, color=NEUTRAL, linewidth=1.2, zorder=1)
    ax.scatter(counts, scores, 22, np.where(found.eligible, INK, "white"), edgecolors=INK)
    for point in zip(counts[is_chosen], scores[is_chosen], strict=True):
        ax.plot(*point, "o", color=NO_GROUP, markerfacecolor="none", markersize=11)
        ax.annotate("chosen", point, (0, 9), textcoords="offset points", ha="center", fontsize="small")
    ax.set(xlabel="Number of groups", ylabel=found.name, ymargin=0.12)
    ax.xaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1))
    return ax
