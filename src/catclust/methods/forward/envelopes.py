"""What the minimum dissimilarity would look like in a table without groups."""

import numpy as np

from catclust.data.patterns import merge_repeats
from catclust.methods.forward.forest import grow
from catclust.methods.forward.plan import MAX_ROWS
from catclust.methods.forward.space import Space, on_grain
from catclust.methods.forward.starts import random_starts
from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.checks import draw_seeds
from catclust.runtime.jit import LANES
from catclust.runtime.parallel import run_tasks


def permuted_trajectories(
    space: Space, sizes: IntArray, n_permutations: int, rng: np.random.Generator
) -> FloatArray:
    """d_min from a few random starts in each of `n_permutations` tables, shape (n_searches, n_steps).

    Each column is permuted on its own, which keeps its levels' shares and removes all structure.
    """
    seeds = draw_seeds(rng, n_permutations)
    results = run_tasks(
        _permuted,
        (space, sizes),
        seeds,
        description="Permuting",
        portable=True,
        n_cells=space.patterns.stored.size,
    )
    return np.concatenate(list(results))


def _permuted(shared: tuple[Space, IntArray], seed: int) -> FloatArray:
    space, sizes = shared
    patterns, rng = space.patterns, np.random.default_rng(seed)
    # Rows of equal weight, at even steps along the weights: with whole weights, the table's own rows.
    n_rows = min(round(patterns.total_weight), max(MAX_ROWS, len(patterns)))
    each = patterns.total_weight / n_rows
    rows = np.searchsorted(np.cumsum(patterns.weights), (np.arange(n_rows) + 0.5) * each)
    codes = rng.permuted(patterns.codes[rows], axis=0)
    permuted, _ = merge_repeats(codes, patterns.n_levels, on_grain(np.full(n_rows, each)))
    forest = grow(space.refitted(permuted), random_starts(permuted.weights, LANES, int(sizes[0]), rng), sizes)
    return forest.nodes.extremes[forest.paths, 0]
