"""Hamming distances of a small table by a matrix product, which is as quick and needs no compiling."""

import numpy as np

from catclust.data.patterns import Patterns
from catclust.runtime.arrays import FloatArray
from catclust.runtime.memory import memory_limit

_MOST_ROWS, _MOST_CATEGORIES = 1000, 200  # with more, bits are the quicker
_BYTES_PER_PAIR = 16


def is_small(patterns: Patterns) -> bool:
    """Whether `hamming_square` suits."""
    has_room = _BYTES_PER_PAIR * len(patterns) ** 2 <= memory_limit()
    return has_room and len(patterns) <= _MOST_ROWS and patterns.n_categories <= _MOST_CATEGORIES


def hamming_square(patterns: Patterns) -> FloatArray:
    """Exactly what `Packed.between` gives for all pairs of rows, none of whose cells is unseen."""
    indicators = np.zeros((len(patterns), patterns.n_categories + 1), np.float32)
    np.put_along_axis(indicators, patterns.categories, 1, axis=1)
    has_value = (patterns.codes >= 0).astype(np.float32)
    others = has_value[:, patterns.category_columns] - indicators[:, :-1]  # the levels that it has not
    distances = (indicators[:, :-1] @ others.T).astype(np.float64)
    if has_value.all():
        return np.divide(distances, patterns.n_columns, out=distances)
    compared = has_value @ has_value.T
    distances[compared == 0] = 1
    return np.divide(distances, np.maximum(compared, 1), out=distances)
