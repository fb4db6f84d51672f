"""Surprise and blends, cell by cell. ``chances[k][j]`` lists class k's probabilities in column j."""

import numpy as np


def surprise(row, chances, expected, slips):
    """Total, excess, deviation and skewness of a row of codes in one class; -1 is missing and -2 unseen."""
    total, mean, variance, third = 0.0, 0.0, 0.25, 0.0
    for code, column, usual in zip(row, chances, expected, strict=True):
        if code != -1:
            total -= np.log(column[code] if code >= 0 else slips / len(column))
            mean += usual
            centred = -np.log(column) + column @ np.log(column)
            variance += column @ centred**2
            third += column @ centred**3
    return total, total - mean, variance**0.5, third / variance**1.5


def blend_gain(row, chances, nearest, runner_up):
    seen = np.array([[own[j][code] for j, code in enumerate(row) if code >= 0] for own in chances])
    blends = seen[[nearest, runner_up]].mean(axis=0), seen.mean(axis=0)
    return max(np.log(blend / seen[nearest]).sum() for blend in blends)
