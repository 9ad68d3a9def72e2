"""Gray levels, rounding, windows and borders: what all the methods share."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from edulib._checks import (
    Arguments,
    array,
    by_strips,
    floats,
    method,
    number,
    numbers_in,
    odd_size,
    pair,
    picture,
    whole,
)
from edulib.scale import OVERSHOOT, UNIT, Scale, known_scale, scale_of

__all__ = ["level_count", "pad", "quantize", "rescale"]

Array = NDArray[Any]
Floats = NDArray[np.float64]
Levels = NDArray[np.unsignedinteger[Any]]
Size = int | tuple[int, int]
Border = str | float

# Far above floating point's error, and far below any difference between two true results.
SLACK = 1e-9
# Fewer values than this are numbers typed by hand, and no picture.
FEWEST_IN_A_PICTURE = 64
_MOST_VALUES = 2**26  # in all the windows of a plain body: half a gigabyte of floats

_PAD_MODES: dict[str, Any] = {"replicate": "edge", "reflect": "symmetric", "wrap": "wrap"}


def _quantize_in_strips(plain: Callable[..., Any], values: ArrayLike, levels: int | None) -> Any:
    v, L = _unrounded_levels(values, levels)
    return by_strips(lambda rows: np.clip(rows + (0.5 + SLACK), 0, L - 1).astype(level_type(L)), v)


@method(twin=_quantize_in_strips, pictures=("values",), any_shape=True, has_colors=False)
def quantize(values: ArrayLike, levels: int | None = None) -> Levels:
    """s = ⌊v + ½⌋, clipped to 0..L-1: the nearest level, with a half going up as on paper.

    Taught in lecture 00.

    - values: numbers on the scale 0..L-1, or a method's result on any scale.
    - levels: L, the number of levels: by default 256, or 65536 for 16 bits.

    >>> quantize([-3, 0.5, 2.5, 4.55, 300])
    array([  0,   1,   3,   5, 255], dtype=uint8)
    """
    v, L = _unrounded_levels(values, levels)

    nearest = round_half_up(v)
    return np.clip(nearest, 0, L - 1).astype(level_type(L))


def _rescale_in_strips(plain: Callable[..., Any], values: ArrayLike, levels: int) -> Any:
    v, L = np.asarray(numbers_in(values, "values")), whole(levels, "levels", 2, 65536)
    low, high = np.float64(v.min()), np.float64(v.max())
    if not np.isfinite([low, high]).all() or high - low <= 1e-12 * abs(high):
        return plain(values, levels)
    gain = (L - 1) / (high - low)
    return by_strips(lambda rows: ((rows - low) * gain + (0.5 + SLACK)).astype(level_type(L)), v)


@method(twin=_rescale_in_strips, pictures=("values",), any_shape=True)
def rescale(values: ArrayLike, levels: int = 256) -> Levels:
    """s = (L-1)·(v - min)/(max - min), quantized. A constant input is only quantized.

    Taught in lecture 00.

    - values: numbers on any scale. All the bands share one minimum and one maximum.
    - levels: L, the number of levels of the result.

    >>> rescale([-1.0, 0.0, 3.0])
    array([  0,  64, 255], dtype=uint8)
    """
    v = floats(values, "values")
    L = whole(levels, "levels", 2, 65536)

    low, high = v.min(), v.max()
    if high - low <= 1e-12 * abs(high):  # constant, but for rounding errors
        return quantize(v, L)
    return quantize((v - low) / (high - low) * (L - 1), L)


@method(any_shape=True, gives="numbers")
def level_count(image: ArrayLike, levels: int | None = None) -> int:
    """L: `levels` where it is given, else 65536 for a picture of 16 bits and 256 for one of 8.

    Taught in lecture 00.

    - image: a picture, or any array of levels.
    - levels: L, if you know it.

    >>> level_count(np.zeros((2, 2), np.uint16)), level_count([[0, 7]], levels=8)
    (65536, 8)
    """
    if levels is not None:
        return whole(levels, "levels", 2, 65536)
    array(image)  # refuses NaN
    return scale_of(numbers_in(image, "image")).levels or 65536


@method()
def pad(image: ArrayLike, size: Size, border: Border = "replicate") -> Array:
    """The image with the margin that a window of this size needs, filled by the border rule.

    Taught in lecture 05.

    - image: a picture, gray or in color.
    - size: the window's side, an odd number, or its (rows, columns).
    - border: beyond the edge: "replicate", "zero", "reflect", "wrap", "crop" or a number.

    >>> pad([[1, 2, 3]], size=(1, 5), border="reflect")
    array([[2, 1, 1, 2, 3, 3, 2]])
    """
    return with_margin(picture(image), size, border).copy()


def round_half_up(values: ArrayLike) -> Floats:
    """The one rounding rule. SLACK rescues a half that was computed as 2.4999999999999996."""
    return np.floor(np.add(values, 0.5 + SLACK))


def level_type(L: int) -> type[np.unsignedinteger[Any]]:
    return np.uint8 if L <= 256 else np.uint16


def as_levels(image: ArrayLike, levels: int | None, name: str = "image") -> tuple[Levels, int]:
    """The image as integer levels r, and their number L. It may be the caller's own array."""
    given = numbers_in(image, name)
    r = np.asarray(given)
    if r.dtype == np.uint8 and isinstance(levels, int | None) and levels in (None, 256):
        return r, 256
    scale = scale_of(given)
    L = (scale.levels or 65536) if levels is None else whole(levels, "levels", 2, 65536)
    if r.dtype.kind == "u" and 256**r.itemsize <= L:
        return r.astype(level_type(L), copy=False), L
    is_unit = r.dtype.kind in "bf" and scale == UNIT
    gain = L - 1 if is_unit else 1
    low, high = float(r.min()), float(r.max())
    if not (low * gain >= -0.5 and high * gain < L - 0.5):
        array(r, name)  # refuses NaN
        allowed = "0..1" if is_unit else f"the levels 0..{L - 1}"
        raise ValueError(
            f"{name} holds values from {low:g} to {high:g}, outside {allowed}. "
            "Make levels of them with quantize(image), which clips, or rescale(image), which "
            "stretches. If the picture has more levels, give their number with levels=."
        )
    if r.dtype.kind in "ui":
        return r.astype(level_type(L), copy=False), L
    scaled = np.multiply(r, gain, dtype=float)
    scaled += 0.5 + SLACK  # round_half_up, for values that are known to be in range
    return scaled.astype(level_type(L)), L


