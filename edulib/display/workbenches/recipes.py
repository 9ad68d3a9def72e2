"""The methods that the workbench chains, each as the Python that a student would write.

The workbench runs this very text, so the program that it hands out cannot differ from its
picture. Only the values of sliders and choices are put into it, never typed text.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from edulib.pixels import Array

_IMPORTABLE = (
    *("color", "deblur", "frequency", "fuzzy", "histogram", "homomorphic", "images", "local"),
    *("pca", "pixels", "point", "quantize", "rescale", "show", "spatial"),
)


@dataclass(frozen=True)
class Recipe:
    """Code that turns the levels `g` into new ones, and the (spec, default) of each control."""

    lecture: str
    code: str
    controls: Mapping[str, tuple[Any, Any]] = field(default_factory=dict)
    in_pixels: tuple[str, ...] = ()  # These controls are lengths, which a preview scales.


# D has four times the picture's size, so it gets no name that would keep it in memory.
_SHAPE = "shape = frequency.padded_shape(g)\n"
_D = "frequency.distance(shape, isotropic=True)"
_FILTER = '\ng = quantize(frequency.apply(g, H, border="reflect"), L)'
_CUTOFF = (2, 1000, "log")
_NOISE = ((0.001, 0.3, "log"), 0.01)
_SIGMA = ((0.5, 10.0, 0.1), 2.0)

RECIPES = {
    "negative": Recipe("01", "g = point.negative(g, levels=L)"),
    "log": Recipe("01", "g = point.log(g, levels=L)"),
    "power law": Recipe(
        "01", "g = point.power_law(g, {gamma}, levels=L)", {"gamma": ((0.1, 5.0, 0.01), 0.5)}
    ),
    "stretch": Recipe(
        "01",
        "low, high = np.percentile(g, [{clip_percent}, 100 - {clip_percent}])\n"
        "g = point.stretch(g, low, high) if low < high else g",
        {"clip_percent": ((0.0, 10.0, 0.1), 0.5)},
    ),
    "S-curve": Recipe(
        "01",
        "g = point.sigmoid(g, {midpoint} * (L - 1), {slope}, levels=L)",
        {"midpoint": ((0.0, 1.0, 0.01), 0.5), "slope": ((2, 100, "log"), 10)},
    ),
    "threshold": Recipe(
        "01", "g = point.threshold(g, {t} * (L - 1))", {"t": ((0.0, 1.0, 0.01), 0.5)}
    ),
    "level slice": Recipe(
        "01",
        "g = point.slice_levels(g, *np.multiply({between}, L - 1), {keep_background}, levels=L)",
        {"between": ((0.0, 1.0, 0.01), (0.4, 0.6)), "keep_background": (None, True)},
    ),
    "pseudocolor": Recipe("01", "g, L = color.pseudocolor(g, levels=L), 256"),
    "to gray": Recipe("02", "g = color.to_gray(g)"),
    "equalize": Recipe("02", "g = color.on_brightness(g, histogram.equalize)"),
    "hyperbolize": Recipe(
        "03",
        "g = color.on_brightness(g, lambda v: histogram.hyperbolize(v, {alpha}))",
        {"alpha": ((0.0, 5.0), 0.5)},
    ),
    "Otsu's threshold": Recipe("03", "g = point.threshold(g, histogram.otsu(g))"),
    "local equalization": Recipe(
        "04",
        "g = color.on_brightness(g, lambda v: local.equalize(v, {size}))",
        {"size": ((3, 41, 2), 21)},
    ),
    "CLAHE": Recipe(
        "04",
        "tile = max(1, max(g.shape[:2]) // {tiles})\n"
        "g = color.on_brightness(g, lambda v: local.clahe(v, tile, {clip_limit}, levels=L))",
        {"tiles": ((2, 16), 8), "clip_limit": ((1.0, 10.0), 3.0)},
    ),
    "local mean and deviation": Recipe(
        "04",
        "g = quantize(local.amplify(g, {size}, {k}), L)",
        {"size": ((3, 41, 2), 15), "k": ((0.1, 3.0), 0.4)},
    ),
    "box": Recipe("05", "g = quantize(spatial.box(g, {size}), L)", {"size": ((3, 21, 2), 3)}),
    "Gaussian": Recipe(
        "05",
        "g = quantize(spatial.gaussian(g, {sigma}), L)",
        {"sigma": (_SIGMA[0], 1.0)},
        ("sigma",),
    ),
    "median": Recipe("05", "g = spatial.median(g, {size})", {"size": ((3, 11, 2), 3)}),
    "Laplacian sharpening": Recipe(
        "06", "g = quantize(spatial.sharpen(g, {diagonals}), L)", {"diagonals": (None, False)}
    ),
    "unsharp mask": Recipe(
        "06",
        "g = quantize(spatial.unsharp(g, {sigma}, {amount}), L)",
        {"sigma": _SIGMA, "amount": ((0.0, 5.0), 1.0)},
        ("sigma",),
    ),
    "gradient": Recipe(
        "06",
        "g = rescale(spatial.gradient_magnitude(g, {operator}), L)",
        {"operator": (["sobel", "prewitt", "roberts", "difference"], "sobel")},
    ),
    "shrink without aliasing": Recipe(
        "06b",
        "g = quantize(spatial.gaussian(g, {factor} / 2), L)[::{factor}, ::{factor}]",
        {"factor": ((2, 8), 2)},
    ),
    "Butterworth low-pass": Recipe(
        "07",
        _SHAPE + "H = frequency.butterworth_lowpass(" + _D + ", {cutoff}, {order})" + _FILTER,
        {"cutoff": (_CUTOFF, 120), "order": ((1, 10), 2)},
    ),
    "high-frequency emphasis": Recipe(
        "08",
        _SHAPE + "H = frequency.gaussian_highpass(" + _D + ", {cutoff})\n"
        "H = frequency.emphasis(H, 1, {gain})" + _FILTER,
        {"cutoff": (_CUTOFF, 60), "gain": ((0.0, 5.0), 1.0)},
    ),
    # The workbench supplies the spikes, which are painted on the spectrum.
    "notch": Recipe(
        "08",
        "H = frequency.notch_reject(g.shape[:2], {spikes}, {radius})\n"
        "g = quantize(frequency.apply(g, H), L)",
        {"radius": ((1, 60), 5)},
    ),
    "homomorphic": Recipe(
        "09",
        _SHAPE + "H = homomorphic.gaussian_transfer(" + _D + ", {cutoff}, {low}, {high})\n"
        "g = 1 + homomorphic.apply(g, H)\n"
        "g = quantize({mean} * (L - 1) * g / g.mean(), L)",
        {
            "cutoff": ((1, 60), 8),
            "low": ((0.0, 1.0), 0.3),
            "high": ((1.0, 2.5), 1.0),
            "mean": ((0.1, 0.9, 0.01), 0.45),
        },
    ),
    "undo a shake": Recipe(
        "09b",
        "H = deblur.transfer(deblur.motion({length}, {angle}), frequency.padded_shape(g))\n"
        "H = (1 + {K}) * deblur.wiener(H, {K})  # 1 + K keeps the brightness" + _FILTER,
        {"length": ((1.0, 100.0, 0.5), 9.0), "angle": ((-90, 90), 0), "K": _NOISE},
        ("length",),
    ),
    "undo a wrong focus": Recipe(
        "09b",
        "H = deblur.transfer(deblur.defocus({radius}), frequency.padded_shape(g))\n"
        "H = (1 + {K}) * deblur.wiener(H, {K})  # 1 + K keeps the brightness" + _FILTER,
        {"radius": ((0.5, 30.0, 0.1), 2.0), "K": _NOISE},
        ("radius",),
    ),
    "principal component": Recipe(
        "10",
        "g = rescale(pca.fit(g).transform(g)[..., min({component}, g.shape[-1]) - 1], L)",
        {"component": ((1, 6), 1)},
    ),
    "fuzzy contrast": Recipe("11", "g = fuzzy.contrast(g, levels=L)"),
    "fuzzy boundaries": Recipe("11", "g = fuzzy.boundaries(g, levels=L)"),
    "white balance, gray world": Recipe(
        "12", "g = quantize(g * (g.mean() / np.maximum(g.mean(axis=(0, 1)), 1)), L)"
    ),
    "white balance, white patch": Recipe(
        "12",
        "white = np.percentile(g, {percentile}, axis=(0, 1))\n"
        "g = quantize(g * ((L - 1) / np.maximum(white, 1)), L)",
        {"percentile": ((90.0, 100.0, 0.5), 99.0)},
    ),
    "saturation": Recipe(
        "12",
        "hsi = color.to_hsi(g, levels=L)\n"
        "hsi[..., 1] = np.minimum({gain} * hsi[..., 1], 1)\n"
        "g = color.from_hsi(hsi, levels=L)",
        {"gain": ((0.0, 3.0, 0.1), 1.4)},
    ),
    "decorrelation stretch": Recipe("12", "g = quantize(pca.decorrelation_stretch(g), L)"),
    "adaptive median": Recipe(
        "13", "g = spatial.adaptive_median(g, {max_size})", {"max_size": ((3, 11, 2), 7)}
    ),
    "bilateral": Recipe(
        "13",
        "g = quantize(spatial.bilateral(g, {sigma_space}, {sigma_level} * (L - 1)), L)",
        {"sigma_space": ((0.5, 4.0, 0.1), 1.5), "sigma_level": ((0.01, 0.3, 0.01), 0.08)},
    ),
    "non-local means": Recipe(
        "13",
        "g = quantize(spatial.nonlocal_means(g, {size}, 5, {h} * (L - 1)), L)",
        {"size": ((5, 21, 2), 11), "h": ((0.01, 0.2, 0.01), 0.05)},
    ),
}


def program(
    chain: Sequence[tuple[str, Mapping[str, Any]]], loading: str = "", ending: str = ""
) -> str:
    """The Python that takes `image` through the (recipe, settings) pairs, to `g`."""
    parts = [f"{loading}g, L = image, pixels.level_count(image)"]
    for name, settings in chain:
        recipe = RECIPES[name]
        code = recipe.code.format(**{key: repr(_tidy(value)) for key, value in settings.items()})
        parts.append(f"# {name}, from lecture {recipe.lecture}\n{code}")
    body = "\n\n".join([*parts, ending]).rstrip()
    used = [name for name in _IMPORTABLE if re.search(rf"(?<![\w.]){name}[.(]", body)]
    numpy = "import numpy as np\n" if "np." in body else ""
    path = "from pathlib import Path\n" if "Path(" in body else ""
    return f"{path}{numpy}from edulib import {', '.join(used)}\n\n{body}\n"


def run(code: str, image: Array) -> Array:
    """The `g` that a program makes of the image."""
    names = {"image": image}
    exec(code, names)
    return names["g"]


def _tidy(value: Any) -> Any:
    """Without the 0.30000000000000004 that a slider can send."""
    if isinstance(value, tuple):
        return tuple(map(_tidy, value))
    return round(value, 6) if isinstance(value, float) else value
