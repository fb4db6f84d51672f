"""``catclust predict``: label new rows with a saved model."""

from pathlib import Path
from typing import Annotated

import typer

from catclust.cli.imports import import_scikit_learn
from catclust.cli.options import InputOrFolder, Jobs, OutputFile, Scheduler
from catclust.cli.read_options import FITTED, Reader, reading_options
from catclust.runtime.errors import CatclustError

ModelFile = Annotated[
    Path, typer.Argument(metavar="MODEL", help="A model.catclust, or the folder of results that holds it.")
]


@reading_options(without=(*FITTED, "weights", "weights_are", "truth"))
def predict(
    model: ModelFile,
    file: InputOrFolder,
    output: OutputFile = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    *,
    reader: Reader,
) -> None:
    """Label the rows of a new file with a saved model, as CSV.

    Columns are matched by name, in any order, and are read as the model's own file was.
    """
    import_scikit_learn()

    from catclust.readers.partitioned.folder import is_folder
    from catclust.runtime.dask_cluster import connected
    from catclust.runtime.parallel import workers
    from catclust.workflow.predict import predict_file

    if scheduler is not None and not is_folder(file):
        raise CatclustError("--scheduler spreads the files of a Parquet folder. For one file, leave it out.")
    with connected(scheduler) as client, workers(jobs, client):
        predict_file(model, file, reader.given, output)
