"""Input that has a result, but probably not the one that was meant. Each doubt names its cure."""

import sys
import warnings
from collections.abc import Iterator
from numbers import Real
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edulib._checks.other_libraries import count_masked, opaque_values

# These measure a level against L - 1, so they go wrong on a picture that fills little of its type.
_NEED_THE_TRUE_L = {
    *("negative", "log", "inverse_log", "power_law", "piecewise", "sigmoid", "clahe"),
    *("contrast", "boundaries", "fuzzy_contrast", "fuzzy_boundaries"),
    *("pseudocolor", "to_hsi", "salt_and_pepper", "psnr", "ssim"),
}
# Fewer values than this are an example typed by hand, whose range says nothing.
_A_REAL_PICTURE = 64


def warn(message: str) -> None:
    """Warn at the user's own line, however deep in the library the doubt arose."""
    frame: FrameType | None = sys._getframe()
    depth = 1
    while frame and is_ours(frame):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, stacklevel=depth)


def is_ours(frame: FrameType) -> bool:
    return str(frame.f_globals.get("__name__")).startswith("edulib.")


def about_the_array(given: Any, values: NDArray[Any]) -> Iterator[str]:
    """Doubts that hold whatever is done with the picture."""
    if hidden := count_masked(given):
        yield (
            f"The picture is a masked array, and a mask cannot be followed: its {hidden} masked "
            "values count as the lowest of the others. To choose their value, pass "
            "image.filled(value), or crop them away."
        )
    if values.ndim != 3:
        return
    first, side = len(values), min(values.shape[1:])
    if side > 4 and (first <= 4 or 4 * first <= min(side, 128)):
        yield (
            f"The shape {values.shape} is read as {first} rows of {values.shape[2]} bands, because "
            "bands go last. If yours come first, pass np.moveaxis(image, 0, -1)."
        )
    elif values.shape[2] == 4 and _looks_like_opacity(values):
        yield (
            "The fourth band looks like opacity (the alpha of RGBA), and some pixels are "
            "transparent, but it is treated as one more band. Pass image[..., :3] for the colors "
            "alone, or read the file with images.load, which puts white behind it."
        )


def about_the_call(method: str, values: NDArray[Any], given: dict[str, Any]) -> Iterator[str]:
    """Doubts about the picture's scale, for this method with the arguments that were given."""
    if values.ndim < 2 or values.dtype.kind not in "uf":
        return
    name = method.rpartition(".")[2]
    if given.get("levels") is None and name in _NEED_THE_TRUE_L and values.dtype.name == "uint16":
        yield from _few_bits(int(values.max()))
    if values.dtype.kind != "f" or values.size < _A_REAL_PICTURE:
        return
    if name == "quantize":
        yield from _not_on_the_scale(values, given.get("levels"))
    if method in ("homomorphic.apply", "frequency.homomorphic") and looks_like_0_to_1(values):
        yield (
            "The picture runs from 0 to 1, where ln(1 + f) is nearly a straight line, so light "
            "and reflectance are hardly parted. Pass 255 * image."
        )
    spread = {"noise.gaussian": "sigma", "spatial.bilateral": "sigma_level"}.get(method, "")
    sigma = given.get(spread)
    if isinstance(sigma, Real) and float(sigma) >= 2 and looks_like_0_to_1(values):
        yield (
            f"The picture runs from 0 to 1, and {spread} is in the picture's units, so {sigma} is "
            f"more than its whole range. Pass {spread}={sigma}/255, or 255 * image."
        )


def looks_like_0_to_1(values: NDArray[Any]) -> bool:
    """Whether these are floats on the scale 0..1, allowing for a filter's overshoot."""
    if values.dtype.kind != "f":
        return False
    sample = _sample(values).astype(float)
    sizes = np.abs(sample)
    is_small = 0.01 < sizes.max() <= 9 and sizes.mean() <= 1.5 and sample.mean() <= 1
    return bool(is_small and (sizes % 1).any())


def _few_bits(highest: int) -> Iterator[str]:
    if 0 < highest < 2**14:
        bits = next(bits for bits in (8, 10, 12, 14) if highest < 2**bits)
        yield (
            f"The picture is uint16, so it is taken to have 65536 levels, but its highest is "
            f"{highest}. If it has {bits} bits, give levels={2**bits}; if it is just dark, give "
            "levels=65536."
        )


def _not_on_the_scale(values: NDArray[Any], levels: Any) -> Iterator[str]:
    L = int(levels) if isinstance(levels, int | np.integer) else 256
    if L >= 256 and looks_like_0_to_1(values):
        yield (
            "These values run from about 0 to 1, and quantize only rounds, so the result is "
            f"black. For a picture on that scale, use quantize({L - 1} * values"
            f"{'' if L == 256 else f', {L}'})."
        )
    sample = _sample(values)
    far_above = np.mean(sample > 1500) > 0.02 or (np.median(sample) > 255 and sample.max() > 800)
    # A derivative, whose mean is about 0, is no picture of 16 bits however large it is.
    is_a_picture = sample.mean(dtype=float) > 0.15 * np.abs(sample).mean(dtype=float)
    if levels is None and far_above and is_a_picture:
        yield (
            f"These values reach {values.max():.0f}, and quantize clips at 255, so much of the "
            "result is white. For a 16-bit picture, give levels=65536; to stretch the values "
            "to 0..255, use rescale."
        )


def _looks_like_opacity(values: NDArray[Any]) -> bool:
    """A real band takes many values. Opacity is full or none nearly everywhere."""
    last = _sample(values[..., 3])
    if last.size < 16 or last.max().item() not in opaque_values(values) or last.dtype == bool:
        return False
    full = np.mean(last == last.max())
    return bool(0.02 < full < 1 and full + np.mean(last == 0) > 0.7)


def _sample(values: NDArray[Any]) -> NDArray[Any]:
    """Evenly spread pixels, few enough to cost nothing."""
    return values[:: len(values) // 128 + 1, :: values.shape[1] // 128 + 1]
