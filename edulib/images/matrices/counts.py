"""A histogram as a table gives it, and an image made to order from one."""

import math

import numpy as np
from numpy.typing import ArrayLike

from edulib.images.formats.raster import MAX_PIXELS
from edulib.pixels import Array, Levels, level_type

_MOST_LEVELS = 65536


def from_counts(counts: ArrayLike, shape: tuple[int, int] | None = None) -> Levels:
    """An image with `counts[r]` pixels at level r, from dark to bright, row by row.

    `counts` is one row or column, or two: the levels and their counts. Without a `shape`, the
    image is as nearly square as its number of pixels allows.

    >>> from_counts([1, 0, 3, 2], (2, 3))
    array([[0, 2, 2],
           [2, 3, 3]], dtype=uint8)
    >>> from_counts([[2, 5], [1, 3]])
    array([[2, 5],
           [5, 5]], dtype=uint8)
    """
    table = by_level(counts)
    if not np.all(table == np.round(table)):
        raise ValueError(
            "counts must be whole numbers of pixels, 0 or more; "
            "multiply probabilities by the number of pixels and round them."
        )
    total = int(table.sum(dtype=float))
    if shape is None:
        if not 0 < total <= MAX_PIXELS:
            raise ValueError(f"The counts add up to {total:,}; an image has 1 to 250 million.")
        rows = next(n for n in range(math.isqrt(total), 0, -1) if total % n == 0)
        shape = rows, total // rows
    sides = np.asarray(shape)
    if sides.shape != (2,) or sides.dtype.kind not in "iu" or sides.min() < 1:
        raise ValueError(f"shape must be (rows, columns), such as (64, 64), not {shape!r}.")
    if total != (pixels := math.prod(sides.tolist())):
        raise ValueError(
            f"The counts add up to {total}, but a {shape[0]}×{shape[1]} image has {pixels} pixels."
        )
    levels: Levels = np.arange(table.size, dtype=level_type(table.size))
    return levels.repeat(table.astype(np.intp)).reshape(shape)


def by_level(counts: ArrayLike) -> Array:
    """A count or a share for each level from 0 on. A 2×2 table is read in rows, if it can be."""
    if isinstance(counts, str):
        raise ValueError("counts must be one list of numbers; images.parse(text) reads a text.")
    table = np.asarray(counts)
    if table.ndim not in (1, 2) or table.size == 0 or table.dtype.kind not in "iuf":
        raise ValueError("counts must be one list of numbers, with a count for each gray level.")
    if not np.all(np.isfinite(table) & (table >= 0)):
        raise ValueError("counts must be whole numbers of pixels, 0 or more.")
    if (table.ndim == 1 or 1 in table.shape) and table.size <= _MOST_LEVELS:
        return table.ravel()
    for rows in (table, table.T):
        if rows.ndim == 2 and len(rows) == 2 and are_levels(rows[0]):
            result = np.zeros(int(rows[0].max()) + 1, table.dtype)
            result[rows[0].astype(int)] = rows[1]
            return result
    raise ValueError(
        "counts must be one list of numbers, with a count for each gray level, or two rows or "
        "columns: first the levels, in rising order, and then their counts."
    )


def are_levels(row: Array) -> bool:
    """Whether the row can head a histogram: whole numbers, each larger than the last."""
    rising = (row[1:] > row[:-1]).all()
    return bool(rising and not (row % 1).any() and row[0] >= 0 and row[-1] < _MOST_LEVELS)
