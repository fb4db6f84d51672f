from itertools import combinations

import numpy as np

from tests.naive.distance import distance


def links(patterns, radius):
    """Common neighbours among the repeated rows, summed over the copies of each pair of patterns."""
    owners = np.repeat(np.arange(len(patterns)), patterns.weights.astype(int))
    rows = patterns.codes[owners].tolist()
    near = [
        {j for j, b in enumerate(rows) if j != i and distance(a, b) <= radius} for i, a in enumerate(rows)
    ]
    out = np.zeros((len(patterns), len(patterns)))
    for i, j in combinations(range(len(rows)), 2):
        out[owners[i], owners[j]] += len(near[i] & near[j])
    return np.triu(out, 1)


def merges(links, weights, exponent):
    links = links + links.T
    clusters, made = {i: [i] for i in range(len(weights))}, []

    def goodness(pair):
        first, second = (clusters[i] for i in pair)
        a, b = float(weights[first].sum()), float(weights[second].sum())
        return links[np.ix_(first, second)].sum() / ((a + b) ** exponent - (a**exponent + b**exponent))

    while len(clusters) > 1 and goodness(best := max(combinations(clusters, 2), key=goodness)) > 0:
        clusters[best[0]] += clusters.pop(best[1])
        made.append(list(best))
    return made
