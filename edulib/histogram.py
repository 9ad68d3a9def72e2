"""Methods that draw a point transform, or a threshold, from the image's own histogram.

A color image has one histogram for each band, as the columns of an (L, bands) array.
"""

import numpy as np
from numpy.typing import ArrayLike

from edulib import _fast
from edulib._checks import by_band, choice, floats, generator, method, number
from edulib.pixels import (
    SLACK,
    Array,
    Floats,
    Levels,
    as_levels,
    level_count,
    level_type,
    quantize,
    round_half_up,
)
from edulib.point import look_up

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


@method(each_band=True, twin=_fast.counts, gives="numbers")
def counts(image: ArrayLike, *, levels: int | None = None) -> Array:
    """h(r) = the number of pixels of level r.

    Taught in lecture 02.

    - image: a picture, or any array of levels.
    - levels: L, the number of levels: by default 256, or 65536 for 16 bits.

    >>> counts([[0, 1], [1, 3]], levels=4).tolist()
    [1, 2, 0, 1]
    """
    r, L = as_levels(image, levels)

    return np.bincount(r.ravel(), minlength=L)


@method(gives="numbers")
def pdf(image: ArrayLike, *, levels: int | None = None) -> Floats:
    """p(r) = h(r)/MN: the share of the pixels that have level r.

    Taught in lecture 02.

    - image: a picture, or any array of levels.
    - levels: L, the number of levels: by default 256, or 65536 for 16 bits.

    >>> pdf([[0, 1], [1, 3]], levels=4)
    array([0.25, 0.5 , 0.  , 0.25])
    """
    h = counts(image, levels=levels)
    return h / h.sum(axis=0)


@method(gives="numbers")
def cdf(image: ArrayLike, *, levels: int | None = None) -> Floats:
    """cdf(r) = p(0) + ... + p(r): the share of the pixels that have level r or less.

    Taught in lecture 02.

    - image: a picture, or any array of levels.
    - levels: L, the number of levels: by default 256, or 65536 for 16 bits.

    >>> cdf([[0, 1], [1, 3]], levels=4)
    array([0.25, 0.75, 0.75, 1.  ])
    """
    h = counts(image, levels=levels)
    return h.cumsum(axis=0) / h.sum(axis=0)


@method(each_band=True)
def equalize(
    image: ArrayLike, rule: str = "textbook", *, levels: int | None = None, rounded: bool = True
) -> Array:
    """s = (L-1)·cdf(r): crowded levels move apart, and rare ones together.

    Taught in lecture 02. The rule "full_range" first subtracts the lowest non-zero cdf, so that
    the darkest level turns black.

    - image: a picture, or any array of levels.
    - rule: "textbook" or "full_range".
    - levels: L, the number of levels: by default 256, or 65536 for 16 bits.
    - rounded: False gives s before rounding.

    >>> equalize([2, 3, 3, 4], levels=8)
    array([2, 5, 5, 7], dtype=uint8)
    """
    r, L = as_levels(image, levels)
    choice(rule, "rule", ["textbook", "full_range"])

    share = cdf(r, levels=L)  # for each level, the share of the pixels at or below it
    if rule == "full_range":
        share = from_darkest_level(share)
    s = (L - 1) * share
    return look_up(r, quantize(s, L) if rounded else s)  # each pixel takes its level's s


@method(each_band=True, per_band=("target", 2))
def specify(
    image: ArrayLike, target: ArrayLike, rule: str = "smallest", *, levels: int | None = None
) -> Levels:
    """z = G⁻¹(cdf(r)), where G is the cdf of the target: L counts or probabilities.

    Taught in lecture 03. "smallest" takes the smallest z with G(z) ≥ cdf(r). "nearest" rounds
    both to levels and takes the closest z, the smallest on a tie.

    - image: a picture, or any array of levels.
    - target: the wanted histogram: one count or probability for each level.
    - rule: "smallest" or "nearest".
    - levels: L, which must be the target's length.

    >>> specify([0, 0, 1, 2], target=[0, 0, 1, 1])
    array([2, 2, 3, 3], dtype=uint8)
    """
    wanted = checked_target(target, levels)
    r, L = as_levels(image, len(wanted))
    choice(rule, "rule", ["smallest", "nearest"])

    T = cdf(r, levels=L)
    G = np.cumsum(wanted) / np.cumsum(wanted)[-1]  # the target's cdf, which ends at 1
    if rule == "smallest":
        T = T - _TIE  # a hair less, so that a rounding error cannot break a tie
        z = np.searchsorted(G, T)  # for each r, the first z with G(z) ≥ T(r)
    else:
        s, v = round_half_up((L - 1) * T), round_half_up((L - 1) * G)  # both as whole levels
        z = _index_of_nearest(s, among=v)  # for each r, the first z whose v(z) is closest to s(r)
    return look_up(r, z.astype(level_type(L)))  # each pixel takes its level's z


