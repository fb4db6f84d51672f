from itertools import combinations

import numpy as np


def splitmix_halves(state):
    while True:
        bits = state = (state + 0x9E3779B97F4A7C15) % 2**64
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
        yield from divmod(bits ^ bits >> 31, 2**32)


def resample(n_items, seeds):
    items = list(range(n_items))
    for seed in seeds:
        randoms = splitmix_halves(seed)
        items = sorted({items[next(randoms) * len(items) // 2**32] for _ in items})
    return items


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
