"""From a fitted model to report.html. The page's template, style and scripts are in page/."""

import base64
import gzip
import json
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np
from sklearn.utils.validation import check_is_fitted

from catclust.auto.registry import method_name
from catclust.data.reading import TRUTH
from catclust.data.table import CategoricalTable, as_table
from catclust.explain.summary import Summary, summarise
from catclust.explain.wording import counted, percent, shortened
from catclust.io.output import PathName, atomic_file
from catclust.io.strict_json import plain
from catclust.report import text
from catclust.report.forward_data import forward_view
from catclust.report.row_data import held_rows, row_data
from catclust.report.tree_data import tree_view
from catclust.runtime.errors import CatclustError
from catclust.runtime.parallel import workers
from catclust.runtime.version import __version__
from catclust.views.colours import NEUTRAL, NO_GROUP, PALETTE, colour
from catclust.views.evidence import evidence_of
from catclust.views.row_map import map_rows

_SCRIPTS = ("dom", "chart", "table", "evidence", "map", "rows", "tree", "replay", "subset", "forward", "main")


def write_report(
    model: Any, table: Any, path: PathName, *, summary: Summary | None = None, command: str | None = None
) -> None:
    """Write the interactive report on a fit: one HTML file that works without a network.

    A large table is shown through a selection, which the page states. For a method without forward searches
    or a tree, the page has them as an independent check, made on at most 1,000 rows.

    Parameters
    ----------
    model : a fitted estimator
    table : CategoricalTable, frame, 2-D array or list of rows
        What `model` was fitted on. Known labels that `catclust.read` set aside are shown beside the groups.
    path : str or path
    summary : optional
        The description of this fit, if the caller has made it already.
    command : str, optional
        The command line that repeats the run. By default the page shows Python.

    Examples
    --------
    >>> import catclust, pathlib, tempfile
    >>> table = catclust.simulate.generate("groups3-levels2-noise10").table
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_report(catclust.KModes(3).fit(table), table, path := pathlib.Path(folder, "report.html"))
    ...     "3 groups in 240 rows" in path.read_text(encoding="utf-8")
    True
    """
    method_name(model)  # refuses what is no estimator of ours
    check_is_fitted(model)
    if not hasattr(model, "labels_"):
        raise CatclustError("A model loaded from a file holds no rows to report on. Fit it to the table.")
    with atomic_file(path) as stream, workers(model.n_jobs):
        table = as_table(table)
        summary = summary or summarise(model, table, truth=table.reading.aside.get(TRUTH))
        page = _page(model, as_table(table, missing=model.missing), summary, command)
        stream.write(page.encode(errors="replace"))


def _page(model: Any, table: CategoricalTable, summary: Summary, command: str | None) -> str:
    evidence, row_map = evidence_of(model), map_rows(table, model.labels_)
    forward, tree = forward_view(model, table), tree_view(model, table, summary)
    needed = [
        row_map.rows,
        *([tree.rows] if tree and tree.is_check else []),
        *([forward.rows] if forward else []),
    ]
    held = held_rows(model, table, summary, needed)
    on_map = np.isin(row_map.rows, held)
    data = {
        "palette": {"groups": PALETTE, "none": NO_GROUP, "neutral": NEUTRAL},
        "nClusters": summary.n_clusters,
        "rows": row_data(model, table, summary, held),
        "evidence": evidence and plain(evidence._asdict()),
        "map": {
            "points": row_map.points[:, on_map].round(4),
            "rows": np.searchsorted(held, row_map.rows[on_map]),
            "counts": row_map.counts[on_map],
            "rowPoints": np.append(np.where(on_map, np.cumsum(on_map) - 1, -1), -1)[row_map.row_points[held]],
        },
        "forward": forward and forward.data(held),
        "tree": tree and tree.data(held),
    }
    folder = files("catclust.report") / "page"
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: (folder / name).read_text(encoding="utf-8")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"percent": percent, "counted": counted, "short": shortened, "colour": colour}
    environment.filters["number"] = "{:,}".format
    return environment.get_template("report.html").render(
        summary=summary,
        method=method_name(model),
        version=__version__,
        command=command,
        python=text.python_call(model),
        profiles=text.profile_tables(table, model.labels_, summary),
        known=text.known_table(model.nearest_, summary),
        columns=text.column_lines(table),
        most_groups=text.MOST_GROUPS,
        evidence=evidence,
        map_selection=row_map.selection,
        forward=forward,
        tree=tree,
        n_held=len(held),
        style=(folder / "style.css").read_text(encoding="utf-8"),
        script="\n".join((folder / f"{name}.js").read_text(encoding="utf-8") for name in _SCRIPTS),
        data=_packed(data),
    )


def _packed(data: dict[str, Any]) -> str:
    """JSON, compressed and in base64, in which no text of the user's can be taken for markup."""
    encoded = json.dumps(data, separators=(",", ":"), allow_nan=False, default=lambda array: array.tolist())
    return base64.b64encode(gzip.compress(encoded.encode(), compresslevel=4, mtime=0)).decode()