@method(
    each_band=True,
    per_band=("reference", 3),
    pictures=("image", "reference"),
    scale_from="reference",
)
def match(
    image: ArrayLike, reference: ArrayLike, rule: str = "smallest", *, levels: int | None = None
) -> Levels:
    """z = G⁻¹(cdf(r)), where G is the cdf of another picture. The result has that one's levels.

    Taught in lecture 03.

    - image: a picture, or any array of levels.
    - reference: the picture whose histogram is wanted, of any size.
    - rule: "smallest" or "nearest", as in `specify`.
    - levels: L, the number of levels: by default 256, or 65536 for 16 bits.

    >>> match([0, 1, 2, 3], reference=[50, 50, 90, 200])
    array([ 50,  50,  90, 200], dtype=uint8)
    """
    r, L = as_levels(image, levels)
    other, K = as_levels(reference, levels, "reference")

    T = cdf(r, levels=L)
    G = cdf(other, levels=K)
    z = inverse_cdf(G, T, rule)  # by default, for each r the first z with G(z) ≥ T(r)
    return look_up(r, z)  # each pixel takes its level's z


@method()
def flatten(
    image: ArrayLike,
    target: ArrayLike | None = None,
    seed: int | None = 0,
    *,
    levels: int | None = None,
) -> Levels:
    """Sort the pixels by r + a random fraction, and deal them out to the levels in that order.

    Taught in lecture 02. Each count ends within 1 of the target, which is flat by default.

    - image: a picture, or any array of levels.
    - target: the wanted histogram, if it is not to be flat.
    - seed: the same number gives the same random values; None gives new ones each time.
    - levels: L, the number of levels: by default 256, or 65536 for 16 bits.

    >>> counts(flatten([5, 5, 5, 5, 5, 5, 6, 6], levels=8), levels=8).tolist()
    [1, 1, 1, 1, 1, 1, 1, 1]
    """
    G = target_cdf(np.ones(level_count(image, levels)) if target is None else target, levels)
    r, L = as_levels(image, len(G))
    random = generator(seed)

    if r.ndim == 3:  # one band after the other
        fractions = np.moveaxis(random.uniform(0, 0.5, (r.shape[2], *r.shape[:2])), 0, 2)
    else:
        fractions = random.uniform(0, 0.5, r.shape)

    def deal(band: Floats, G: Floats) -> Levels:
        order = np.argsort(band, axis=None)
        wanted = np.diff(round_half_up(band.size * G), prepend=0).astype(int)  # pixels a level
        z = np.empty(band.size, level_type(L))
        z[order] = np.repeat(np.arange(L), wanted)  # the darkest pixels get 0, the next get 1, ...
        return z.reshape(band.shape)

    return by_band(deal, r + fractions, G)


@method()
def hyperbolize(
    image: ArrayLike, alpha: float, rule: str = "smallest", *, levels: int | None = None
) -> Levels:
    """Specify to p(s) ∝ exp(-α·s), s in [0, 1]: more pixels go to the dark levels.

    Taught in lecture 03.

    - image: a picture, or any array of levels.
    - alpha: α. At 0 the target is flat, and the larger it is, the darker the result.
    - rule: "smallest" or "nearest", as in `specify`.
    - levels: L, the number of levels: by default 256, or 65536 for 16 bits.

    >>> hyperbolize([0, 1, 2, 3], alpha=2, levels=4)
    array([0, 0, 1, 3], dtype=uint8)
    """
    alpha = number(alpha, "alpha", -500, 500)

    s = np.linspace(0, 1, level_count(image, levels))
    return specify(image, np.exp(-alpha * s), rule)


