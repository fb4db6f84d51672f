"""How long a person waits for the command line: for help, for the first run, and for a small file."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.common import DATA, Result
from benchmarks.speed._process import CATCLUST, PYTHON, cost, in_turns


def run() -> Iterator[Result]:
    seconds = cost(*CATCLUST, "--help", repeats=3).seconds
    yield Result("`catclust --help`", "0.3 s", f"{seconds:.2f} s", seconds <= 0.3)
    with TemporaryDirectory() as folder:
        votes = *CATCLUST, "cluster", DATA / "tables" / "votes.csv", "-o", Path(folder, "votes")
        cache = {"NUMBA_CACHE_DIR": str(Path(folder, "kernels"))}
        first = cost(*votes, **cache)
        yield Result(
            "The very first run, votes.csv", "a line says why", str(first), "Compiling" in first.said
        )
        warm, peer = in_turns(votes, (*PYTHON, "-c", "import pandas, numba, sklearn"), repeats=12, **cache)
    imports = peer.seconds
    yield Result(
        "`cluster votes.csv`, 435 x 17, warm",
        "1.3 times the imports",
        f"{warm}; {warm.seconds / imports:.2f} times "
        f"importing pandas, Numba and scikit-learn, {imports:.1f} s",
        warm.seconds <= 1.3 * imports and "Compiling" not in warm.said,
    )
