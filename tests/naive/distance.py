from itertools import combinations

import numpy as np


def distance(first, second):
    pairs = [(a, b) for a, b in zip(first, second, strict=True) if a != -1 and b != -1]
    return sum(a != b for a, b in pairs) / len(pairs) if pairs else 1.0


def condensed(codes):
    return np.array([distance(a, b) for a, b in combinations(codes.tolist(), 2)])
