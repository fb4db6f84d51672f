import numpy as np


def mismatches(row, mode, weights):
    return sum(weight for a, b, weight in zip(row, mode, weights, strict=True) if a != -1 and a != b)


def new_modes(patterns, labels, modes):
    out = np.array(modes)
    for k, j in np.ndindex(out.shape):
        rows = (labels == k) & (patterns.codes[:, j] >= 0)
        counts = np.bincount(patterns.codes[rows, j], patterns.weights[rows], patterns.n_levels[j])
        if counts.max() > counts[out[k, j]]:
            out[k, j] = counts.argmax()
    return out


def cao(codes, weights, n_clusters):
    density = np.array([sum(weights @ (codes[:, j] == x) for j, x in enumerate(row)) for row in codes])
    chosen = [density.argmax()]
    while len(chosen) < n_clusters:
        gaps = np.array([min((row != codes[i]).sum() for i in chosen) for row in codes])
        chosen.append((density * gaps).argmax())
    return codes[chosen]


def mixed_weighted(codes, modes, beta, for_mismatch, for_match, n_steps):
    """Labels, weights v and objective of MWKM on complete rows."""
    modes = np.array(modes)
    v, s = np.full((2, *modes.shape), 1 / codes.shape[1])

    def costs():
        return np.where(codes[:, None] == modes, s**beta, 1 + v**beta).sum(axis=2)

    labels = (codes[:, None] != modes).sum(axis=2).argmin(axis=1)
    for _ in range(n_steps):
        for k in range(len(modes)):
            own = codes[labels == k]
            modes[k] = [np.bincount(column).argmax() for column in own.T]
            matches = (own == modes[k]).sum(axis=0)
            v[k] = (len(own) - matches + for_mismatch) ** (-1 / (beta - 1))
            s[k] = (matches + for_match) ** (-1 / (beta - 1))
            v[k], s[k] = v[k] / v[k].sum(), s[k] / s[k].sum()
        labels = costs().argmin(axis=1)
    return labels, v, costs().min(axis=1).sum() + for_mismatch * (v**beta).sum() + for_match * (s**beta).sum()
