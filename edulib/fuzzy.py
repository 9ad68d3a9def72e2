"""Enhancement from rules in words, such as "if a pixel is dark, make it darker".

A membership is a function that says, from 0 to 1, how well each level fits such a word.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from edulib._checks import floats, number, picture, positive
from edulib.pixels import (
    Array,
    Border,
    Floats,
    as_levels,
    level_border,
    look_up,
    quantize,
    slide,
    with_margin,
)

__all__ = ["bell", "boundaries", "contrast", "sigma", "triangle"]

Membership = Callable[[Floats], ArrayLike]


def triangle(z: ArrayLike, center: float, width: float) -> Floats:
    """μ = 1 - |z - center|/width, and 0 farther than `width` from the center.

    Taught in lecture 11.

    >>> triangle([60, 100, 110, 140], center=100, width=40)
    array([0.  , 1.  , 0.75, 0.  ])
    """
    z, center, width = floats(z, "z"), number(center, "center"), positive(width, "width")
    return np.maximum(1 - np.abs(z - center) / width, 0)


def sigma(z: ArrayLike, start: float, end: float) -> Floats:
    """μ = (z - start)/(end - start), clipped: 0 at `start` and 1 at `end`, in either direction.

    Taught in lecture 11.

    >>> sigma([0, 90, 110, 255], start=120, end=80)
    array([1.  , 0.75, 0.25, 0.  ])
    """
    z, start, end = floats(z, "z"), number(start, "start"), number(end, "end")
    if start == end:
        raise ValueError(f"start and end must differ, but both are {start:g}.")
    return np.clip((z - start) / (end - start), 0, 1)


def bell(z: ArrayLike, center: float, width: float) -> Floats:
    """μ = exp(-(z - center)²/2·width²): a smooth "about `center`".

    Taught in lecture 11.

    >>> bell([0, 10, 30], center=0, width=10).round(3)
    array([1.   , 0.607, 0.011])
    """
    z, center, width = floats(z, "z"), number(center, "center"), positive(width, "width")
    return np.exp(-((z - center) ** 2) / (2 * width**2))


def contrast(
    image: ArrayLike,
    *,
    dark: Membership | None = None,
    gray: Membership | None = None,
    bright: Membership | None = None,
    outputs: ArrayLike | None = None,
    levels: int | None = None,
    rounded: bool = True,
) -> Array:
    """s = Σ μₖ(r)·vₖ / Σ μₖ(r): dark gets darker, gray stays gray, and bright gets brighter.

    Taught in lecture 11. For 256 levels, the outputs v are 0, 127 and 255; gray is a triangle
    of width 51 about 127, and dark and bright are sigmas that rise as it falls. A level that
    fits no word is left as it is.

    >>> contrast([50, 110, 127, 200])
    array([  0,  85, 127, 255], dtype=uint8)
    """
    r, L = as_levels(image, levels)
    mu, v = _contrast_rules(L, dark, gray, bright, outputs)
    s = np.divide(v @ mu, mu.sum(axis=0), out=np.arange(L, dtype=float), where=mu.any(axis=0))
    return look_up(quantize(s, L) if rounded else s, r)


def boundaries(
    image: ArrayLike,
    *,
    zero: Membership | None = None,
    levels: int | None = None,
    border: Border = "replicate",
    rounded: bool = True,
) -> Array:
    """s = (L-1)·max min(μ(dᵢ), μ(dⱼ)): white if two adjacent neighbors differ by about zero.

    Taught in lecture 11. d is a neighbor less the center, and s the weighted mean of white and
    of "else black". The default membership of "about zero" is a bell of width (L-1)/25.

    >>> boundaries([[50, 50, 50, 60, 90, 120, 120]])
    array([[255, 255, 255, 158,   3, 255, 255]], dtype=uint8)
    """
    r, L = as_levels(picture(image), levels)

    def infer(window: Array) -> Array:
        _, _, strengths = _boundary_rules(window, L, zero)
        s = (L - 1) * strengths.max(axis=0)
        return quantize(s, L) if rounded else s

    return slide(infer, with_margin(r, 3, level_border(border, L)), 3, float)


def _contrast_rules(
    L: int,
    dark: Membership | None,
    gray: Membership | None,
    bright: Membership | None,
    outputs: ArrayLike | None,
) -> tuple[Floats, Floats]:
    """The three memberships of every level, as rows, and the three outputs."""
    z, middle, width = np.arange(L, dtype=float), (L - 1) // 2, (L - 1) / 5
    mu = [
        _degrees(dark, z, "dark", default=sigma(z, middle, middle - width)),
        _degrees(gray, z, "gray", default=triangle(z, middle, width)),
        _degrees(bright, z, "bright", default=sigma(z, middle, middle + width)),
    ]
    v = floats((0, middle, L - 1) if outputs is None else outputs, "outputs")
    if v.shape != (3,):
        raise ValueError("outputs must be three levels: for dark, for gray and for bright.")
    return np.array(mu), v


def _boundary_rules(window: Array, L: int, zero: Membership | None) -> tuple[Floats, ...]:
    """For the neighbors up, right, down and left: d, μ(d), and μ(d) AND μ(the next one's d)."""
    d = np.array([window[0, 1], window[1, 2], window[2, 1], window[1, 0]], float) - window[1, 1]
    mu = _degrees(zero, d, "zero", default=bell(d, 0, (L - 1) / 25))
    return d, mu, np.minimum(mu, np.roll(mu, -1, axis=0))


def _degrees(membership: Membership | None, z: Floats, name: str, default: Floats) -> Floats:
    if membership is None:
        return default
    if not callable(membership):
        raise TypeError(f"{name} must be a function, such as lambda z: fuzzy.bell(z, 0, 20).")
    mu = floats(membership(z.copy()), name)
    if mu.shape != z.shape or mu.min() < 0 or mu.max() > 1:
        raise ValueError(f"{name} must return one membership, from 0 to 1, for each value.")
    return mu
