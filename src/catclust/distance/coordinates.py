"""Rows as points, so that every kind of column has a Euclidean distance.

A label is one indicator per level, and a scale is its score. A basket is how far a row's items differ from
those that its size would lead one to expect. A missing cell lies at the column's mean.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from weakref import WeakKeyDictionary

import numpy as np

from catclust.data.compact import lowest_codes, take_columns
from catclust.data.kinds import Family
from catclust.data.levels import offsets_of
from catclust.data.patterns import Patterns
from catclust.distance import coordinate_kernels
from catclust.distance.indicators import hamming_square, is_small
from catclust.distance.packed import pack
from catclust.distance.two_plane_kernels import add_shared
from catclust.runtime.arrays import Array, FloatArray, IntArray
from catclust.runtime.parallel import check_cancelled, for_blocks, run_tasks

_VALUES_PER_BLOCK = 8_000_000
_TILE, _STRIP = 512, 64  # rows
_MOST_INDICATORS = 100  # of one column; its rarer levels are told from the others, but not from each other
_SCALE_VARIANCE = 2 / 3  # that of three equally common labels; less if nearly all rows share one step


@dataclass(frozen=True, eq=False)
class Axes:
    """Category c puts a row at ``values[c]`` along axis ``axes[c]``, and at 0 along its column's others."""

    axes: IntArray  # -1 for a category that is at 0 along all
    values: FloatArray
    starts: IntArray  # each column's first axis, and last the number of axes

    def __len__(self) -> int:
        return int(self.starts[-1])

    @classmethod
    def of(cls, patterns: Patterns, *, scaled: bool = False) -> "Axes":
        """The axes of a table.

        Scales are standardised. With `scaled`, so are indicators: a shared rare answer then counts for
        more, as in multiple correspondence analysis.
        """
        if scaled:
            return cls._made(patterns, scaled)
        if (axes := _KNOWN_AXES.get(patterns)) is None:
            axes = _KNOWN_AXES[patterns] = cls._made(patterns, scaled)
        return axes

    @classmethod
    def _made(cls, patterns: Patterns, scaled: bool) -> "Axes":
        margins, columns, kinds = patterns.margins, patterns.category_columns, patterns.treatment
        n_used = patterns.column_totals(margins[None] > 0)[0]
        is_scale = kinds.families == Family.SCALE
        on_one_axis = is_scale | (n_used <= 2)
        ranks = np.empty(len(margins), np.int64)
        ranks[np.lexsort((-margins, columns))] = np.arange(len(margins)) - patterns.offsets[columns]
        # Two labels need one axis, on which the later one is at 1; in a basket that is "had".
        n_used_before = np.cumsum(margins > 0) - (margins > 0) - offsets_of(n_used.astype(np.int64))[columns]
        scores = np.where(is_scale[columns], kinds.scores, n_used_before > 0)
        means = patterns.column_totals((margins * scores)[None])[0]
        variances = patterns.column_totals((margins * (scores - means[columns]) ** 2)[None])[0]
        unlike = (1 - patterns.column_totals(margins[None] ** 2)[0]).clip(0)  # the variance of indicators
        wanted = 1.0 if scaled else np.where(is_scale, np.minimum(_SCALE_VARIANCE, 4 * unlike), unlike)
        factors = np.sqrt(wanted / np.maximum(variances, 1e-300))
        widths = np.where(n_used < 2, 0, np.where(on_one_axis, 1, np.minimum(n_used, _MOST_INDICATORS)))
        starts = offsets_of(widths.astype(np.int64))
        places = np.where(on_one_axis[columns], 0, ranks)
        indicators = 1 / np.sqrt(np.maximum(margins, 1e-300)) if scaled else 1.0
        values = np.where(on_one_axis[columns], scores * factors[columns], indicators)
        axes = np.where(places < widths[columns], starts[columns] + places, -1)
        return cls(axes, np.where(axes >= 0, values * np.sqrt(kinds.emphasis)[columns], 0.0), starts)

    def means(self, shares: FloatArray) -> FloatArray:
        """The mean point of rows that have these shares of the categories."""
        return np.bincount(self.axes + 1, shares * self.values, len(self) + 1)[1:]

    def blocks(self, rows: Patterns, n_values: int = _VALUES_PER_BLOCK) -> Iterator[tuple[slice, FloatArray]]:
        """Runs of whole questions, and the points of `rows` along their axes: centred, and in float32."""
        centres, basket = self.means(rows.margins), rows.columns_of(Family.BASKET)
        had = rows.stored[:, basket] == 1
        sizes = had.sum(axis=1) / max(np.average(had.sum(axis=1), weights=rows.weights), 1e-9)
        ends = np.append(np.flatnonzero(np.diff(rows.treatment.questions)) + 1, rows.n_columns)
        blocks = self.starts[ends] * len(rows) // n_values
        first = 0
        for last in ends[np.append(np.diff(blocks) > 0, True)].tolist():
            check_cancelled()
            points = self._points(rows, first, last, centres)
            items = basket[(basket >= first) & (basket < last) & (np.diff(self.starts)[basket] > 0)]
            if len(items):
                axes, is_given = self.starts[items], rows.stored[:, items] >= 0
                residuals = points[:, axes - self.starts[first]] + is_given * np.outer(
                    1 - sizes, centres[axes]
                )
                points[:, axes - self.starts[first]] = residuals / np.sqrt(np.maximum(sizes, 1e-9))[:, None]
            yield slice(first, last), points
            first = last

    def _points(self, rows: Patterns, first: int, last: int, centres: FloatArray) -> FloatArray:
        points = np.zeros((len(rows), self.starts[last] - self.starts[first]), np.float32)
        arrays = rows.offsets[first:], self.axes, self.values, self.starts[first:], centres

        def fill(start: int, stop: int) -> None:
            codes = np.ascontiguousarray(rows.stored[start:stop, first:last])
            coordinate_kernels.fill_points(codes, *arrays, points[start:stop])

        for_blocks(fill, len(rows), min(4 * points.shape[1], 1e5))  # each call has work of its own to do
        return points


