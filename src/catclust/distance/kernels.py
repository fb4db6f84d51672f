"""Packing codes into bits, and counting mismatches with hardware popcount. See `packed.Packed` for layout."""

import numpy as np

from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.jit import equal_bits, kernel, popcount, subroutine


@subroutine
def pack_flags(flags: IntArray, out: IntArray) -> None:
    """Fill the words of `out` with one bit for each byte of `flags`."""
    for word in range(len(out)):
        out[word] = ~equal_bits(flags, word, 0)


@kernel
def pack_rows(
    codes: IntArray,
    columns: IntArray,
    unseen_codes: IntArray,
    n_words: int,
    plane_starts: IntArray,
    planes: IntArray,
    observed: IntArray,
) -> None:
    """Fill `planes` and `observed`, whose first axis here runs over rows.

    `unseen_codes` is empty if no cell is unseen.
    """
    n = len(columns)
    stored, flags = np.empty(n, codes.dtype), np.zeros(n_words * 64, np.uint8)
    is_in_order = True
    for k in range(n):
        is_in_order &= columns[k] == k
    for i in range(len(codes)):
        row = codes[i]
        if not is_in_order:
            for k in range(n):
                stored[k] = row[np.uint64(columns[k])]
            row = stored
        if observed.shape[1]:
            for k in range(n):
                flags[k] = row[k] != -1
            pack_flags(flags, observed[i])
        if len(unseen_codes):
            for k in range(n):
                code, unseen = row[k], unseen_codes[k]
                stored[k] = unseen if code == -2 else code
            row = stored
        for plane in range(len(plane_starts) - 1):
            first, last = plane_starts[plane], plane_starts[plane + 1]
            bit = codes.dtype.type(1 << plane)
            for k in range(min(n, 64 * (last - first))):
                flags[k] = codes.dtype.type(row[k] & bit) != 0
            pack_flags(flags, planes[i, first:last])


@subroutine
def planes_of_word(plane_starts: IntArray, word: int) -> int:
    """How many planes cover `word`."""
    n_planes = 0
    for plane in range(len(plane_starts) - 1):
        n_planes += word < plane_starts[plane + 1] - plane_starts[plane]
    return n_planes


@subroutine
def count_mismatches(
    planes: IntArray,
    observed: IntArray,
    plane_starts: IntArray,
    mask: IntArray,
    row: int,
    start: int,
    stop: int,
    scratch: IntArray,
) -> None:
    """Compare `row` with rows `start` to `stop` on the columns of `mask`.

    `scratch` is uint64 of shape (3, at least stop - start). Its first row gets the mismatches. Its second
    gets the packed columns that both rows have, where the table has missing cells.
    """
    n = stop - start
    mismatches, compared, differing = scratch[0, :n], scratch[1, :n], scratch[2, :n]
    mismatches[:] = 0
    compared[:] = 0
    has_missing = observed.shape[0] > 0
    for word in range(len(mask)):
        active = mask[word] & observed[word, row] if has_missing else mask[word]
        if active == 0:
            continue
        n_planes = planes_of_word(plane_starts, word)
        if n_planes == 1 and not has_missing:
            own, others = planes[word, row], planes[word, start:stop]
            for k in range(n):
                mismatches[k] += np.uint64(popcount((own ^ others[k]) & active))
            continue
        differing[:] = 0
        for plane in range(n_planes):
            line = planes[plane_starts[plane] + word]
            own, others = line[row], line[start:stop]
            for k in range(n):
                differing[k] |= own ^ others[k]
        if has_missing:
            seen = observed[word, start:stop]
            for k in range(n):
                both = active & seen[k]
                mismatches[k] += np.uint64(popcount(differing[k] & both))
                compared[k] += np.uint64(popcount(both))
        else:
            for k in range(n):
                mismatches[k] += np.uint64(popcount(differing[k] & active))


