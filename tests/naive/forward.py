"""Equations 5 and 6 of the forward search, row by row, in exact fractions."""

from fractions import Fraction


def dissimilarity(row, subset, weights):
    """Equation 5. Rows are tuples with -1 for missing, and ``weights[j]`` maps column j's levels to w."""
    total, n_compared = Fraction(0), 0
    for j, levels in enumerate(weights):
        values = [other[j] for other in subset if other[j] >= 0]
        if row[j] >= 0 and values:
            n_compared += 1
            for level, weight in levels.items():
                total += weight * ((row[j] == level) - Fraction(values.count(level), len(values))) ** 2
    n_columns = sum(map(bool, weights))
    if not n_compared:
        return 2 * n_columns * max(weight for levels in weights for weight in levels.values())
    return total * n_columns / n_compared


def level_weights(rows, inverse_variance=False):
    weights = []
    for column in zip(*rows, strict=True):
        values = [value for value in column if value >= 0]
        shares = {level: Fraction(values.count(level), len(values)) for level in set(values)}
        weights.append(
            {
                level: (1 / (share * (1 - share)) if share < 1 else 0) if inverse_variance else 1
                for level, share in shares.items()
            }
        )
    return weights


def search(rows, start, weights):
    """For each m: the subset's positions, all dissimilarities, the least outside and the largest inside."""
    subset = list(start)
    while len(subset) < len(rows):
        members = [rows[i] for i in subset]
        distances = [dissimilarity(row, members, weights) for row in rows]
        outside = min(distance for i, distance in enumerate(distances) if i not in subset)
        yield sorted(subset), distances, outside, max(distances[i] for i in subset)
        subset = sorted(range(len(rows)), key=lambda i: (distances[i], rows[i], i))[: len(subset) + 1]
