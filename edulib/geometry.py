"""Changes of the domain: pixels move, and keep their levels."""

import numpy as np
from numpy.typing import ArrayLike

from edulib._checks import choice, picture, positive, whole
from edulib.pixels import Array, Border, Floats, border_rule, by_band, extend, round_half_up

__all__ = ["translate", "zoom"]


def translate(image: ArrayLike, dx: int, dy: int, *, border: Border = "replicate") -> Array:
    """g(x, y) = f(x - dx, y - dy): the picture moves dx rows down and dy columns to the right.

    Taught in lecture 00. The border rule fills what is uncovered; "crop" leaves it out.

    >>> translate([[1, 2, 3, 4]], dx=0, dy=1, border="zero")
    array([[0, 1, 2, 3]])
    """
    f, dx, dy = picture(image), whole(dx, "dx"), whole(dy, "dy")
    M, N = f.shape[:2]
    down, up, right, left = max(dx, 0), max(-dx, 0), max(dy, 0), max(-dy, 0)
    if border_rule(border) != "crop":
        return extend(f, (down, up), (right, left), border)[up : up + M, left : left + N]
    if abs(dx) >= M or abs(dy) >= N:
        raise ValueError("border='crop' leaves nothing after such a shift; use a smaller one.")
    return f[up : M - down, left : N - right].copy()


def zoom(image: ArrayLike, factor: float, interpolation: str = "nearest") -> Array:
    """g(x, y) = f(x/factor, y/factor), with x and y measured from the picture's corner.

    Taught in lecture 00. "nearest" copies the closest pixel, and keeps the type. "bilinear"
    blends the closest four, and gives floats.

    >>> zoom([[0, 8]], factor=2, interpolation="bilinear")
    array([[0., 2., 6., 8.],
           [0., 2., 6., 8.]])
    """
    f, factor = picture(image), positive(factor, "factor")
    x, y = _sources(f.shape[0], factor), _sources(f.shape[1], factor)
    if choice(interpolation, "interpolation", ["nearest", "bilinear"]) == "nearest":
        return f[round_half_up(x).astype(int)][:, round_half_up(y).astype(int)]
    return by_band(lambda band: _blend_rows(_blend_rows(band.T, y).T, x), f)


def _sources(length: int, factor: float) -> Floats:
    """Where the center of each new pixel lies among the old pixels 0..length-1."""
    new_length = max(1, int(round_half_up(length * factor)))
    return np.clip((np.arange(new_length) + 0.5) * length / new_length - 0.5, 0, length - 1)


def _blend_rows(f: Array, x: Floats) -> Floats:
    above, below = f[np.floor(x).astype(int)].astype(float), f[np.ceil(x).astype(int)]
    return above + (x % 1)[:, np.newaxis] * (below - above)
