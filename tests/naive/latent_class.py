import numpy as np


def joint(patterns, shares, probabilities):
    out = np.tile(shares, (len(patterns), 1))
    for i, row in enumerate(patterns.codes):
        for j, code in enumerate(row):
            if code >= 0:
                out[i] *= probabilities[:, patterns.offsets[j] + code]
    return out


def em_step(patterns, shares, probabilities, smoothing):
    memberships = joint(patterns, shares, probabilities)
    memberships *= (patterns.weights / memberships.sum(axis=1))[:, None]
    columns = []
    for j, n_levels in enumerate(patterns.n_levels):
        indicators = patterns.codes[:, [j]] == np.arange(n_levels)
        overall = patterns.weights @ indicators
        counts = memberships.T @ indicators + smoothing * overall / overall.sum()
        columns.append(counts / counts.sum(axis=1, keepdims=True))
    return memberships.sum(axis=0) / memberships.sum(), np.hstack(columns)
