"""Methods that draw a point transform, or a threshold, from the image's own histogram.

A color image has one histogram for each band, as the columns of an (L, bands) array.
"""

import numpy as np
from numpy.typing import ArrayLike

from edulib._checks import choice, floats, generator, number
from edulib.pixels import (
    Array,
    Floats,
    Levels,
    as_levels,
    by_band,
    level_count,
    level_type,
    look_up,
    quantize,
    round_half_up,
)

__all__ = [
    "cdf",
    "counts",
    "equalize",
    "flatten",
    "hyperbolize",
    "match",
    "otsu",
    "pdf",
    "specify",
    "valley",
]

# Shares that differ by less than this are equal on paper, as 0.1 + 0.2 and 0.3 are.
_TIE = 1e-12


def counts(image: ArrayLike, *, levels: int | None = None) -> Array:
    """h(r) = the number of pixels of level r.

    Taught in lecture 02.

    >>> counts([[0, 1], [1, 3]], levels=4).tolist()
    [1, 2, 0, 1]
    """
    r, L = as_levels(image, levels)
    return by_band(lambda band: _tally(band.ravel(), L), r)


def pdf(image: ArrayLike, *, levels: int | None = None) -> Floats:
    """p(r) = h(r)/MN: the share of the pixels that have level r.

    Taught in lecture 02.

    >>> pdf([[0, 1], [1, 3]], levels=4)
    array([0.25, 0.5 , 0.  , 0.25])
    """
    h = counts(image, levels=levels)
    return h / h.sum(axis=0)


def cdf(image: ArrayLike, *, levels: int | None = None) -> Floats:
    """cdf(r) = p(0) + ... + p(r): the share of the pixels that have level r or less.

    Taught in lecture 02.

    >>> cdf([[0, 1], [1, 3]], levels=4)
    array([0.25, 0.75, 0.75, 1.  ])
    """
    h = counts(image, levels=levels)
    return h.cumsum(axis=0) / h.sum(axis=0)


def equalize(
    image: ArrayLike, rule: str = "textbook", *, levels: int | None = None, rounded: bool = True
) -> Array:
    """s = (L-1)·cdf(r): crowded levels move apart, and rare ones together.

    Taught in lecture 02. The rule "full_range" first subtracts the lowest non-zero cdf, so that
    the darkest level turns black. `rounded=False` gives s before rounding.

    >>> equalize([2, 3, 3, 4], levels=8)
    array([2, 5, 5, 7], dtype=uint8)
    """
    r, L = as_levels(image, levels)
    share = cdf(r, levels=L)
    if choice(rule, "rule", ["textbook", "full_range"]) == "full_range":
        share = np.apply_along_axis(_full_range, 0, share)
    s = (L - 1) * share
    return look_up(quantize(s, L) if rounded else s, r)


def specify(
    image: ArrayLike, target: ArrayLike, rule: str = "smallest", *, levels: int | None = None
) -> Levels:
    """z = G⁻¹(cdf(r)), where G is the cdf of the target: L counts or probabilities.

    Taught in lecture 03. "smallest" takes the smallest z with G(z) ≥ cdf(r). "nearest" rounds
    both to levels and takes the closest z, the smallest on a tie.

    >>> specify([0, 0, 1, 2], target=[0, 0, 1, 1])
    array([2, 2, 3, 3], dtype=uint8)
    """
    G = _target_cdf(target, levels)
    r, L = as_levels(image, len(G))
    return by_band(lambda band, G: look_up(_invert(G, cdf(band, levels=L), rule), band), r, G)


def match(
    image: ArrayLike, reference: ArrayLike, rule: str = "smallest", *, levels: int | None = None
) -> Levels:
    """z = G⁻¹(cdf(r)), where G is the cdf of another picture. The result has that one's levels.

    Taught in lecture 03.

    >>> match([0, 1, 2, 3], reference=[50, 50, 90, 200])
    array([ 50,  50,  90, 200], dtype=uint8)
    """
    r, L = as_levels(image, levels)
    other, K = as_levels(reference, levels, "reference")
    G = cdf(other, levels=K)
    return by_band(lambda band, G: look_up(_invert(G, cdf(band, levels=L), rule), band), r, G)


def flatten(
    image: ArrayLike,
    target: ArrayLike | None = None,
    seed: int | None = 0,
    *,
    levels: int | None = None,
) -> Levels:
    """Sort the pixels by r + a random fraction, and deal them out to the levels in that order.

    Taught in lecture 02. Each count ends within 1 of the target, which is flat by default.

    >>> counts(flatten([5, 5, 5, 5, 5, 5, 6, 6], levels=8), levels=8).tolist()
    [1, 1, 1, 1, 1, 1, 1, 1]
    """
    G = _target_cdf(np.ones(level_count(image, levels)) if target is None else target, levels)
    r, L = as_levels(image, len(G))
    random = generator(seed)

    def deal(band: Levels, G: Floats) -> Levels:
        order = np.argsort(band + random.uniform(0, 0.5, band.shape), axis=None)
        wanted = np.diff(round_half_up(band.size * G), prepend=0).astype(int)
        z = np.empty(band.size, level_type(L))
        z[order] = np.repeat(np.arange(L), wanted)
        return z.reshape(band.shape)

    return by_band(deal, r, G)


