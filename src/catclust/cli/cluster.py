"""``catclust cluster``: read a file, fit a method, write the results and print a summary."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from catclust.cli.imports import import_scikit_learn
from catclust.cli.options import (
    Clusters,
    Heading,
    InputOrFolder,
    Jobs,
    Method,
    OutputFolder,
    Params,
    Scheduler,
    Seed,
    build_estimator,
)
from catclust.cli.read_options import Reader, reading_options
from catclust.runtime.errors import CatclustError

RelativeRatings = Annotated[
    bool,
    Heading.METHOD.option(
        "--relative-ratings", help="Standardise each row's ratings, to remove response styles."
    ),
]
Report = Annotated[bool, Heading.OUTPUT.option("--report/--no-report", help="Whether to write report.html.")]
Excel = Annotated[
    bool,
    Heading.OUTPUT.option(
        "--excel", help="Also write results.xlsx: the answer, every column by group, and the rows."
    ),
]
Thresholds = Annotated[
    list[int] | None,
    Heading.METHOD.option(
        "--threshold",
        min=0,
        metavar="N",
        help="Cluster at N differences (--method threshold). Repeatable; the first is the main one.",
    ),
]
Depth = Annotated[
    int,
    Heading.METHOD.option(
        min=1,
        max=10,
        metavar="N",
        help="Search each group again, down to level N. Adds cluster_2 and so on to labels.csv.",
    ),
]


@reading_options()
def cluster(
    context: typer.Context,
    file: InputOrFolder,
    output: OutputFolder = None,
    k: Clusters = None,
    method: Method = "auto",
    param: Params = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    report: Report = True,
    excel: Excel = False,
    depth: Depth = 1,
    relative_ratings: RelativeRatings = False,
    threshold: Thresholds = None,
    *,
    reader: Reader,
) -> None:
    """Find the groups in a file, the rows that fit none, and what sets each group apart.

    Prints a summary, and writes labels.csv, profiles.csv, summary.json, report.html and model.catclust.
    --describe says who is in each group, and --covariate what predicts it.
    """
    from catclust.cli.first_run import compiling_ahead
    from catclust.runtime.parallel import workers

    if report:  # before the slow imports, since the other process has them to do as well
        with workers(jobs):
            context.with_resource(compiling_ahead())
    import_scikit_learn()

    from catclust.cli.terminal_summary import print_summary
    from catclust.runtime.dask_cluster import connected
    from catclust.workflow.cluster import cluster_file

    if threshold:
        if method not in ("auto", "threshold"):
            raise CatclustError(f"--threshold belongs to --method threshold, not {method}. Leave one out.")
        method, param = (
            "threshold",
            [*(param or ()), f"threshold={threshold if threshold[1:] else threshold[0]}"],
        )
    if method == "threshold" and depth > 1:
        raise CatclustError(
            "--depth does not apply to thresholds. For clusters within clusters, repeat --threshold."
        )
    model = build_estimator(method, k=k, params=param, seed=seed, jobs=jobs)
    if relative_ratings:
        if "relative_ratings" not in model.get_params():
            raise CatclustError(f"--relative-ratings is for the method 'auto', not {method!r}. Leave it out.")
        model.set_params(relative_ratings=True)
    folder = _default_folder(file) if output is None else output
    command = shlex.join(["catclust", *context.obj])
    with connected(scheduler) as client, workers(jobs, client):
        found = cluster_file(
            file,
            reader.given,
            model,
            folder,
            seed=seed,
            command=command,
            report=report,
            excel=excel,
            depth=depth,
        )
    print_summary(found.summary, found.table.ids, method, folder, found.files)


def _default_folder(file: str) -> Path:
    """survey-clusters, in the current folder, for data/survey.csv.gz."""
    name = Path(Path(file).name.removesuffix(".gz")).stem
    return Path("clusters" if name in ("", "-") else f"{name}-clusters")
