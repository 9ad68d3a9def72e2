"""Homomorphic filtering: the log turns f = illumination·reflectance into a sum that H can split."""

import math

import numpy as np
from numpy.typing import ArrayLike

from edulib import frequency
from edulib._checks import floats, number, picture, positive
from edulib.pixels import Border, Floats, border_rule

__all__ = ["apply", "gaussian_transfer", "sigmoid_transfer"]


def gaussian_transfer(D: ArrayLike, cutoff: float, low: float, high: float, c: float = 1) -> Floats:
    """H = (γH - γL)·(1 - exp(-c·D²/D₀²)) + γL: γL < 1 damps the light, γH > 1 lifts the detail.

    Taught in lecture 09.

    >>> gaussian_transfer([0, 30, 300], cutoff=30, low=0.5, high=2).round(3)
    array([0.5  , 1.448, 2.   ])
    """
    D, D0, c = floats(D, "D"), positive(cutoff, "cutoff"), positive(c, "c")
    low, high = number(low, "low"), number(high, "high")
    return (high - low) * (1 - np.exp(-c * D**2 / D0**2)) + low


def sigmoid_transfer(D: ArrayLike, cutoff: float, slope: float, offset: float) -> Floats:
    """H = 1/(1 + exp(-slope·(D - D₀))) + offset: from about the offset up to the offset + 1.

    Taught in lecture 09.

    >>> sigmoid_transfer([0, 128, 256], cutoff=128, slope=1, offset=10)
    array([10. , 10.5, 11. ])
    """
    D, D0, slope = floats(D, "D"), positive(cutoff, "cutoff"), positive(slope, "slope")
    with np.errstate(over="ignore"):  # 1/∞ is 0, as it should be
        return 1 / (1 + np.exp(-slope * (D - D0))) + number(offset, "offset")


def apply(image: ArrayLike, H: ArrayLike, border: Border = "reflect") -> Floats:
    """g = exp(IDFT[H·DFT[ln(1 + f)]]) - 1. The 1 keeps black out of the log's reach.

    Taught in lecture 09.

    >>> apply([[0, 3, 15]], H=[[0.5, 0.5, 0.5]]).round(3) + 0
    array([[0., 1., 3.]])
    """
    z, border = _log(image, border)
    s = frequency.apply(z, H, border)
    if s.max() > math.log(np.finfo(float).max):
        raise ValueError("The gains of H are so high that the result overflows; try 0.5 to 2.")
    return np.expm1(s)


def _log(image: ArrayLike, border: Border) -> tuple[Floats, Border]:
    """ln(1 + f), of the image and of a border that is a number."""
    f, rule = picture(image), border_rule(border)
    if f.min() < 0:
        raise ValueError("image holds negative values, which light cannot; use image.clip(0).")
    edge = rule if isinstance(rule, str) else math.log1p(number(rule, "border", 0))
    return np.log1p(f, dtype=float), edge