@method(each_band=True, gives="level")
def valley(image: ArrayLike, *, levels: int | None = None) -> int | Array:
    """The lowest point between the histogram's peaks, once it is smoothed until two are left.

    Taught in lecture 03. A histogram without two peaks has no valley, and gets Otsu's level.

    - image: a picture, or any array of levels.
    - levels: L, the number of levels: by default 256, or 65536 for 16 bits.

    >>> valley([0, 1, 1, 1, 2, 2, 3, 4, 4, 4, 5], levels=8)
    3
    """
    r, L = as_levels(image, levels)

    h = counts(r, levels=L)
    darkest, brightest = np.flatnonzero(h)[[0, -1]].tolist()
    width = 2 ** ((brightest - darkest) // 256).bit_length()  # of a bin, so that 256 are enough
    h = np.add.reduceat(h[: brightest + 1], range(darkest, brightest + 1, width), dtype=float)
    while len(_peaks(h)) > 2:
        h = _mean_of_three_bins(h)
    if len(_peaks(h)) < 2:
        return int(otsu(r, levels=L))

    left, right = _peaks(h)
    between = h[left:right]
    lowest = left + np.flatnonzero(between <= between.min() * (1 + _TIE))  # one bin, or several
    first = darkest + int(lowest[0]) * width
    last = darkest + int(lowest[-1] + 1) * width - 1
    return (first + last) // 2  # the middle level of those bins


@method(each_band=True, gives="level")
def otsu(image: ArrayLike, *, levels: int | None = None) -> int | Array:
    """The t that maximizes P₁·P₂·(m₁ - m₂)², the variance between the classes r ≤ t and r > t.

    Taught in lecture 03. The smallest t wins a tie.

    - image: a picture, or any array of levels.
    - levels: L, the number of levels: by default 256, or 65536 for 16 bits.

    >>> otsu([1, 2, 2, 3, 10, 11, 12])
    3
    """
    h = counts(image, levels=levels).astype(np.int64)  # in a browser, counts have 32 bits
    r = np.flatnonzero(h)  # the levels that occur
    if len(r) == 1:
        return int(r[0])

    t = r[:-1]  # the last level would leave no pixel above it
    n1 = np.cumsum(h[t])  # for each t, the number of pixels with r ≤ t
    n2 = h.sum() - n1
    sum1 = np.cumsum(h[t] * t)  # and the sum of their levels
    sum2 = np.sum(h[r] * r) - sum1
    m1 = sum1 / n1
    m2 = sum2 / n2
    variance = (n1 / h.sum()) * (n2 / h.sum()) * (m1 - m2) ** 2
    best = t[variance >= variance.max() * (1 - SLACK)]  # one t, or several on a tie
    return int(best[0])


def from_darkest_level(share: Floats) -> Floats:
    """(cdf - lowest)/(1 - lowest). A constant image is left as it is."""
    lowest = share[share > 0][0]
    return (share - lowest) / (1 - lowest) if lowest < 1 else np.linspace(0, 1, len(share))


def checked_target(target: ArrayLike, levels: int | None) -> Floats:
    p = floats(target, "target")
    if p.ndim not in (1, 2) or not 2 <= len(p) <= 65536 or levels not in (None, len(p)):
        raise ValueError(f"target needs one value for each of the levels, not the shape {p.shape}.")
    if p.min() < 0 or not p.any(axis=0).all():
        raise ValueError("target must hold counts or probabilities: none negative, and not all 0.")
    return p


def target_cdf(target: ArrayLike, levels: int | None = None) -> Floats:
    """G, from counts or probabilities."""
    running = checked_target(target, levels).cumsum(axis=0)
    return running / running[-1]


def inverse_cdf(G: Floats, s: Floats, rule: str) -> Levels:
    """z = G⁻¹(s) for each share s, by either rule of `specify`."""
    L = len(G)
    if choice(rule, "rule", ["smallest", "nearest"]) == "smallest":
        z = np.searchsorted(G, s - _TIE)
    else:
        z = _index_of_nearest(round_half_up((L - 1) * s), among=round_half_up((L - 1) * G))
    return z.astype(level_type(L))


def _index_of_nearest(values: Floats, among: Floats) -> Array:
    """For each value, where the rising list `among` comes closest to it; the first, on a tie."""
    above = np.searchsorted(among, values)
    below = np.searchsorted(among, among[np.maximum(above - 1, 0)])
    return np.where(values - among[below] <= among[above] - values, below, above)


def _mean_of_three_bins(h: Floats) -> Floats:
    padded = np.concatenate([h[:1], h, h[-1:]])
    return np.convolve(padded, np.ones(3), "valid") / 3


def _peaks(h: Floats) -> Array:
    """Where h turns from rising to falling. Either end can be a peak, and a flat top is one."""
    steps = np.convolve(h, [1, -1])  # from each bin to the next, with 0 beyond the ends
    (moves,) = (np.abs(steps) > _TIE * h.max()).nonzero()
    rises = steps[moves] > 0
    return moves[:-1][rises[:-1] & ~rises[1:]]