def picture_levels(image: ArrayLike, levels: int | None) -> tuple[Levels, int]:
    """The same, for a method that needs rows and columns."""
    r, L = as_levels(image, levels)
    return picture(r), L


def _unrounded_levels(values: ArrayLike, levels: int | None) -> tuple[Floats, int]:
    """The values on the scale 0..L-1, and L. Only a scale that is known is converted."""
    given, v = numbers_in(values, "values"), floats(values, "values")
    L = _levels_meant(given) if levels is None else whole(levels, "levels", 2, 65536)
    return (L - 1) * v if known_scale(given) == UNIT else v, L


def _levels_meant(values: Array) -> int:
    """L for `quantize`. What was computed by hand is meant for 8 bits, unless it cannot be."""
    is_by_hand = values.dtype != np.uint16 and not known_scale(values)
    if is_by_hand and values.size < FEWEST_IN_A_PICTURE:
        return 256
    scale = scale_of(values)
    if values.dtype == np.uint16:
        return scale.levels or 65536
    if is_by_hand and scale == UNIT:
        raise ValueError(
            "These values lie near 0..1. If 1 is white, use quantize(255 * values). If they are "
            "dark levels already, give levels=256."
        )
    if is_by_hand and values.dtype.kind == "f" and scale.levels != 256:
        # A stretch such as 255 * (f - low) / (high - low) reaches far beyond both ends.
        if scale.black < 0 and values.mean() <= OVERSHOOT * 255:
            return 256
    elif scale.levels:
        return scale.levels
    raise ValueError(
        f"These values run from {values.min():g} to {values.max():g}, and do not tell which is "
        "white. Give levels=4096 for 12 bits, levels=65536 for 16, or levels=256 to clip them at "
        "255. To stretch them to 0..255, use rescale."
    )


def in_its_units(name: str) -> Callable[[Scale, Arguments], None]:
    """The check that a deviation is not given in levels for a picture of 0..1."""

    def check(scale: Scale, arguments: Arguments) -> None:
        is_picture = arguments["image"].size >= FEWEST_IN_A_PICTURE
        if is_picture and scale == UNIT and (sigma := number(arguments[name], name)) >= 2:
            raise ValueError(
                f"The picture runs from 0 to 1, and {name} is in the picture's units, so {sigma:g} "
                f"is more than its whole range. Pass {name}={sigma:g}/255, or 255 * image."
            )

    return check


def black_at_zero(scale: Scale, arguments: Arguments) -> None:
    """The check of a method that takes a value for an amount of light."""
    if scale.black < 0 and scale.levels is None:
        raise ValueError(
            f"This method takes 0 for black, but the picture's values go down to {scale.black:g}. "
            "Pass image - image.min(), or rescale(image)."
        )


def windows(padded: Array, size: Size) -> Array:
    """For each pixel of a padded gray picture, the list of the m·n values in its window.

    >>> windows(np.array([[1, 2, 3, 4]]), size=(1, 3)).tolist()
    [[[1, 2, 3], [2, 3, 4]]]
    """
    grids = sliding_window_view(padded, pair(size, "size"))
    if grids.size > _MOST_VALUES:
        raise ValueError(
            f"The plain body would list {grids.size:,} values for these windows. "
            "Take a part of the picture, such as image[:200, :200]."
        )
    return grids.reshape(*grids.shape[:2], -1)


