"""From color to gray, from gray to color, and gray methods on color pictures."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from edulib._checks import array, floats, picture, same_shape
from edulib.pixels import Array, Levels, as_levels, by_band, quantize, round_half_up

__all__ = ["on_brightness", "pseudocolor", "to_gray"]

_LUMINANCE = (0.299, 0.587, 0.114)
# Each is brighter than the last, so the order of the levels survives color blindness.
_HEAT = ((0, 0, 0), (70, 20, 130), (200, 50, 80), (250, 160, 20), (255, 255, 220))


def to_gray(image: ArrayLike) -> Array:
    """Y = 0.299·R + 0.587·G + 0.114·B, the luminance. Integers are rounded and keep their type.

    Taught in lecture 02. With another number of bands than three, it is their mean.

    >>> to_gray([[[255, 0, 0], [0, 255, 0], [0, 0, 255]]])
    array([[ 76, 150,  29]])
    """
    f = np.atleast_3d(picture(image))
    weights = _LUMINANCE if f.shape[2] == 3 else np.full(f.shape[2], 1 / f.shape[2])
    Y = np.einsum("xyk,k->xy", f, weights)
    return round_half_up(Y).astype(f.dtype) if f.dtype.kind in "ui" else Y


def pseudocolor(
    image: ArrayLike, colors: ArrayLike = _HEAT, blend: bool = True, *, levels: int | None = None
) -> Levels:
    """(R, G, B) = table[r], where the table runs evenly through the given colors, each 0..255.

    Taught in lecture 01. With `blend=False`, each color takes an equal slice of the levels.

    >>> pseudocolor([[0, 1, 2]], colors=[(0, 0, 200), (255, 0, 0)], levels=3).tolist()
    [[[0, 0, 200], [128, 0, 100], [255, 0, 0]]]
    """
    r, L = as_levels(image, levels)
    palette = _palette(colors)
    K = len(palette)
    position = np.linspace(0, K - 1, L) if blend else np.arange(L) * K // L
    table = np.transpose([np.interp(position, range(K), band) for band in palette.T])
    return quantize(table).take(to_gray(r) if r.ndim == 3 else r, axis=0)


def on_brightness(
    image: ArrayLike, method: Callable[[Levels], ArrayLike], *, levels: int | None = None
) -> Levels:
    """g = f·method(V)/V, where V = max(R, G, B): the bands keep their ratios, and so the hue.

    Taught in lecture 02. `method` takes a gray image, and returns one on the same scale.

    >>> on_brightness([[[100, 50, 20]]], lambda V: 2 * V).tolist()
    [[[200, 100, 40]]]
    """
    if not callable(method):
        raise TypeError("method must be a function, such as histogram.equalize, with no ().")
    f, L = as_levels(picture(image), levels)
    V = np.atleast_3d(f).max(axis=2)
    new = array(method(V.copy()), "The method's result").astype(float).clip(0, L - 1)
    same_shape(V, new, "The image and the method's result")
    # Black has no hue to keep: it turns gray.
    return by_band(lambda band: quantize(np.where(V > 0, band / V.clip(1), 1) * new, L), f)


def _palette(colors: ArrayLike) -> Array:
    palette = floats(colors, "colors")
    if palette.shape[1:] != (3,) or palette.min() < 0 or palette.max() > 255:
        raise ValueError("colors must be a list of (R, G, B), each from 0 to 255.")
    return palette
