"""Ranks in the windows of an 8-bit picture, in a time that does not depend on their size.

As in Perreault and Hébert's median filter, each column keeps the histogram of its m pixels, and
a step down adds one pixel to it and takes one away. A window's histogram is the difference of two
running totals across the columns.

A histogram is a tree with four branches to a node: a level is a path of four digits in base 4.
A node is one 64-bit word, whose three lanes count the pixels with a digit below 1, 2 and 3. So one
addition adds three counts, and a search reads four words.
"""

from collections.abc import Callable, Iterator

import numpy as np

from edulib.pixels import Array

LARGEST_AREA = 2**20 - 1  # the top bit of a lane must stay free, for comparing
_WIDTH = 2300  # columns in a row that is long enough
_LANE = np.uint64(2**21 - 1)
_ONES = np.uint64(1 + 2**21 + 2**42)
_TOPS = _ONES << np.uint64(20)
_SHIFTS = np.array([63, 0, 21, 42], np.uint64)  # where the count below each digit lies
_FIRST_NODES = [0, 1, 5, 21, 85]

_DEPTHS, _LEVELS = np.ogrid[:4, :256]
_NODES = np.array(_FIRST_NODES)[_DEPTHS] + (_LEVELS >> (8 - 2 * _DEPTHS))
_DIGITS = (_LEVELS >> (6 - 2 * _DEPTHS)) % 4
_STEPS = np.array([_ONES, 2**21 + 2**42, 2**42, 0], np.uint64)[_DIGITS]


def locate(padded: Array, m: int, n: int, k: int) -> tuple[Array, Array]:
    """Each window's k-th smallest level, and its k-th pixel's place among those of that level."""
    both = _side_by_side(lambda wide: _search(wide, m, n, k), padded, m, n)
    return both.astype(np.uint8), both >> 8


def count_up_to_center(padded: Array, m: int, n: int) -> Array:
    return _side_by_side(lambda wide: _count(wide, m, n), padded, m, n)


def _side_by_side(work: Callable[[Array], Array], padded: Array, m: int, n: int) -> Array:
    """Each row costs a fixed time besides, so a narrow picture is cut up and laid side by side."""
    M, width = len(padded) - m + 1, padded.shape[1]
    parts = max(1, min(_WIDTH // width, M // m))
    rows = -(-M // parts)
    whole = np.pad(padded, ((0, parts * rows - M), (0, 0)))
    pieces = [whole[k * rows : (k + 1) * rows + m - 1] for k in range(parts)]
    wide = work(np.hstack(pieces))
    return np.vstack([wide[:, k * width : (k + 1) * width - n + 1] for k in range(parts)])[:M]


def _search(padded: Array, m: int, n: int, k: int) -> Array:
    """256·place + level."""
    M, N = len(padded) - m + 1, padded.shape[1] - n + 1
    width, y = padded.shape[1] + 1, np.arange(N)
    result, totals = np.empty((M, N), np.uint32), np.empty((64, width), np.uint64)
    left, right = totals.ravel(), totals.ravel()[n:]
    for x, columns in enumerate(_column_histograms(padded, m)):
        path, wanted = np.zeros(N, np.intp), np.full(N, k, np.uint64)
        for first in _FIRST_NODES[:4]:
            low, high = path.min(), path.max() + 1  # only the nodes that this row's searches reach
            np.add.accumulate(columns[first + low : first + high], axis=1, out=totals[low:high])
            at = path * width + y
            node = right.take(at) - left.take(at)
            digit = np.bitwise_count((wanted * _ONES + _TOPS - node) & _TOPS).astype(np.intp)
            wanted -= (node >> _SHIFTS.take(digit)) & _LANE
            path = 4 * path + digit
        result[x] = 256 * wanted.astype(np.intp) + path
    return result


def _count(padded: Array, m: int, n: int) -> Array:
    negative = 255 - padded  # the tree counts what lies below, and we want all but those above
    M, N = len(padded) - m + 1, padded.shape[1] - n + 1
    width, y = padded.shape[1] + 1, np.arange(N)
    above, totals = np.empty((M, N), np.uint32), np.empty((85, width), np.uint64)
    left, right = totals.ravel(), totals.ravel()[n:]
    starts, shifts = _NODES * width, _SHIFTS[_DIGITS]
    for x, columns in enumerate(_column_histograms(negative, m)):
        center = negative[x + m // 2, n // 2 : n // 2 + N].astype(np.intp)
        np.add.accumulate(columns, axis=1, out=totals)
        at = starts.take(center, axis=1) + y
        nodes = right.take(at) - left.take(at)
        above[x] = ((nodes >> shifts.take(center, axis=1)) & _LANE).sum(axis=0)
    return m * n - above


def _column_histograms(padded: Array, m: int) -> Iterator[Array]:
    """For each row of windows, the tree of each column, after one empty column."""
    width = padded.shape[1] + 1
    columns = np.zeros((85, width), np.uint64)
    starts, steps, y = (_NODES * width).T.copy(), _STEPS.T.copy(), np.arange(1, width).repeat(4)

    def change(row: Array, operation: np.ufunc) -> None:
        at = starts.take(row, axis=0).ravel() + y
        operation.at(columns.ravel(), at, steps.take(row, axis=0).ravel())

    for x, row in enumerate(padded):
        change(row, np.add)
        if x >= m - 1:
            yield columns
            change(padded[x - m + 1], np.subtract)
