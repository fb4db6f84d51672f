"""The steps of the forward search.

A subset is its `amounts`: how much of each pattern's weight is inside. It has `counts` per category, with two
spare entries for missing and unseen cells (see `Patterns.categories`). Up to `LANES` searches advance
together: the look-up table has a column, or lane, for each, so that one vector instruction serves them all.
"""

import numpy as np

from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.jit import LANES, kernel, subroutine, sum_rows

GRAIN = 2.0**-20  # weights are multiples of this, so that their sums are exact in any order
_TIE = 1e-11  # dissimilarities this close, relatively, differ only by rounding
_INFINITE_BITS = 0x7FF0000000000000


@subroutine
def _key(pattern: int, amount: float) -> np.uint64:
    """A subset's key is the XOR of these, which are scrambled as in SplitMix64."""
    if amount == 0:
        return np.uint64(0)
    bits = np.uint64(pattern + 1) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(amount / GRAIN)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def summarise(categories: IntArray, amounts: FloatArray, counts: FloatArray, keys: IntArray) -> None:
    """Add each subset's counts and key to `counts` and `keys`, which start at zero."""
    for search in range(amounts.shape[0]):
        for i in range(categories.shape[0]):
            amount = amounts[search, i]
            if amount > 0:
                keys[search] ^= _key(i, amount)
                for j in range(categories.shape[1]):
                    counts[search, categories[i, j]] += amount


@subroutine
def _fill_tables(
    counts: FloatArray, offsets: IntArray, level_weights: FloatArray, terms: FloatArray, known: FloatArray
) -> bool:
    """Tabulate what each category adds to equation 5, and whether the subset has any value in its column.

    Returns whether every subset has a value in every column.
    """
    all_known = True
    for lane in range(counts.shape[0]):
        for j in range(len(offsets) - 1):
            total, squares = 0.0, 0.0
            for category in range(offsets[j], offsets[j + 1]):
                total += counts[lane, category]
                squares += level_weights[category] * counts[lane, category] ** 2
            scale = 1 / total**2 if total > 0 else 0.0
            for category in range(offsets[j], offsets[j + 1]):
                own = level_weights[category] * total * (total - 2 * counts[lane, category])
                terms[category, lane] = max(0.0, (squares + own) * scale)
                known[category, lane] = total > 0
                all_known &= total > 0
    return all_known


@kernel
def measure(
    categories: IntArray,
    n_observed: FloatArray,
    offsets: IntArray,
    level_weights: FloatArray,
    n_columns: float,
    farthest: float,
    counts: FloatArray,
    tables: FloatArray,
    out: FloatArray,
) -> None:
    """Equation 5 for every row and up to `LANES` subsets, into `out` (n_subsets, n_rows).

    Sums are rescaled from the columns compared to `n_columns`. `tables` is zeroed scratch space of shape
    (2, n_categories + 2, LANES).
    """
    terms, known = tables[0], tables[1]
    all_known = _fill_tables(counts, offsets, level_weights, terms, known)
    sums, n_compared = np.empty(LANES), np.empty(LANES)
    for i in range(categories.shape[0]):
        sum_rows(terms, categories, i, sums)
        if all_known and n_observed[i] > 0:
            scale = n_columns / n_observed[i]
            for lane in range(counts.shape[0]):
                out[lane, i] = sums[lane] * scale
        else:
            sum_rows(known, categories, i, n_compared)
            for lane in range(counts.shape[0]):
                out[lane, i] = sums[lane] * (n_columns / n_compared[lane]) if n_compared[lane] else farthest


@subroutine
def _extremes(distances: FloatArray, weights: FloatArray, amounts: FloatArray) -> tuple[float, float]:
    """The least dissimilarity outside the subset (equation 6), and the largest inside."""
    bits = distances.view(np.int64)  # ordered like the non-negative floats, and the loop becomes vector code
    nearest, farthest = _INFINITE_BITS, 0
    for i in range(len(bits)):
        value = bits[i]
        nearest = min(nearest, value if amounts[i] < weights[i] else _INFINITE_BITS)
        farthest = max(farthest, value if amounts[i] > 0 else 0)
    return np.int64(nearest).view(np.float64), np.int64(farthest).view(np.float64)


@subroutine
def _weigh(
    values: FloatArray, masses: FloatArray, least: float, most: float
) -> tuple[float, float, float, float]:
    """The range `least` to `most` widened by rounding error, the mass below it, and that up to its end."""
    low, high = least - _TIE * least - 1e-14, most + _TIE * most + 1e-14
    below, through = 0, 0
    for i in range(len(values)):
        grains = int(masses[i] * (1 / GRAIN))  # integers may be added in any order, so in vector code
        below += grains if values[i] < low else 0
        through += grains if values[i] <= high else 0
    return low, high, below * GRAIN, through * GRAIN


