"""Putting rows in canonical order, which is dictionary order of their codes."""

import numpy as np

from catclust.data import kernels
from catclust.data.compact import CompactCodes, Stored
from catclust.runtime.arrays import IntArray

_CELLS_SORTED = 8_000_000  # at a time
_KEYS_AT_ONCE = 1_000_000


def canonical_ranks(codes: Stored, n_levels: IntArray) -> IntArray:
    """The position of each row among the distinct rows in canonical order."""
    start, n_columns = 256, codes.shape[1]  # long rows mostly differ early
    ranks = _ranks_by_digits(codes[:, :start] if isinstance(codes, CompactCodes) else codes, n_levels[:start])
    while start < n_columns and len(tied := np.flatnonzero(np.bincount(ranks)[ranks] > 1)):
        stop, within = start + max(256, _CELLS_SORTED // len(tied)), np.zeros(len(ranks), np.int64)
        within[tied] = _ranks_by_bytes(codes[tied, start:stop])
        ranks, start = np.unique(ranks * len(tied) + within, return_inverse=True)[1], stop
    return ranks


def _ranks_by_digits(codes: IntArray, n_levels: IntArray) -> IntArray:
    """Sort by as many columns at a time as fit in one integer."""
    lowest = int(codes[:, : len(n_levels)].min(initial=0))
    radices = np.maximum(n_levels.astype(np.int64) - lowest, 1)
    ranks, n_ranks, start = np.zeros(len(codes), np.int64), 1, 0
    while start < len(radices) and n_ranks < len(codes):
        bits = np.log2(n_ranks) + np.cumsum(np.log2(radices[start:]))
        stop = start + max(1, int(np.searchsorted(bits, 62)))
        kernels.extend_keys(codes, lowest, radices, start, stop, ranks)
        n_ranks, start = _rank_in_place(ranks), stop
    return ranks


def sorting_order(keys: IntArray) -> IntArray:
    """``np.argsort(keys, kind="stable")`` for int64, several times as fast when there are millions.

    Sorting numbers is far quicker than sorting positions by them. So each key gives its lowest bits to its
    position, and only those that are equal in the other bits are then sorted again.
    """
    lowest, n_position_bits = int(keys.min()), len(keys).bit_length()
    n_lost_bits = max(0, (int(keys.max()) - lowest).bit_length() + n_position_bits - 63)
    order = keys >> n_lost_bits
    order -= lowest >> n_lost_bits
    order = order.view(np.uint64)
    order <<= n_position_bits
    order |= np.arange(len(keys), dtype=np.min_scalar_type(len(keys)))
    order.sort()
    is_tied = np.zeros(len(keys), bool)
    for start in range(0, len(keys) if n_lost_bits else 0, _KEYS_AT_ONCE):
        high = order[start : start + _KEYS_AT_ONCE + 1] >> n_position_bits
        repeats = start + np.flatnonzero(high[1:] == high[:-1])
        is_tied[repeats] = is_tied[repeats + 1] = True
    order &= (1 << n_position_bits) - 1
    order = order.view(np.int64)
    tied = order[is_tied]
    order[is_tied] = tied[np.argsort(keys[tied], kind="stable")]
    return order


def _rank_in_place(keys: IntArray) -> int:
    """Replace each key by the number of distinct smaller ones. Returns the number of distinct keys."""
    order, n_ranks, last = sorting_order(keys), 0, keys.min() - 1
    for start in range(0, len(keys), _KEYS_AT_ONCE):
        rows = order[start : start + _KEYS_AT_ONCE]
        ascending = keys[rows]
        ranks = n_ranks - 1 + np.cumsum(np.diff(ascending, prepend=last) > 0)
        keys[rows], n_ranks, last = ranks, int(ranks[-1]) + 1, ascending[-1]
    return n_ranks


def _ranks_by_bytes(codes: IntArray) -> IntArray:
    """Sort whole rows as byte strings."""
    unsigned = np.dtype(f">u{codes.itemsize}")
    rows = [(row + 2).astype(unsigned).tobytes() for row in codes]
    rank = {row: position for position, row in enumerate(sorted(set(rows)))}
    return np.array([rank[row] for row in rows])
