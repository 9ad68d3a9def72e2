"""Ranks in large windows, for values of any type: sort once for a whole tile of windows.

Give each of the sorted values a bit. One set of bits says which of them lie in the rows of a
window, another which lie in its columns, and the window holds those that are in both. Its k-th
smallest value is the k-th of these bits, and the processor counts bits 64 at a time.
"""

import numpy as np
from numpy.lib.stride_tricks import as_strided

from edulib.pixels import Array

_WORDS_AT_ONCE = 2**17


def kth_smallest(padded: Array, m: int, n: int, k: int) -> Array:
    T = 16 if max(m, n) < 20 else 24 if max(m, n) < 70 else 48  # windows along a tile's side
    M, N = len(padded) - m + 1, padded.shape[1] - n + 1
    whole = np.pad(padded, ((0, -M % T), (0, -N % T)), "edge")
    # Not every T-th of all windows: with 32 bits, as in a browser, NumPy cannot count that many.
    shape = (-(-M // T), -(-N // T), T + m - 1, T + n - 1)
    regions = as_strided(whole, shape, (*(T * step for step in whole.strides), *whole.strides))
    rows, columns = np.indices(regions.shape[2:], np.min_scalar_type(T + max(m, n))).reshape(2, -1)
    together = max(1, 64 * _WORDS_AT_ONCE // (rows.size * T * T))
    result = np.empty((len(regions), T, regions.shape[1], T), padded.dtype)
    for i, strip in enumerate(regions):
        for j in range(0, len(strip), together):
            values = strip[j : j + together].reshape(-1, rows.size)
            order = sorting_order(values)
            in_rows, in_columns = _bits(rows.take(order), T, m), _bits(columns.take(order), T, n)
            words = in_rows[..., np.newaxis] & in_columns[..., np.newaxis, :]
            place = kth_member(words.reshape(len(values), -1, T * T), k, m * n)
            found = np.take_along_axis(values, np.take_along_axis(order, place, 1), 1)
            result[i, :, j : j + together] = found.reshape(-1, T, T).swapaxes(0, 1)
    return result.reshape(len(regions) * T, -1)[:M, :N].copy()


def sorting_order(values: Array) -> Array:
    """NumPy's stable sort of small integers is a radix sort, which is quicker than its default."""
    return np.argsort(values, kind="stable" if values.itemsize <= 2 else None)


def kth_member(words: Array, k: int | Array, most: int) -> Array:
    """Where each window has its k-th bit, of `most` or fewer. `words` is [tile, word, window]."""
    running = _running_counts(words, most)
    at = (running <= k).view(np.uint8).sum(axis=1, keepdims=True, dtype=running.dtype)
    word = _pick(words, at)
    wanted = (k + np.bitwise_count(word).astype(int) - _pick(running, at)).astype(np.uint8)
    return (64 * at.astype(np.intp) + _kth_bit(word, wanted))[:, 0]


def _bits(places: Array, T: int, side: int) -> Array:
    """[tile, word, start]: which places lie within `side` from each start, 0 to T - 1."""
    starts = np.arange(T, dtype=places.dtype)[:, np.newaxis]
    inside = np.zeros((len(places), T, -(-places.shape[1] // 64) * 64), bool)
    # An unsigned place before the start wraps around to a large number.
    np.less(places[:, np.newaxis] - starts, side, out=inside[..., : places.shape[1]])
    return np.packbits(inside, axis=2, bitorder="little").view("<u8").swapaxes(1, 2).copy()


def _running_counts(words: Array, most: int) -> Array:
    """The running total of each window's bits. Several windows share one 64-bit addition."""
    counts = np.bitwise_count(words).astype(np.uint16 if most < 2**16 else np.uint32)
    np.add.accumulate(counts.view(np.uint64), axis=1, out=counts.view(np.uint64))
    return counts


def _pick(words: Array, at: Array) -> Array:
    tiles, count, windows = words.shape
    first = np.arange(tiles).reshape(-1, 1, 1) * count
    return words.take((first + at.astype(np.intp)) * windows + np.arange(windows))


def _kth_bit(word: Array, k: Array) -> Array:
    """Where each word has its k-th 1, by a binary search."""
    place = np.zeros(word.shape, np.uint8)
    for half in 32, 16, 8, 4, 2, 1:
        below = np.bitwise_count(word << (64 - half - place))
        place += (below <= k) * np.uint8(half)
    return place
