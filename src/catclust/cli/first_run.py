"""Shortening the wait of the first run. Numba compiles on one core, so a second process takes a share.

It fits a tiny table by the methods whose kernels a run needs last, and these reach the run through the cache.
"""

import gc
import io
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from catclust.methods.forward.kernels import advance
from catclust.runtime.kernel_cache import is_yet_to_be_cached
from catclust.runtime.memory import memory_limit
from catclust.runtime.parallel import thread_count

_LEAST_MEMORY = 1e9


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """Run the second process beside the enclosed job, if no report has been made yet and there is room."""
    process = None
    if thread_count() > 1 and is_yet_to_be_cached(advance) and memory_limit() > _LEAST_MEMORY:
        with suppress(OSError):  # the job then compiles all that it needs
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],  # -P: nothing is imported from the user's folder
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
    try:
        yield
    finally:
        if process is not None:
            process.kill()  # the cache notices a file that was cut short
            process.wait()


def fit_tiny_table() -> None:
    """Compile kernels before a run gets to them. Each import is put off, and scikit-learn is not needed."""
    import numpy as np

    from catclust.methods.auto.kmeans import k_means

    rng = np.random.default_rng(0)
    k_means(np.eye(4, dtype=np.float32), np.ones(4), 2, rng)

    from catclust.data.compact import row_sums
    from catclust.data.patterns import merge_repeats
    from catclust.methods.forward.envelopes import permuted_trajectories
    from catclust.methods.forward.space import Space
    from catclust.mixture.trimming import trimmed_fit
    from catclust.tree.cut import cut
    from catclust.tree.linkage import with_repeats
    from catclust.writers.csv_output import write_csv

    rows, _ = merge_repeats(rng.integers(3, size=(40, 6), dtype=np.int8), np.full(6, 3))
    trimmed_fit(rows, np.arange(len(rows)) % 2, max_iter=0)
    permuted_trajectories(Space(rows, np.ones(rows.n_categories), rows.n_columns), np.arange(3, 6), 1, rng)
    cut(with_repeats(np.array([[0.0, 1.0, 1.0, 2.0]]), np.arange(2)), 2)
    row_sums(rows.stored, rows.offsets, rows.margins)
    write_csv(io.BytesIO(), {"number": np.zeros(1)})


if __name__ == "__main__":
    gc.disable()
    fit_tiny_table()
