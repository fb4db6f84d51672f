"""The inner loops of k-means.

Points are float32 of shape (n_dimensions, n_points), so that distances vectorise across points.
"""

import numpy as np

from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.jit import kernel, subroutine


@subroutine
def squared_distances(points: FloatArray, centre: FloatArray, out: FloatArray) -> None:
    """The squared distance of each point from `centre`."""
    out[:] = 0
    for dimension in range(points.shape[0]):
        coordinates, position = points[dimension], centre[dimension]
        for i in range(len(out)):
            difference = coordinates[i] - position
            out[i] += difference * difference


@kernel
def spread_centres(points: FloatArray, weights: FloatArray, draws: FloatArray, centres: FloatArray) -> None:
    """Greedy k-means++: centre c is the best of the points that the uniform ``draws[c]`` pick."""
    n_dimensions, n = points.shape
    gaps, distances, trial = (
        np.empty(n, np.float32),
        np.empty(n, np.float32),
        np.empty(n_dimensions, np.float32),
    )
    total = 0.0
    for i in range(n):
        gaps[i] = 1e9
        total += weights[i]
    total *= 1e9
    for c in range(len(centres)):
        best = np.inf
        for draw in draws[c, : 1 if c == 0 else draws.shape[1]]:
            picked, left = 0, draw * total - weights[0] * gaps[0]
            while left >= 0 and picked < n - 1:
                picked += 1
                left -= weights[picked] * gaps[picked]
            for dimension in range(n_dimensions):
                trial[dimension] = points[dimension, picked]
            squared_distances(points, trial, distances)
            cost = 0.0
            for i in range(n):
                cost += weights[i] * min(gaps[i], distances[i])
            if cost < best:
                best = cost
                for dimension in range(n_dimensions):
                    centres[c, dimension] = trial[dimension]
        squared_distances(points, centres[c], distances)
        for i in range(n):
            gaps[i] = min(gaps[i], distances[i])
        total = best


@kernel
def lloyd(
    points: FloatArray, weights: FloatArray, centres: FloatArray, labels: IntArray, max_steps: int
) -> float:
    """Lloyd's steps, in place, until no label changes. Ties go to the first centre. Returns the cost."""
    n_dimensions, n = points.shape
    gaps, distances = np.empty(n, np.float32), np.empty(n, np.float32)
    nearest = np.empty(n, np.int32)
    sums = np.empty((len(centres), n_dimensions + 1))  # the last column holds the weight
    sums[:], labels[:] = 0, -1
    cost = 0.0
    for _ in range(max_steps):
        gaps[:], nearest[:] = np.inf, 0
        for c in range(len(centres)):
            squared_distances(points, centres[c], distances)
            for i in range(n):
                is_nearer = distances[i] < gaps[i]
                nearest[i] = c if is_nearer else nearest[i]
                gaps[i] = distances[i] if is_nearer else gaps[i]
        cost, n_moved = 0.0, 0
        for i in range(n):
            cost += weights[i] * gaps[i]
            if nearest[i] != labels[i]:
                n_moved += 1
                for dimension in range(n_dimensions + 1):
                    amount = weights[i] * (points[dimension, i] if dimension < n_dimensions else 1.0)
                    sums[nearest[i], dimension] += amount
                    if labels[i] >= 0:
                        sums[labels[i], dimension] -= amount
                labels[i] = nearest[i]
        if n_moved == 0:
            break
        for c in range(len(centres)):
            if sums[c, -1] > 1e-9:
                for dimension in range(n_dimensions):
                    centres[c, dimension] = sums[c, dimension] / sums[c, -1]
    return cost