def tiles_with_weights(length: int, side: int) -> list[tuple[slice, Floats]]:
    """The tiles along one axis, each with a weight that is 1 at its center and 0 at its neighbors'.

    A remainder of less than half a tile is too small for a histogram, and joins the last tile.
    """
    count = max(1, int(round_half_up(length / side)))
    edges = [k * side for k in range(count)] + [length]
    centers = [(start + stop - 1) / 2 for start, stop in pairwise(edges)]
    return [
        (slice(start, stop), np.interp(np.arange(length), centers, np.arange(count) == k))
        for k, (start, stop) in enumerate(pairwise(edges))
    ]


def border_rule(border: Border) -> Border:
    """The name of a rule, or the number that lies beyond the edge."""
    if not isinstance(border, str):
        return number(border, "border")
    if border not in (*_PAD_MODES, "zero", "crop"):
        raise ValueError(
            "border must be 'replicate', 'zero', 'reflect', 'wrap', 'crop' or a number "
            f"(averages also take 'partial', and correlate and convolve 'full'), not {border!r}."
        )
    return 0.0 if border == "zero" else border


def level_border(border: Border, L: int) -> Border:
    """The same, for a method that works on levels."""
    rule = border_rule(border)
    return rule if isinstance(rule, str) else whole(rule, "border", 0, L - 1)


def rank_border(border: Border, f: Array) -> Border:
    """The same, for a method whose result has the type of f."""
    rule = border_rule(border)
    if not isinstance(rule, str) and not _fits(rule, f):
        raise ValueError(f"border={border} does not fit in a {f.dtype} image; use a level.")
    return rule


def average_border(border: Border) -> Border:
    """The same, for an average."""
    return border if border == "partial" else border_rule(border)


def extend(f: Array, rows: tuple[int, int], columns: tuple[int, int], border: Border) -> Array:
    """f with (before, after) more rows and columns; floats, if its type cannot hold the border."""
    rule, widths = border_rule(border), [rows, columns, (0, 0)][: f.ndim]
    if isinstance(rule, str):
        return np.pad(f, widths, _PAD_MODES[rule])
    return np.pad(f if _fits(rule, f) else f.astype(float), widths, constant_values=rule)


def with_margin(f: Array, size: Size, border: Border) -> Array:
    """What `pad` returns; with border="crop", f itself."""
    border_rule(border)
    return mask_margin(f, odd_size(size), border)


def mask_margin(f: Array, shape: tuple[int, ...], border: Border) -> Array:
    """The same for an m×n mask, odd or even, whose origin is its entry (m//2, n//2)."""
    m, n = shape
    if border == "full":
        return extend(f, (m - 1, m - 1), (n - 1, n - 1), "zero")
    if border_rule(border) != "crop":
        return extend(f, (m // 2, (m - 1) // 2), (n // 2, (n - 1) // 2), border)
    if m > f.shape[0] or n > f.shape[1]:
        raise ValueError(
            f"border='crop' leaves nothing of a {f.shape[0]}×{f.shape[1]} image under a "
            f"{m}×{n} window; use a smaller window or another border."
        )
    return f


def room_for(f: Array, shape: tuple[int, ...]) -> tuple[int, int]:
    """(P, Q), if f fits in that shape."""
    (M, N), (P, Q) = f.shape[:2], pair(shape, "shape")
    if P < M or Q < N:
        raise ValueError(
            f"The shape {P}×{Q} is smaller than the image, {M}×{N}; "
            "use frequency.padded_shape(image)."
        )
    return P, Q


def pad_to(f: Array, shape: tuple[int, ...], border: Border) -> Floats:
    """f at the top left of a P×Q array. That repeats, so its far end borders f's near edge."""
    (M, N), (P, Q) = f.shape[:2], room_for(f, shape)
    if border_rule(border) == "crop":
        raise ValueError("border='crop' is for windows; for no padding, give H the image's shape.")
    a, b = (P - M) // 2, (Q - N) // 2
    padded = extend(f, (a, P - M - a), (b, Q - N - b), border)
    return np.roll(padded, (-a, -b), axis=(0, 1)).astype(float, copy=False)


def notch_centers(centers: ArrayLike, shape: tuple[int, int]) -> Floats:
    """The centers as rows of (u, v). A single pair will do, and so will none."""
    if isinstance(centers, list | tuple | np.ndarray) and len(centers) == 0:
        return np.empty((0, 2))
    given, (P, Q) = np.atleast_2d(floats(centers, "centers")), pair(shape, "shape")
    if given.shape[1:] != (2,):
        raise ValueError("centers must be a list of (u, v) pairs, such as [(0, 40), (25, -10)].")
    if (np.abs(given) > (P / 2, Q / 2)).any():
        raise ValueError(
            f"centers must lie within ±{P // 2} rows and ±{Q // 2} columns: they count from the "
            f"center of the spectrum, so subtract ({P // 2}, {Q // 2}) from a row and a column."
        )
    return given


def trim(f: Array, like: Array) -> Array:
    """The middle of f that is left under a filter's result: all of it, unless border="crop"."""
    M, N = like.shape[:2]
    a, b = (f.shape[0] - M) // 2, (f.shape[1] - N) // 2
    return f[a : a + M, b : b + N]


def _fits(value: float, f: Array) -> bool:
    with np.errstate(all="ignore"):
        return bool(np.array(value).astype(f.dtype).item() == value)
