"""Passes over all cells of a table."""

import numpy as np

from catclust.runtime.arrays import Array, BoolArray, FloatArray, IntArray
from catclust.runtime.jit import kernel

FEW_LEVELS = 8
_VECTOR = 16


@kernel
def small_whole_numbers(values: Array, codes: IntArray) -> int:
    """Copy whole numbers from 0 to 125 into `codes`, NaN as -1. Returns the largest, or -2 on any other."""
    largest = -1
    for i in range(values.shape[0]):
        n_others = 0
        for j in range(values.shape[1]):
            value = values[i, j]
            code = int(value) if (value >= 0) & (value <= 125) else -1
            n_others += (value == value) & ((code < 0) | (code != value))
            codes[i, j] = code
            largest = max(largest, code)
        if n_others:
            return -2
    return largest


@kernel
def mark_used(codes: IntArray, offsets: IntArray, used: BoolArray) -> None:
    """Mark each level that occurs."""
    most_levels = 0
    for j in range(codes.shape[1]):
        most_levels = max(most_levels, offsets[j + 1] - offsets[j])
    if most_levels <= 60:  # one bit per code, -2 and -1 included, which vector instructions can set
        bits = np.empty(codes.shape[1], np.int64)
        bits[:] = 0
        for i in range(codes.shape[0]):
            if i % 32 == 31 and i < 1024:  # common levels have all occurred within the first rows
                n_lacking = 0
                for j in range(codes.shape[1]):
                    n_lacking += bits[j] >> 2 != (1 << (offsets[j + 1] - offsets[j])) - 1
                if not n_lacking:
                    break
            for j in range(codes.shape[1]):
                bits[j] |= 1 << (codes[i, j] + 2)
        for j in range(codes.shape[1]):
            for code in range(offsets[j + 1] - offsets[j]):
                used[offsets[j] + code] |= (bits[j] >> (code + 2)) & 1 == 1
        return
    for i in range(codes.shape[0]):
        for j in range(codes.shape[1]):
            if codes[i, j] >= 0:
                used[offsets[j] + codes[i, j]] = True


@kernel
def recode(codes: IntArray, offsets: IntArray, new_codes: IntArray, out: IntArray) -> None:
    """Replace each level's code by its entry in `new_codes`; negative codes stay."""
    for i in range(codes.shape[0]):
        for j in range(codes.shape[1]):
            code = codes[i, j]
            out[i, j] = new_codes[offsets[j] + code] if code >= 0 else code


@kernel
def fill_categories(codes: IntArray, offsets: IntArray, categories: IntArray) -> None:
    """Number levels across columns. Missing (-1) and unseen (-2) cells get the two numbers after the last."""
    n_categories = offsets[-1]
    for i in range(codes.shape[0]):
        for j in range(codes.shape[1]):
            code = codes[i, j]
            categories[i, j] = offsets[j] + code if code >= 0 else n_categories - 1 - code


@kernel
def count_levels(
    codes: IntArray, offsets: IntArray, weights: FloatArray, labels: IntArray, counts: FloatArray
) -> None:
    """Add each row's weight to ``counts[label, level]`` for its levels. Rows labelled -1 are left out."""
    for i in range(codes.shape[0]):
        if labels[i] >= 0:
            own = counts[labels[i]]
            for j in range(codes.shape[1]):
                if codes[i, j] >= 0:
                    own[offsets[j] + codes[i, j]] += weights[i]


@kernel
def count_few_levels(
    codes: IntArray, offsets: IntArray, weights: FloatArray, labels: IntArray, counts: FloatArray
) -> None:
    """`count_levels` for columns of at most `FEW_LEVELS`.

    Rows of weight 1 are tallied in a byte for each level, which compiles to vector instructions.
    """
    n_groups, n_columns, cells = len(counts), codes.shape[1], codes.reshape(codes.size)
    width = -(-n_columns // _VECTOR) * _VECTOR  # running on into the next row is quicker than a ragged end
    tallies, n_tallied = np.zeros((n_groups, width), np.uint64), np.zeros(n_groups, np.int64)
    for i in range(len(codes) + n_groups):  # the last turns empty the tallies
        is_row = i < len(codes)
        label = labels[i] if is_row else i - len(codes)
        if label < 0:
            continue
        if is_row and weights[i] == 1:
            n_tallied[label] += 1
            first = np.uint64(i * n_columns)
            for j in range(np.uint64(min(width, len(cells) - i * n_columns))):
                tallies[label, j] += np.uint64(cells[first + j] >= 0) << np.uint64(8 * (cells[first + j] & 7))
        elif is_row:
            for j in range(n_columns):
                if codes[i, j] >= 0:
                    counts[label, offsets[j] + codes[i, j]] += weights[i]
        if n_tallied[label] > (254 if is_row else 0):
            for j in range(n_columns):
                tally, tallies[label, j] = np.int64(tallies[label, j]), 0
                for category in range(np.uint64(offsets[j]), np.uint64(offsets[j + 1])):
                    counts[label, category] += tally & 255
                    tally >>= 8
            n_tallied[label] = 0


@kernel
def sum_levels(codes: IntArray, offsets: IntArray, per_level: FloatArray, sums: FloatArray) -> None:
    """Sum what each row's levels have in `per_level`."""
    for i in range(codes.shape[0]):
        total = 0.0
        for j in range(codes.shape[1]):
            if codes[i, j] >= 0:
                total += per_level[np.uint64(offsets[j] + codes[i, j])]
        sums[i] = total


@kernel
def extend_keys(
    codes: IntArray, lowest: int, radices: IntArray, start: int, stop: int, keys: IntArray
) -> None:
    """Append columns `start` to `stop` to each row's key, as digits. The code `lowest` is the digit 0."""
    for i in range(codes.shape[0]):
        key = keys[i]
        for j in range(start, stop):
            key = key * radices[j] + codes[i, j] - lowest
        keys[i] = key


@kernel
def look_up(codes: IntArray, columns: IntArray, firsts: IntArray, table: IntArray, out: IntArray) -> None:
    """``out[i, t] = table[firsts[t] + 1 + codes[i, columns[t]]]``, missing cells (-1) included."""
    for i in range(codes.shape[0]):
        for t in range(len(columns)):
            out[i, t] = table[firsts[t] + 1 + codes[i, columns[t]]]
