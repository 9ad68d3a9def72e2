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
_WORDS_AT_ONCE = 2**17  # what fits in the cache
_LEFT_OUT = -1  # a position in row -1, which no window reaches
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
    levels, size = tile.astype(np.intp), _bucket_size(tile)
    # Equal levels must share a bucket, so all of them go to that of the last.
    bucket_of, place_of = np.divmod(np.bincount(levels.ravel()).cumsum() - 1, size)
    buckets = bucket_of.astype(np.uint8).take(levels)
    count = running_histograms.count_up_to_center(buckets, m, n)
    order = sorting_order(tile.ravel())
    has_moved_on = buckets.take(order) != np.arange(tile.size) // size
    order[has_moved_on] = _LEFT_OUT

    centers = np.s_[m // 2 : m // 2 + len(count), n // 2 : n // 2 + count.shape[1]]
    place, above = place_of.take(levels[centers]), np.empty(count.size, count.dtype)
    # Place p is after `start` if p - 1 lies within a whole bucket's length from it.
    places_after = _bit_sets(np.arange(size)[np.newaxis] - 1, size, size)
    for windows, words in _members(order, tile, buckets[centers], m, n):
        words &= places_after.take(place.take(windows), axis=1)
        above[windows] = np.bitwise_count(words).sum(axis=0, dtype=count.dtype)
    return count - above.reshape(count.shape)


def _bucket_size(tile: Array) -> int:
    """A 256th of the tile, rounded up to whole words of 64 bits."""
    return 64 * -(-tile.size // (256 * 64))


def _members(
    order: Array, tile: Array, bucket: Array, m: int, n: int
) -> Iterator[tuple[Array, Array]]:
    """Some windows at a time, and [word, window]: which values of its `bucket` each of them holds.

    `order` has each sorted value's position in the tile. A window is known by its flat index.
    """
    (M, N), size = bucket.shape, _bucket_size(tile)
    positions = np.pad(order, (0, 256 * size - tile.size), constant_values=_LEFT_OUT)
    sets_at_once = max(1, _WORDS_AT_ONCE // (size // 64))
    for group, all_windows in _grouped(bucket, max(1, sets_at_once // max(M, N))):
        rows, columns = _row_and_column(positions.reshape(256, size)[group], tile.shape[1])
        in_rows, in_columns = _bit_sets(rows, M, m), _bit_sets(columns, N, n)
        number_in_group = np.searchsorted(group, np.arange(256))
        for start in range(0, len(all_windows), sets_at_once):
            windows = all_windows[start : start + sets_at_once]
            # kth_member takes four windows at a time, so the last may come more than once.
            windows = np.concatenate([windows, windows[-1:].repeat(-len(windows) % 4)])
            (x, y), k = _row_and_column(windows, N), number_in_group.take(bucket.take(windows))
            yield windows, in_rows.take(k * M + x, axis=1) & in_columns.take(k * N + y, axis=1)


def _grouped(bucket: Array, together: int) -> Iterator[tuple[Array, Array]]:
    """The buckets that some window asks for, so many together, and the windows that ask."""
    by_bucket, counts = sorting_order(bucket.ravel()), np.bincount(bucket.ravel())
    asked, ends = np.flatnonzero(counts), counts.cumsum()
    for first in range(0, len(asked), together):
        group = asked[first : first + together]
        yield group, by_bucket[ends[group[0]] - counts[group[0]] : ends[group[-1]]]


def _row_and_column(flat: Array, width: int) -> tuple[Array, Array]:
    rows = flat // width  # several times as fast as np.divmod
    return rows, flat - rows * width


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
