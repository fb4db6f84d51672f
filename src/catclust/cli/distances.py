"""``catclust distances``: the Hamming distances between all rows, or their neighbour-joining tree."""

from pathlib import Path
from typing import Annotated

import typer

from catclust.cli.options import InputFile, Jobs, OutputFile
from catclust.cli.reading import Reader, reading_options, tell_decisions

Form = Annotated[
    str | None,
    typer.Option(
        "--to",
        metavar="tsv|phylip|newick",
        help="A matrix, or the neighbour-joining tree. By default, what -o ends in (.phy, .nwk), or tsv.",
    ),
]

_FORMS = ("tsv", "phylip", "newick")
_FORM_OF_SUFFIX = {".phy": "phylip", ".phylip": "phylip", ".nwk": "newick", ".newick": "newick"}


@reading_options()
def distances(
    file: InputFile, output: OutputFile = None, to: Form = None, jobs: Jobs = None, *, reader: Reader
) -> None:
    """Write the distances between all rows, or their neighbour-joining tree.

    A distance is the share of columns in which two rows differ, of those in which both have a value.
    """
    from catclust.distance.hamming import hamming_square
    from catclust.io.distance_matrix import write_phylip, write_tsv
    from catclust.io.output import file_or_stdout
    from catclust.runtime.checks import one_of
    from catclust.runtime.parallel import workers
    from catclust.tree.phylogeny import neighbour_joining

    form = one_of("--to", to or _FORM_OF_SUFFIX.get(Path(output or "").suffix.lower(), "tsv"), _FORMS)
    with workers(jobs), file_or_stdout(output, inputs=[file, reader.truth or file]) as stream:
        table = reader.read(file)
        tell_decisions(table)
        if form == "newick":
            stream.write(f"{neighbour_joining(table).newick()}\n".encode(errors="replace"))
        else:
            write = write_tsv if form == "tsv" else write_phylip
            write(stream, hamming_square(table.codes, table.levels.counts), table.ids)
