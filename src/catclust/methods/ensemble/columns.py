"""The ensemble of section 4.1: one clustering per subspace of columns."""

from typing import NamedTuple

import numpy as np

from catclust.data.patterns import Patterns
from catclust.distance.packed import Packed, pack
from catclust.methods.ensemble import kernels
from catclust.methods.ensemble.consensus import Consensus, consensus, seeds
from catclust.methods.ensemble.rows import cuts_of_one_tree, largest_cut
from catclust.runtime.arrays import BoolArray, FloatArray, IntArray
from catclust.runtime.memory import require_memory
from catclust.runtime.parallel import run_tasks, thread_count
from catclust.tree.cut import cut
from catclust.tree.linkage import linkage

SAMPLINGS = ("wr", "wr-single", "wor", "blocks")
_LARGEST_CUT = 10  # as in the authors' own program
_INNER_MEMBERS = 50  # they are cuts of one tree, so more add nothing


class _Shared(NamedTuple):
    packed: Packed
    weights: FloatArray
    n_columns: int
    sampling: str
    blocks: IntArray | None  # the member that each column belongs to, where columns are shared out
    method: str
    inner_ensemble: bool
    largest_cut: int


def subspace_tree(
    patterns: Patterns,
    rng: np.random.Generator,
    *,
    method: str = "average",
    n_members: int = 200,
    sampling: str = "wr",
    inner_ensemble: bool = False,
    n_clusters: int | None = None,
) -> Consensus:
    """WR, WOR or contiguous blocks. Takes O(n_members n^2 n_columns / 64) time for n patterns.

    Members are cut at sizes from 2 to 10, or to `n_clusters` if that is more. Where columns are shared out
    there are no more members than columns.
    """
    n, n_columns = patterns.codes.shape
    require_memory(
        2 * n * n * thread_count() * (1 + inner_ensemble),
        f"A subspace ensemble over {n:,} distinct rows",
        "Lower max_rows, so that it is built on a sample.",
    )
    blocks = None
    if sampling in ("wor", "blocks"):
        n_members = min(n_members, n_columns)
        blocks = np.arange(n_columns) * n_members // n_columns
        blocks = rng.permutation(blocks) if sampling == "wor" else blocks
    largest = max(2, min(_LARGEST_CUT, n - 1), n_clusters or 0)
    packed = pack(patterns.codes, patterns.n_levels)
    shared = _Shared(packed, patterns.weights, n_columns, sampling, blocks, method, inner_ensemble, largest)
    tasks = list(enumerate(seeds(rng, n_members)))
    members = run_tasks(_member, shared, tasks, description="Clustering subspaces", portable=True)
    return consensus(members, patterns.weights, method)


def resampled_columns(n_columns: int, n_rounds: int, rng: np.random.Generator) -> BoolArray:
    """The distinct columns of a bootstrap sample (63%), or of a second one drawn from those (40%)."""
    return kernels.resample(n_columns, rng.bit_generator.random_raw(n_rounds))


def _member(shared: _Shared, task: tuple[int, int]) -> IntArray:
    number, seed = task
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, shared.largest_cut + 1))
    if shared.blocks is None:
        chosen = resampled_columns(shared.n_columns, 2 if shared.sampling == "wr" else 1, rng)
    else:
        chosen = shared.blocks == number
    distances = shared.packed.subspace(chosen).condensed(np.float32)
    if shared.inner_ensemble:
        largest = largest_cut(shared.weights, size)
        tree = cuts_of_one_tree(distances, shared.weights, rng, shared.method, _INNER_MEMBERS, largest).tree
    else:
        tree = linkage(distances, shared.weights, shared.method)
    return cut(tree, size)
