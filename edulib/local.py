"""Enhancement that adapts to each pixel's surroundings, by their histogram or their statistics."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from edulib import histogram, spatial
from edulib._checks import number, odd_size, pair, picture, positive
from edulib.pixels import (
    Array,
    Border,
    Floats,
    Levels,
    Size,
    as_levels,
    border_rule,
    by_band,
    count_at_most,
    level_border,
    look_up,
    quantize,
    slide,
    trim,
    with_margin,
)

__all__ = ["amplify", "clahe", "equalize", "equalize_tiles", "mean_std", "specify"]


def equalize(
    image: ArrayLike, size: Size, *, levels: int | None = None, border: Border = "replicate"
) -> Levels:
    """s = (L-1)·(the share of the window that is ≤ its center): the window's cdf, at that pixel.

    Taught in lecture 04.

    >>> equalize([[1, 2, 3, 2, 1]], size=(1, 3), levels=4)
    array([[2, 2, 3, 2, 2]], dtype=uint8)
    """
    r, L = as_levels(picture(image), levels)
    s = quantize((L - 1) * _shares(size), L)
    return look_up(s, _ranks(r, size, level_border(border, L)))


def specify(
    image: ArrayLike,
    target: ArrayLike,
    size: Size,
    rule: str = "smallest",
    *,
    levels: int | None = None,
    border: Border = "replicate",
) -> Levels:
    """z = G⁻¹(the share of the window that is ≤ its center), where G is the target's cdf.

    Taught in lecture 04. The target and the rules are those of `histogram.specify`.

    >>> specify([[1, 2, 3, 2, 1]], target=[3, 0, 1, 0], size=(1, 3))
    array([[0, 0, 2, 0, 0]], dtype=uint8)
    """
    G = histogram._target_cdf(target, levels)
    r, L = as_levels(picture(image), len(G))
    z = np.apply_along_axis(histogram._invert, 0, G, _shares(size), rule)
    return look_up(z, _ranks(r, size, level_border(border, L)))


def equalize_tiles(image: ArrayLike, tile: Size, *, levels: int | None = None) -> Levels:
    """s = (L-1)·cdf(r), with a cdf of its own for each tile of `tile` pixels a side.

    Taught in lecture 04. Tiles start at the top left, so the last ones may be smaller.

    >>> equalize_tiles([[0, 1, 5, 6]], tile=2, levels=8)
    array([[4, 7, 4, 7]], dtype=uint8)
    """
    (r, L), (m, n) = as_levels(picture(image), levels), pair(tile, "tile")
    s = np.empty_like(r)
    for rows, columns in product(_tiles(r.shape[0], m), _tiles(r.shape[1], n)):
        s[rows, columns] = histogram.equalize(r[rows, columns], levels=L)
    return s


def clahe(image: ArrayLike, tile: Size, clip_limit: float, *, levels: int | None = None) -> Levels:
    """s = (L-1)·Σ weight·cdf(r) over the four nearest tiles, each with its histogram clipped.

    Taught in lecture 04. `tile` is a side in pixels. `clip_limit` is a multiple of the mean
    count of a bin; 2 to 4 is usual. What is cut off is shared out equally among all the bins.

    >>> clahe([[3, 3, 3, 4]], tile=4, clip_limit=2, levels=8)
    array([[4, 4, 4, 6]], dtype=uint8)
    """
    (r, L), (m, n) = as_levels(picture(image), levels), pair(tile, "tile")
    limit = positive(clip_limit, "clip_limit")

    def blend(band: Levels) -> Levels:
        share = np.zeros(band.shape)
        for (rows, x, wx), (columns, y, wy) in product(_tents(len(r), m), _tents(r.shape[1], n)):
            cdf = _clipped_cdf(band[rows, columns], limit, L)
            share[x, y] += np.outer(wx, wy) * look_up(cdf, band[x, y])
        return quantize((L - 1) * share, L)

    return by_band(blend, r)


def mean_std(
    image: ArrayLike, size: Size, *, border: Border = "replicate"
) -> tuple[Floats, Floats]:
    """m = (1/n)·Σ f and σ = √((1/n)·Σ f² - m²), over the n pixels of each window.

    Taught in lecture 04.

    >>> mean_std([[1, 1, 1, 1, 6]], size=(1, 5), border="crop")
    (array([[2.]]), array([[2.]]))
    """
    f, border = _from_minimum(image, border)
    m = spatial.box(f, size, border=border)
    squares = spatial.box(f**2, size, border=border if isinstance(border, str) else border**2)
    return m + np.min(image), np.sqrt(np.maximum(squares - m**2, 0))


def amplify(
    image: ArrayLike, size: Size, k: float, max_gain: float = 10, *, border: Border = "replicate"
) -> Floats:
    """g = A·(f - m) + m with A = min(k·M/σ, max_gain): the flatter the window, the more gain.

    Taught in lecture 04. m and σ are the window's mean and deviation, and M the image's mean.

    >>> amplify([[9, 9, 12, 9, 9]], size=3, k=3, max_gain=2)
    array([[ 9.,  8., 14.,  8.,  9.]])
    """
    k, max_gain = number(k, "k", 0), positive(max_gain, "max_gain")

    def amplify_band(f: Array) -> Floats:
        (m, sigma), M = mean_std(f, size, border=border), f.mean(dtype=float)
        A = np.divide(k * M, sigma, out=np.full_like(m, np.inf), where=sigma > 0)
        return np.minimum(A, max_gain) * (trim(f, m) - m) + m

    return by_band(amplify_band, picture(image))


def _ranks(r: Levels, size: Size, border: Border) -> Array:
    """How many pixels of each window are ≤ its center."""
    (m, n), padded = odd_size(size), with_margin(r, size, border)
    return slide(lambda window: count_at_most(window, window[m // 2, n // 2]), padded, size)


def _shares(size: Size) -> Floats:
    """The share of the window that each count stands for."""
    m, n = odd_size(size)
    return np.arange(m * n + 1) / (m * n)


def _tiles(length: int, side: int) -> list[slice]:
    return [slice(start, min(start + side, length)) for start in range(0, length, side)]


def _tents(length: int, side: int) -> Iterator[tuple[slice, slice, Floats]]:
    """Each tile, its reach, and its weight there: 1 at its center and 0 at its neighbors'."""
    tiles = _tiles(length, side)
    centers = [(tile.start + tile.stop - 1) / 2 for tile in tiles]
    for k, tile in enumerate(tiles):
        weight = np.interp(np.arange(length), centers, np.arange(len(tiles)) == k)
        reach = np.flatnonzero(weight)
        yield tile, slice(reach[0], reach[-1] + 1), weight[reach]


def _clipped_cdf(tile: Levels, limit: float, L: int) -> Floats:
    """A tile cannot fill 65536 bins, so deep images get 256, and the cdf is interpolated."""
    bins = min(L, 256)
    p = np.bincount(tile.ravel().astype(int) * bins // L, minlength=bins) / tile.size
    p = np.minimum(p, limit / bins)
    cdf = np.cumsum(p + (1 - p.sum()) / bins)
    return np.interp(np.arange(1, L + 1) * bins / L, np.arange(bins + 1), np.append(0, cdf))


def _from_minimum(image: ArrayLike, border: Border) -> tuple[Floats, Border]:
    """Image and border, less the minimum: σ is the same, and Σ f² drowns fewer of its digits."""
    f = picture(image)
    lowest, rule = np.float64(f.min()), border if border == "partial" else border_rule(border)
    return f - lowest, rule if isinstance(rule, str) else rule - lowest
