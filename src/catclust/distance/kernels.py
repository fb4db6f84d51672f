"""Packing codes into bits, and counting mismatches with hardware popcount. See `packed.Packed` for layout."""

import numpy as np

from catclust.runtime.arrays import FloatArray, IntArray
from catclust.runtime.jit import kernel, popcount


@kernel
def pack_rows(
    codes: IntArray,
    columns: IntArray,
    unseen_codes: IntArray,
    plane_starts: IntArray,
    planes: IntArray,
    observed: IntArray,
    start: int,
    stop: int,
) -> None:
    """Fill `planes` and `observed` for rows `start` to `stop`."""
    word_codes = np.empty(64, np.int64)
    for i in range(start, stop):
        row = codes[i]
        for word in range(len(plane_starts) - 1):
            first = word * 64
            n_bits = min(64, len(columns) - first)
            seen = np.uint64(0)
            for bit in range(n_bits):
                column = np.uint64(columns[first + bit])
                code = row[column]
                seen |= np.uint64(code != -1) << np.uint64(bit)
                word_codes[bit] = unseen_codes[column] if code == -2 else code
            if observed.shape[0]:
                observed[word, i] = seen
            for plane in range(plane_starts[word], plane_starts[word + 1]):
                shift = plane - plane_starts[word]
                bits = np.uint64(0)
                for bit in range(n_bits):
                    bits |= np.uint64((word_codes[bit] >> shift) & 1) << np.uint64(bit)
                planes[plane, i] = bits


@kernel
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
        first, last = plane_starts[word], plane_starts[word + 1]
        if active == 0:
            continue
        if last - first == 1 and not has_missing:
            own, others = planes[first, row], planes[first, start:stop]
            for k in range(n):
                mismatches[k] += np.uint64(popcount((own ^ others[k]) & active))
            continue
        differing[:] = 0
        for plane in range(first, last):
            own, others = planes[plane, row], planes[plane, start:stop]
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


@kernel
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