def hyperbolize(
    image: ArrayLike, alpha: float, rule: str = "smallest", *, levels: int | None = None
) -> Levels:
    """Specify to p(s) ∝ exp(-α·s), s in [0, 1]: more pixels go to the dark levels.

    Taught in lecture 03.

    >>> hyperbolize([0, 1, 2, 3], alpha=2, levels=4)
    array([0, 0, 1, 3], dtype=uint8)
    """
    s = np.linspace(0, 1, level_count(image, levels))
    return specify(image, np.exp(-number(alpha, "alpha", -500, 500) * s), rule)


def valley(image: ArrayLike, *, levels: int | None = None) -> int | Array:
    """The lowest point between the histogram's peaks, once it is smoothed until two are left.

    Taught in lecture 03. A histogram without two peaks has no valley, and gets Otsu's level.

    >>> valley([0, 1, 1, 1, 2, 2, 3, 4, 4, 4, 5], levels=8)
    3
    """
    r, L = as_levels(image, levels)

    def lowest_point(band: Levels) -> int:
        darkest = int(band.min())
        width = 2 ** (int(np.ptp(band)) // 256).bit_length()  # at most 256 bins to smooth
        h = np.bincount((band.ravel() - darkest) // width).astype(float)
        while len(peaks := _peaks(h)) > 2:
            h = np.convolve(np.pad(h, 1, "edge"), np.ones(3), "valid") / 3
        if len(peaks) < 2:
            return int(otsu(band, levels=L))
        between = h[peaks[0] : peaks[1]]
        floor = peaks[0] + np.flatnonzero(between <= between.min() * (1 + _TIE))
        return darkest + (int(floor[0] + floor[-1] + 1) * width - 1) // 2  # its middle level

    return by_band(lowest_point, r)


def otsu(image: ArrayLike, *, levels: int | None = None) -> int | Array:
    """The t that maximizes P₁·P₂·(m₁ - m₂)², the variance between the classes r ≤ t and r > t.

    Taught in lecture 03. The smallest t wins a tie.

    >>> otsu([1, 2, 2, 3, 10, 11, 12])
    3
    """
    r, L = as_levels(image, levels)

    def best_split(band: Levels) -> int:
        h = counts(band, levels=L)
        t = np.flatnonzero(h)
        n, total = h[t].cumsum(), (h[t] * (t - t[0])).cumsum()
        n1, n2 = n[:-1], n[-1] - n[:-1]
        m1, m2 = total[:-1] / n1, (total[-1] - total[:-1]) / n2
        between = np.append(n1 * n2 * (m1 - m2) ** 2, 0)  # the last t leaves one class empty
        return int(t[np.argmax(between >= between.max() * (1 - _TIE))])

    return by_band(best_split, r)


def _tally(r: Levels, L: int) -> Array:
    """np.bincount. Many 8-bit pixels are counted two at a time, which takes half as long."""
    if L > 256 or r.size < 2**18 or r.size % 2:
        return np.bincount(r, minlength=L)
    pairs = np.bincount(r.view(np.uint16), minlength=256**2).reshape(256, 256)
    return (pairs.sum(axis=0) + pairs.sum(axis=1))[:L]


def _full_range(share: Floats) -> Floats:
    """(cdf - lowest)/(1 - lowest). A constant image is left as it is."""
    lowest = share[share > 0][0]
    return (share - lowest) / (1 - lowest) if lowest < 1 else np.linspace(0, 1, len(share))


def _target_cdf(target: ArrayLike, levels: int | None = None) -> Floats:
    """G, from counts or probabilities."""
    p = floats(target, "target")
    if p.ndim not in (1, 2) or not 2 <= len(p) <= 65536 or levels not in (None, len(p)):
        raise ValueError(f"target needs one value for each of the levels, not the shape {p.shape}.")
    if p.min() < 0 or not p.any(axis=0).all():
        raise ValueError("target must hold counts or probabilities: none negative, and not all 0.")
    running = p.cumsum(axis=0)
    return running / running[-1]


def _invert(G: Floats, s: Floats, rule: str) -> Levels:
    """z = G⁻¹(s) for each share s, by either rule of `specify`."""
    L = len(G)
    if choice(rule, "rule", ["smallest", "nearest"]) == "smallest":
        return np.searchsorted(G, s - _TIE).astype(level_type(L))
    G, s = round_half_up((L - 1) * G), round_half_up((L - 1) * s)
    above = np.searchsorted(G, s)
    below = np.searchsorted(G, G[np.maximum(above - 1, 0)])
    return np.where(s - G[below] <= G[above] - s, below, above).astype(level_type(L))


def _peaks(h: Floats) -> Array:
    """Where h turns from rising to falling. Either end can be a peak, and a flat top is one."""
    steps = np.diff(h, prepend=0, append=0)
    moves = np.flatnonzero(np.abs(steps) > _TIE * h.max())
    return moves[:-1][(steps[moves[:-1]] > 0) & (steps[moves[1:]] < 0)]
