"""``catclust cluster``: read a file, fit a method, write the results and print a summary."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from catclust.cli.options import (
    Clusters,
    InputOrFolder,
    Jobs,
    Method,
    OutputFolder,
    Params,
    Scheduler,
    Seed,
    build_estimator,
)
from catclust.cli.reading import Reader, reading_options

Report = Annotated[bool, typer.Option("--report/--no-report", help="Whether to write report.html.")]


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
    *,
    reader: Reader,
) -> None:
    """Find the groups in a file, the rows that fit none, and what sets each group apart.

    Prints a summary, and writes labels.csv, profiles.csv, summary.json, report.html and model.catclust.
    """
    from catclust.cli.result_folder import LABELS, result_folder, write_results
    from catclust.cli.terminal_summary import print_summary
    from catclust.explain.summary import summarise
    from catclust.io.partitioned.data_set import DataSet
    from catclust.io.partitioned.folder import is_folder
    from catclust.runtime.dask_cluster import connected
    from catclust.runtime.parallel import workers
    from catclust.runtime.progress import stage

    model = build_estimator(method, k=k, params=param, seed=seed, jobs=jobs)
    folder = _default_folder(file) if output is None else output
    command = shlex.join(["catclust", *context.obj])
    with (
        connected(scheduler) as client,
        workers(jobs, client),
        result_folder(folder, inputs=[file, reader.truth or file]) as scratch,
    ):
        data_set = DataSet.read(file, reader.options(), seed) if is_folder(file) else None
        table = reader.read(file) if data_set is None else data_set.table
        with stage("Finding groups"):
            model.fit(table)
        if data_set is not None:
            model.notes_[:0] = data_set.notes
        with stage("Describing the groups"):
            summary = summarise(model, table)
        if data_set is not None and data_set.is_sampled:
            summary = data_set.label_all(scratch / LABELS, model, summary)
        with stage("Writing the results"):
            files = write_results(scratch, model, table, summary, command, report=report)
    print_summary(summary, table.ids, method, folder, files)


def _default_folder(file: str) -> Path:
    """survey-clusters, in the current folder, for data/survey.csv.gz."""
    name = Path(Path(file).name.removesuffix(".gz")).stem
    return Path("clusters" if name in ("", "-") else f"{name}-clusters")
