"""The pass of `coordinates.py`."""

import numpy as np

from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.jit import kernel


@kernel
def fill_points(
    codes: IntArray,
    offsets: IntArray,
    axes: IntArray,
    values: FloatArray,
    starts: IntArray,
    centres: FloatArray,
    points: FloatArray,
) -> None:
    """Place the rows along the axes of a run of columns, less `centres`, in zeroed `points`.

    `offsets` and `starts` begin with those of the first of these columns.
    """
    origin, n_columns = starts[0], codes.shape[1]
    # Where each column has one axis and at most three levels, as SNPs have, a row is filled by vectors.
    is_simple = True
    for j in range(n_columns):
        is_simple &= starts[j + 1] - starts[j] == 1 and offsets[j + 1] - offsets[j] <= 3
    places = np.empty((3, n_columns), np.float32)
    for j in range(n_columns if is_simple else 0):
        for code in range(offsets[j + 1] - offsets[j]):
            places[code, j] = values[offsets[j] + code] - centres[origin + j]
    for i in range(codes.shape[0]):
        if is_simple:
            for j in range(n_columns):
                code, first, second, third = codes[i, j], places[0, j], places[1, j], places[2, j]
                place = first if code == 0 else second if code == 1 else third
                points[i, j] = place if code >= 0 else np.float32(0)
            continue
        for j in range(n_columns):
            if codes[i, j] >= 0:
                for axis in range(starts[j], starts[j + 1]):
                    points[i, axis - origin] = -centres[axis]
                category = offsets[j] + codes[i, j]
                if axes[category] >= 0:
                    points[i, axes[category] - origin] = values[category] - centres[axes[category]]
