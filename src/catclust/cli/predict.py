"""``catclust predict``: label new rows with a saved model."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from catclust.cli.options import InputOrFolder, Jobs, OutputFile, Scheduler
from catclust.cli.reading import FITTED, Reader, reading_options
from catclust.runtime.errors import CatclustError
from catclust.runtime.phrases import counted, listed
from catclust.runtime.progress import note, stage

if TYPE_CHECKING:
    from catclust.runtime.arrays import IntArray

ModelFile = Annotated[
    Path, typer.Argument(metavar="MODEL", help="A model.catclust, or the folder of results that holds it.")
]


@reading_options(without=(*FITTED, "weights", "truth"))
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
    from catclust.cli.result_folder import MODEL
    from catclust.data.levels import UNSEEN
    from catclust.io.csv_output import write_csv
    from catclust.io.model_file import load
    from catclust.io.output import file_or_stdout
    from catclust.io.partitioned.data_set import predict_folder
    from catclust.io.partitioned.folder import is_folder
    from catclust.io.results import label_columns
    from catclust.runtime.dask_cluster import connected
    from catclust.runtime.parallel import workers

    if scheduler is not None and not is_folder(file):
        raise CatclustError("--scheduler spreads the files of a Parquet folder. For one file, leave it out.")
    path = model / MODEL if model.is_dir() else model
    fitted = load(path).set_params(n_jobs=jobs)
    with file_or_stdout(output, inputs=[path, file]) as stream:
        if is_folder(file):
            with connected(scheduler) as client, workers(jobs, client):
                unseen = predict_folder(stream, file, reader.options(), fitted).unseen
        else:
            table = reader.read(file, like=fitted)
            with stage("Labelling rows"):
                assignment = fitted._assign(table)
            unseen = (fitted._patterns(table).codes == UNSEEN).sum(axis=0)
            write_csv(stream, label_columns(table.ids, assignment))
    _note_unseen(unseen, fitted._schema.columns)


def _note_unseen(counts: "IntArray", columns: tuple[str, ...]) -> None:
    """A file coded in another way would otherwise be labelled without a word."""
    from catclust.explain.wording import shortened

    affected = (-counts).argsort(kind="stable")[: (counts > 0).sum()]
    if len(affected):
        names = listed([shortened(columns[j], 40) for j in affected], 3)
        note(
            f"Note: the model has not seen the value of {counted(counts.sum(), 'cell')} (in {names}). "
            "Such a value matches no group."
        )
