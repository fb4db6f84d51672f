"""The forward search beside plain NumPy, and on tall tables. All tables are synthetic."""

from collections.abc import Iterator

import numpy as np

import catclust
from benchmarks.common import Result, tall_table, timed
from benchmarks.speed._beside import peak_bytes, timing
from catclust.explain.scores import classification_rate


def run() -> Iterator[Result]:
    yield _beside_numpy()
    for n_rows in (100_000, 1_000_000):
        yield _tall(n_rows)


def plain_search(dummies: np.ndarray, start: np.ndarray) -> list[float]:
    """d_min(m) by equations 5 and 6, from dummy-coded rows. Tied rows enter in their order."""
    subset, trajectory = start, []
    for size in range(len(start), len(dummies)):
        distances = ((dummies - dummies[subset].mean(axis=0)) ** 2).sum(axis=1)
        outside = np.ones(len(dummies), dtype=bool)
        outside[subset] = False
        trajectory.append(distances[outside].min())
        subset = np.argsort(distances.round(9), kind="stable")[: size + 1]
    return trajectory


def _beside_numpy() -> Result:
    codes = catclust.simulate.generate("groups3-levels2-noise10-outliers").table.codes
    codes = codes[np.lexsort(codes.T[::-1])]  # the order in which ties are settled
    rng = np.random.default_rng(0)
    starts = np.array([rng.choice(len(codes), 2, replace=False) for _ in range(500)])
    dummies = np.hstack([codes == 0, codes == 1]).astype(float)
    ours = timing(
        lambda n_jobs: catclust.forward_search(codes, starts=starts, n_jobs=n_jobs).min_dissimilarity,
        repeats=9,
    )
    peer_seconds, expected = timed(lambda: [plain_search(dummies, start) for start in starts], repeats=2)
    is_equal = np.allclose(ours.result, expected, rtol=0, atol=1e-9)
    quality = "equal trajectories" if is_equal else "unequal trajectories"
    return ours.beside(
        peer_seconds, "500 forward searches, 245 x 30, against plain NumPy", 200, quality, is_equal
    )


def _tall(n_rows: int) -> Result:
    rows, truth = tall_table(n_rows)
    fit = timing(lambda n_jobs: catclust.ForwardSearch(n_jobs=n_jobs).fit(rows), repeats=1)
    memory = peak_bytes(lambda: catclust.ForwardSearch().fit(rows))
    measured = (
        f"{fit.all_threads:.1f} s; one thread {fit.one_thread:.1f} s; {memory / 1e9:.2f} GB; "
        f"k = {fit.result.n_clusters_}, rate {classification_rate(truth, fit.result.nearest_):.3f}"
    )
    return Result(f"`ForwardSearch`, k unknown, {n_rows:,} x 30, 8 groups", "", measured)