@subroutine
def _find_cut(
    distances: FloatArray,
    weights: FloatArray,
    size: float,
    nearest: float,
    largest: float,
    scratch: FloatArray,
) -> tuple[float, float, float]:
    """The dissimilarity of the `size`-th closest row, as a range of ties, and how much tied weight enters.

    This is quickselect. When a subset grows by one row, the answer nearly always lies between the `nearest`
    row outside the old subset and the `largest` dissimilarity inside it, so those are the first pivots.
    """
    values, masses, least, most = distances, weights, nearest, max(nearest, largest)
    while True:
        low, high, below, through = _weigh(values, masses, least, most)
        if size <= below:
            low, high = -np.inf, np.nextafter(low, -np.inf)
        elif size > through:
            low, high, size = np.nextafter(high, np.inf), np.inf, size - through
        elif least < most:
            size -= below
        else:
            return low, high, size - below
        n_left = 0
        for i in range(len(values)):
            if (values[i] >= low) & (values[i] <= high):
                scratch[0, n_left], scratch[1, n_left] = values[i], masses[i]
                n_left += 1
        if n_left == 0:  # the whole table weighs less than `size`
            return np.inf, np.inf, 0.0
        values, masses = scratch[0, :n_left], scratch[1, :n_left]
        least = most = values[n_left * 7919 % 10007 * n_left // 10007]


@subroutine
def _refill(
    categories: IntArray,
    weights: FloatArray,
    distances: FloatArray,
    cut: tuple[float, float, float],
    amounts: FloatArray,
    counts: FloatArray,
) -> np.uint64:
    """Make the subset the rows up to `cut`, tied ones in canonical order. Returns the change of its key."""
    low, high, room = cut
    change = np.uint64(0)
    for i in range(len(distances)):
        amount = weights[i] * (distances[i] < low)
        if (distances[i] >= low) & (distances[i] <= high):
            amount = min(weights[i], room)
            room -= amount
        if amount != amounts[i]:
            change ^= _key(i, amounts[i]) ^ _key(i, amount)
            for j in range(categories.shape[1]):
                counts[categories[i, j]] += amount - amounts[i]
            amounts[i] = amount
    return change


@kernel
def take_step(
    categories: IntArray,
    weights: FloatArray,
    distances: FloatArray,
    size: int,
    step: int,
    amounts: FloatArray,
    counts: FloatArray,
    keys: IntArray,
    extremes: FloatArray,
    scratch: FloatArray,
) -> None:
    """Replace each subset by the `size` rows closest to it, and record that as step `step` of `advance`."""
    for search in range(len(amounts)):
        own = distances[search]
        nearest, largest = _extremes(own, weights, amounts[search])
        extremes[search, step, 0], extremes[search, step, 1] = nearest, largest
        cut = _find_cut(own, weights, float(size), nearest, largest, scratch)
        change = _refill(categories, weights, own, cut, amounts[search], counts[search])
        keys[search, step + 1] = keys[search, step] ^ change


@kernel
def advance(
    categories: IntArray,
    n_observed: FloatArray,
    offsets: IntArray,
    level_weights: FloatArray,
    n_columns: float,
    farthest: float,
    weights: FloatArray,
    next_sizes: IntArray,
    amounts: FloatArray,
    counts: FloatArray,
    keys: IntArray,
    extremes: FloatArray,
) -> None:
    """Take subsets, in place, through `next_sizes`.

    `keys` (n_subsets, n_steps + 1) starts with each subset's key and gets the key after each step.
    `extremes` (n_subsets, n_steps, 2) gets the two of `_extremes` before each step.
    """
    tables = np.empty((2, counts.shape[1], LANES))
    tables[:] = 0.0
    distances, scratch = np.empty((LANES, len(weights))), np.empty((2, len(weights)))
    for first in range(0, len(amounts), LANES):
        lanes = slice(first, first + LANES)
        for step in range(len(next_sizes)):
            measure(
                categories,
                n_observed,
                offsets,
                level_weights,
                n_columns,
                farthest,
                counts[lanes],
                tables,
                distances,
            )
            take_step(
                categories,
                weights,
                distances,
                next_sizes[step],
                step,
                amounts[lanes],
                counts[lanes],
                keys[lanes],
                extremes[lanes],
                scratch,
            )
