"""The whole command on synthetic alignments of 400 MB, in which 2% of the sites vary."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.common import Result
from benchmarks.speed._genomes import groups_found, growth, write_alignment
from benchmarks.speed._process import CATCLUST, cost


def run() -> Iterator[Result]:
    with TemporaryDirectory() as name:
        path, out = Path(name, "aligned.fasta"), Path(name, "out")
        write_alignment(path, 2000, 20_000)
        tenth = cost(*CATCLUST, "cluster", path, "-o", out, repeats=2)
        for n_sequences, n_sites in ((2000, 200_000), (13_400, 30_000), (400, 1_000_000)):
            write_alignment(path, n_sequences, n_sites)
            whole = cost(*CATCLUST, "cluster", path, "-o", out, repeats=2)  # the first may have to compile
            found, is_right = groups_found(out)
            work = f"`cluster`, alignment of {n_sequences:,} x {n_sites:,} (400 MB), 2% of sites variable"
            is_met = is_right and whole.gigabytes <= 0.6
            yield Result(work, "the 4 lineages, in 0.6 GB", f"{whole}; {found}", is_met)
            if n_sequences == 2000:
                yield growth(tenth, whole)
