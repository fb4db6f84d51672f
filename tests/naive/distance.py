from itertools import combinations

import numpy as np


def distance(first, second):
    pairs = [(a, b) for a, b in zip(first, second, strict=True) if a != -1 and b != -1]
    return sum(a != b for a, b in pairs) / len(pairs) if pairs else 1.0


def condensed(codes):
    return np.array([distance(a, b) for a, b in combinations(codes.tolist(), 2)])


def doubted_distances(row, references):
    pairs = [
        a != b
        for first in references.tolist()
        for second in references.tolist()
        for a, b in zip(first, second, strict=True)
        if a != -1 and b != -1
    ]
    typical, distances = np.mean(pairs), []
    for reference in references:
        plain = distance(row, reference)
        lacking = np.mean(reference[row != -1] == -1) if (row != -1).any() else 0
        distances.append(max(plain, (1 - lacking) * plain + lacking * typical))
    return distances
