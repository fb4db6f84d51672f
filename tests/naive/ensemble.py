from itertools import combinations

import numpy as np


def resample(chosen, randoms):
    items = np.flatnonzero(chosen)
    drawn = {items[int(value) * len(items) // 2**32] for value in randoms[: len(items)]}
    return np.isin(np.arange(len(chosen)), list(drawn))


def weighted_distance(first, second, column_weights):
    both = (first != -1) & (second != -1)
    compared = column_weights[both].sum()
    return column_weights[both & (first != second)].sum() / compared if compared else 1.0


def sparse_weights(codes, l1_bound, n_iterations=15):
    """Witten and Tibshirani's iteration on the whole pairs x columns matrix of a complete table."""
    mismatches = np.array([a != b for a, b in combinations(codes, 2)], dtype=float)
    w = np.full(codes.shape[1], codes.shape[1] ** -0.5)
    for _ in range(n_iterations):
        u = mismatches @ w / np.linalg.norm(mismatches @ w)
        support = mismatches.T @ u
        for threshold in np.linspace(0, support.max(), 4000):
            w = np.maximum(support - threshold, 0)
            w /= np.linalg.norm(w)
            if w.sum() <= l1_bound:
                break
    return w, u @ mismatches @ w
