"""Passes over pairs of rows with weighted columns.

Column weights come as whole numbers (see `rule.in_units`): their sums are exact, so equal distances tie, and
unlike sums of floats they compile to vector instructions.
"""

from catclust.distance.kernels import doubted
from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.jit import kernel, subroutine


@subroutine
def weighted_distance(codes: IntArray, i: int, others: IntArray, k: int, units: IntArray) -> float:
    """The share of the weight of the compared columns in which two rows differ; 1 if there is none."""
    differing, compared = 0, 0
    for j in range(len(units)):
        unit = units[j] * ((codes[i, j] != -1) & (others[k, j] != -1))
        compared += unit
        differing += unit * (codes[i, j] != others[k, j])
    return differing / compared if compared > 0 else 1.0


@kernel
def fill_condensed(codes: IntArray, units: IntArray, start: int, stop: int, out: FloatArray) -> None:
    """The entries of rows `start` to `stop` in a condensed distance matrix."""
    n = len(codes)
    position = start * (2 * n - start - 1) // 2
    for i in range(start, stop):
        for k in range(i + 1, n):
            out[position] = weighted_distance(codes, i, codes, k, units)
            position += 1


@kernel
def add_support(
    codes: IntArray, weights: FloatArray, units: IntArray, start: int, stop: int, support: FloatArray
) -> float:
    """For the pairs of rows `start` to `stop` with later rows: add D'u to `support`, and return u'u."""
    squares = 0.0
    for i in range(start, stop):
        for k in range(i + 1, len(codes)):
            distance = weighted_distance(codes, i, codes, k, units)
            term = weights[i] * weights[k] * distance
            squares += term * distance
            for j in range(len(units)):
                support[j] += term * ((codes[i, j] != codes[k, j]) & (codes[i, j] >= 0) & (codes[k, j] >= 0))
    return squares


@kernel
def find_nearest(
    codes: IntArray, references: IntArray, units: IntArray, typical: float, nearest: IntArray
) -> None:
    """Each row's nearest reference, with distances adjusted for the reference's missing cells.

    A tie goes to the first with the fewest unequal cells.
    """
    for i in range(len(codes)):
        least, fewest = 2.0, 0
        for k in range(len(references)):
            distance = weighted_distance(codes, i, references, k, units)
            if distance <= least:
                n_unequal, own, lacking = 0, 0, 0
                for j in range(len(units)):
                    n_unequal += codes[i, j] != references[k, j]
                    unit = units[j] * (codes[i, j] != -1)
                    own += unit
                    lacking += unit * (references[k, j] == -1)
                distance = doubted(distance, lacking / max(own, 1), typical)
                if distance < least or (distance == least and n_unequal < fewest):
                    least, fewest, nearest[i] = distance, n_unequal, k