# Every candidate partition is measured along the same axes, which for a wide table take long to find.
_KNOWN_AXES: WeakKeyDictionary[Patterns, Axes] = WeakKeyDictionary()


def inner_products(patterns: Patterns, axes: Axes) -> FloatArray:
    """The inner products of all pairs of rows, shape (n_patterns, n_patterns)."""
    products = np.zeros((len(patterns), len(patterns)))
    for _, points in axes.blocks(patterns):
        add_products(points, products)
    return mirrored(products)


def add_products(points: FloatArray, products: FloatArray) -> None:
    """Add ``points @ points.T`` to `products`, on threads. What lies above the diagonal may be left out."""
    strips = [slice(start, start + _TILE) for start in range(0, len(points), _TILE)]

    def add(_: None, tile: tuple[slice, slice]) -> None:
        products[tile] += points[tile[0]] @ points[tile[1]].T

    # Those on the diagonal take half as long, so they come last.
    tiles = [(later, earlier) for earlier, later in combinations(strips, 2)] + [(own, own) for own in strips]
    for _ in run_tasks(add, None, tiles):
        pass


def mirrored(square: Array) -> Array:
    """`square` itself, with its lower triangle copied to the upper."""
    for start in range(0, len(square), _STRIP):
        own, later = slice(start, start + _STRIP), slice(start + _STRIP, None)
        square[own, own] = np.tril(square[own, own]) + np.tril(square[own, own], -1).T
        square[own, later] = square[later, own].T
    return square


def squared_distances(patterns: Patterns) -> FloatArray:
    """Between all pairs of rows, up to a factor, on all columns: a square matrix.

    For labels alone this is the Hamming distance. In both cases, rows with missing cells are compared on the
    rest, which is rescaled.
    """
    if patterns.kinds is None and is_small(patterns):
        return hamming_square(patterns)
    if patterns.kinds is None:
        return pack(patterns.stored, patterns.n_levels).between(np.arange(len(patterns)))
    products = inner_products(patterns, Axes.of(patterns))
    if len(incomplete := np.flatnonzero(lowest_codes(patterns.stored) < 0)):
        products /= _n_shared(patterns, incomplete).clip(1)
    lengths = products.diagonal().copy()
    products *= -2
    products += lengths[:, None] + lengths
    np.maximum(products, 0, out=products)
    products /= lengths.mean() or 1.0
    # Rounding removes the last bits, which differ between linear algebra libraries and their thread counts.
    return products.round(4, out=products)


def _n_shared(patterns: Patterns, incomplete: IntArray) -> IntArray:
    """The number of columns in which both rows of a pair have a value. Only `incomplete` ones lack any."""
    n = len(patterns)
    shared = np.full((n, n), patterns.n_columns - len(incomplete), np.int32)
    for columns in np.array_split(incomplete, len(incomplete) * n // (2 * _VALUES_PER_BLOCK) + 1):
        marks = np.zeros((n, 8 * -(-len(columns) // 64)), np.uint8)
        marks[:, : -(-len(columns) // 8)] = np.packbits(
            take_columns(patterns.stored, columns)[:] >= 0, axis=1
        )
        for_blocks(partial(add_shared, marks.view(np.uint64), shared), n, n * marks.shape[1] / 64)
    return mirrored(shared)