@subroutine
def distances_from(
    planes: IntArray,
    observed: IntArray,
    plane_starts: IntArray,
    mask: IntArray,
    n_always_compared: int,
    row: int,
    start: int,
    scratch: IntArray,
    out: FloatArray,
) -> None:
    """Distances from `row` to the ``len(out)`` rows from `start`; 1 where no column can be compared."""
    chunk = scratch.shape[1]
    for offset in range(0, len(out), chunk):
        part = out[offset : offset + chunk]
        first = start + offset
        count_mismatches(planes, observed, plane_starts, mask, row, first, first + len(part), scratch)
        for k in range(len(part)):
            compared = np.int64(scratch[1, k]) + n_always_compared
            part[k] = np.int64(scratch[0, k]) / compared if compared > 0 else 1.0


@kernel
def fill_condensed(
    planes: IntArray,
    observed: IntArray,
    plane_starts: IntArray,
    mask: IntArray,
    n_always_compared: int,
    start: int,
    stop: int,
    out: FloatArray,
) -> None:
    """The entries of rows `start` to `stop` in a condensed distance matrix."""
    n = planes.shape[1]
    scratch = np.empty((3, 1024), np.uint64)
    for i in range(start, stop):
        first = i * (2 * n - i - 1) // 2
        part = out[first : first + n - i - 1]
        distances_from(planes, observed, plane_starts, mask, n_always_compared, i, i + 1, scratch, part)


@kernel
def fill_rectangle(
    planes: IntArray,
    observed: IntArray,
    plane_starts: IntArray,
    mask: IntArray,
    n_always_compared: int,
    rows: IntArray,
    start: int,
    out: FloatArray,
) -> None:
    """Distances from each of `rows` to the ``out.shape[1]`` rows from `start`."""
    scratch = np.empty((3, 1024), np.uint64)
    for i in range(len(rows)):
        distances_from(
            planes, observed, plane_starts, mask, n_always_compared, rows[i], start, scratch, out[i]
        )


@kernel
def fill_counts(
    planes: IntArray,
    observed: IntArray,
    plane_starts: IntArray,
    mask: IntArray,
    n_always_compared: int,
    rows: IntArray,
    start: int,
    mismatches: FloatArray,
    compared: FloatArray,
) -> None:
    """As `fill_rectangle`, but the two counts whose ratio is the distance."""
    scratch = np.empty((3, 1024), np.uint64)
    for i in range(len(rows)):
        for offset in range(0, mismatches.shape[1], 1024):
            differing, both = mismatches[i, offset : offset + 1024], compared[i, offset : offset + 1024]
            first = start + offset
            count_mismatches(planes, observed, plane_starts, mask, rows[i], first, first + len(both), scratch)
            for k in range(len(both)):
                differing[k] = np.int64(scratch[0, k])
                both[k] = np.int64(scratch[1, k]) + n_always_compared


@kernel
def add_gaps(
    positions: FloatArray,
    weights: FloatArray,
    rows: IntArray,
    start: int,
    differences: FloatArray,
    compared: FloatArray,
) -> None:
    """Add each column's gaps between `rows` and the rows from `start`. `positions` has a line per column."""
    for i in range(len(rows)):
        gaps, both = differences[i], compared[i]
        for column in range(len(weights)):
            own, others = positions[column, rows[i]], positions[column, start : start + len(gaps)]
            weight = weights[column]
            for k in range(len(gaps)):
                gap = abs(own - others[k])
                gaps[k] += weight * gap if gap == gap else 0.0
                both[k] += weight if gap == gap else 0.0


@kernel
def find_nearest(
    distances: FloatArray, observed: IntArray, references: IntArray, typical: float, nearest: IntArray
) -> None:
    """For each row of `distances`, the first reference with the least `doubted` distance.

    `observed` and `references` mark the cells that have values, a row of uint64 words for each.
    """
    for i in range(len(distances)):
        n_values = 0
        for word in range(observed.shape[1]):
            n_values += popcount(observed[i, word])
        least = np.inf
        for k in range(distances.shape[1]):
            if distances[i, k] < least:
                n_lacking = 0
                for word in range(observed.shape[1]):
                    n_lacking += popcount(observed[i, word] & ~references[k, word])
                distance = doubted(distances[i, k], n_lacking / max(n_values, 1), typical)
                if distance < least:
                    least, nearest[i] = distance, k


@subroutine
def doubted(distance: float, uncompared: float, typical: float) -> float:
    """`distance` if the share `uncompared` of the columns differed at the `typical` rate; never less."""
    return distance + uncompared * max(typical - distance, 0.0)
