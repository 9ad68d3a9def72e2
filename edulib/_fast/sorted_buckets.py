"""Ranks in very large windows, for values of more than 8 bits.

Sort a tile's values, and deal them into 256 buckets of equal size. The buckets' numbers make an
8-bit picture, on which running histograms find each window's bucket, whatever the window's size.
What is left to do lies within that one bucket, and is done with sets of bits, as in sorted_tiles.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise, product

import numpy as np

from edulib._fast import running_histograms
from edulib._fast.sorted_tiles import kth_member, sorting_order
from edulib.pixels import Array

_TILE = 352  # the most windows along a tile's side, unless a window is larger still
_WORDS_AT_ONCE = 2**17
_BITS = np.uint64(1) << np.arange(64, dtype=np.uint64)


def kth_smallest(padded: Array, m: int, n: int, k: int) -> Array:
    return _by_tiles(lambda tile: _kth_smallest(tile, m, n, k), padded, m, n)


def count_up_to_center(padded: Array, m: int, n: int) -> Array:
    return _by_tiles(lambda tile: _count_up_to_center(tile, m, n), padded, m, n)


def _by_tiles(work: Callable[[Array], Array], padded: Array, m: int, n: int) -> Array:
    def cuts(length: int, side: int) -> Iterator[tuple[int, int]]:
        tiles = -(-length // max(_TILE, side))
        return pairwise(length * k // tiles for k in range(tiles + 1))

    M, N = len(padded) - m + 1, padded.shape[1] - n + 1
    for (top, bottom), (left, right) in product(cuts(M, m), cuts(N, n)):
        part = work(padded[top : bottom + m - 1, left : right + n - 1])
        if top == left == 0:
            result = np.empty((M, N), part.dtype)
        result[top:bottom, left:right] = part
    return result


def _kth_smallest(tile: Array, m: int, n: int, k: int) -> Array:
    values, size = tile.ravel(), _bucket_size(tile)
    order, buckets = sorting_order(values), np.empty(tile.size, np.uint8)
    buckets[order] = np.arange(256, dtype=np.uint8).repeat(size)[: tile.size]
    bucket, k_within = running_histograms.locate(buckets.reshape(tile.shape), m, n, k)
    rank = bucket.ravel().astype(np.intp) * size
    for windows, words in _members(order, tile, bucket, m, n):
        rank[windows] += kth_member(words[np.newaxis], k_within.take(windows), size)[0]
    return values.take(order.take(rank)).reshape(bucket.shape)


def _count_up_to_center(tile: Array, m: int, n: int) -> Array:
    """Count up to the end of the center's bucket, and take off what lies above the center in it."""
    values, size = tile.ravel().astype(np.intp), _bucket_size(tile)
    # Equal levels must share a bucket, so all of them go to that of the last.
    bucket_of, place_of = np.divmod(np.bincount(values).cumsum() - 1, size)
    buckets = bucket_of.astype(np.uint8).take(values).reshape(tile.shape)
    count = running_histograms.count_up_to_center(buckets, m, n)
    order = sorting_order(tile.ravel())
    order[buckets.take(order) != np.arange(tile.size) // size] = -1
    centers = np.s_[m // 2 : m // 2 + len(count), n // 2 : n // 2 + count.shape[1]]
    place = place_of.take(values.reshape(tile.shape)[centers])
    above = _bit_sets(np.arange(size)[np.newaxis] - 1, size, size)
    for windows, words in _members(order, tile, buckets[centers], m, n):
        words &= above.take(place.take(windows), axis=1)
        count.ravel()[windows] -= np.bitwise_count(words).sum(axis=0, dtype=count.dtype)
    return count


def _bucket_size(tile: Array) -> int:
    return 64 * -(-tile.size // (256 * 64))


def _members(
    order: Array, tile: Array, bucket: Array, m: int, n: int
) -> Iterator[tuple[Array, Array]]:
    """Some windows at a time, and [word, window]: which values of its bucket each of them holds.

    `order` has each sorted value's position in the tile, or -1 for one that is to be left out.
    """
    (M, N), size = bucket.shape, _bucket_size(tile)
    positions = np.pad(order, (0, 256 * size - tile.size), constant_values=-1).reshape(256, size)
    buckets, waiting = bucket.ravel(), np.argsort(bucket, axis=None, kind="stable")
    counts = np.bincount(buckets, minlength=256)
    used, ends, slot = np.flatnonzero(counts), counts.cumsum(), np.cumsum(counts > 0) - 1
    at_once = 4 * max(1, 16 * _WORDS_AT_ONCE // size)
    together = max(1, at_once // max(M, N))
    for first in range(0, len(used), together):
        group = used[first : first + together]
        rows = positions[group] // tile.shape[1]
        columns = positions[group] - rows * tile.shape[1]
        in_rows, in_columns = _bit_sets(rows, M, m), _bit_sets(columns, N, n)
        theirs = waiting[ends[group[0]] - counts[group[0]] : ends[group[-1]]]
        for start in range(0, len(theirs), at_once):
            windows = theirs[start : start + at_once]
            # kth_member takes four windows at a time.
            windows = np.concatenate([windows, windows[-1:].repeat(-len(windows) % 4)])
            x, own = windows // N, slot.take(buckets.take(windows)) - first
            words = in_rows.take(own * M + x, axis=1)
            words &= in_columns.take((own - x) * N + windows, axis=1)
            yield windows, words


def _bit_sets(places: Array, starts: int, side: int) -> Array:
    """[word, bucket·starts + start]: which of a bucket's places lie within `side` from each start.

    A place's bit is added at the first start that reaches it, and taken away after the last.
    """
    buckets, words = len(places), places.shape[1] // 64
    places = places.reshape(buckets, words, 64)
    first = (starts * (np.arange(words) * buckets + np.arange(buckets)[:, np.newaxis]))[..., None]
    changes, bits = np.zeros(words * buckets * starts + 1, np.uint64), np.tile(_BITS, first.size)
    np.add.at(changes, (first + np.maximum(places - (side - 1), 0)).ravel(), bits)
    np.subtract.at(changes, (first + np.minimum(places + 1, starts)).ravel(), bits)
    return np.add.accumulate(changes, out=changes)[:-1].reshape(words, -1)
