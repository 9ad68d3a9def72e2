"""The catalog of sample pictures. None needs a download."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module
from types import MappingProxyType

import numpy as np

from edulib.images.samples import instruments
from edulib.pixels import Array, quantize


@dataclass(frozen=True)
class Sample:
    """What a sample picture shows, and whose it is. The title is its name in a chooser."""

    description: str
    credit: str
    title: str = ""
    color: bool = False


_NO_RESTRICTIONS = "no known copyright restrictions"
_NO_AUTHOR = "From scikit-image, which names no author or license for it"
_MIDDLEBURY = (
    "Middlebury 2014 stereo benchmark, by Nera Nesic, Porter Westling, Xi Wang, York Kitajima, "
    "Greg Krathwohl and Daniel Scharstein; scikit-image names no license for it"
)
_SYNTHETIC = "Synthetic, made for this course; MIT license"

# These are the functions of the same names in skimage.data.
_ORIGINALS = {
    "astronaut": Sample("The astronaut Eileen Collins, in color", "NASA; public domain"),
    "brick": Sample("A brick wall in perspective", "CC0Textures; CC0"),
    "camera": Sample("A man with a camera on a tripod", "Lav Varshney; CC0"),
    "cell": Sample(
        "A cell in saline, on a faintly banded background",
        "Paul Müller, Mirjam Schürmann, Salvatore Girardo, Gheorghe Cojoc and Jochen Guck; CC0",
    ),
    "chelsea": Sample("Chelsea the cat, in color", "Stefan van der Walt; CC0"),
    "clock": Sample("A wall clock, blurred by motion", "Stefan van der Walt; public domain"),
    "coffee": Sample(
        "A cup of coffee, in color", "Rachel Michetti, courtesy of Pikolo Espresso Bar; CC0"
    ),
    "coins": Sample("Greek coins from Pompeii", f"Brooklyn Museum Collection; {_NO_RESTRICTIONS}"),
    "grass": Sample("Grass, a fine texture", "linolafett on DeviantArt; CC0"),
    "gravel": Sample("Gravel, a coarse texture", "CC0Textures; CC0"),
    "horse": Sample("A black silhouette of a horse on white", "Andreas Preuss; CC0"),
    "hubble_deep_field": Sample("The Hubble eXtreme Deep Field, in color", "NASA; public domain"),
    "immunohistochemistry": Sample(
        "Stained glands of the colon, in color",
        f"Center for Microscopy and Molecular Imaging; {_NO_RESTRICTIONS}",
    ),
    "microaneurysms": Sample(
        "A small, dull detail of a retina",
        "Andreas Maier, High-Resolution Fundus Image Database; CC0",
    ),
    "moon": Sample("The surface of the moon, in low contrast", _NO_AUTHOR),
    "page": Sample("A printed page in uneven light", _NO_AUTHOR),
    "retina": Sample("A human retina, in color", "Mikael Häggström; CC0"),
    "rocket": Sample("A Falcon 9 on its pad at dusk, in color", "SpaceX; public domain"),
    "shepp_logan_phantom": Sample(
        "A model of a slice through the head, in six flat levels",
        "After L. A. Shepp and B. F. Logan (1974), from scikit-image",
    ),
    "text": Sample("Handwriting, seen at a slant", "Wikipedia; public domain"),
}


def _made_from(original: str, description: str) -> Sample:
    return Sample(description, f"Altered from “{original}”: {_ORIGINALS[original].credit}")


# These are the functions of the same names in photographs.py.
_PHOTOGRAPHS = {
    "dark": _made_from("chelsea", "The cat, underexposed"),
    "bright": _made_from("chelsea", "The cat, overexposed"),
    "low_contrast": _made_from("chelsea", "The cat, in a narrow band of middle grays"),
    "high_contrast": _made_from("chelsea", "The cat, over the whole range of grays"),
    "washed_out": Sample("A motorcycle, far too pale", f"Altered from the {_MIDDLEBURY}"),
    "dark_color": _made_from("astronaut", "The astronaut, underexposed, in color"),
    "mostly_black": _made_from("moon", "A crescent on a black sky, with craters in its shadow"),
    "three_bit": _made_from("coffee", "A 64×64 cup in the levels 0 to 7; use levels=8"),
    "stereo_left": Sample("A motorcycle in color, for the left eye", _MIDDLEBURY),
    "stereo_right": Sample("A motorcycle in color, for the right eye", _MIDDLEBURY),
}

# Each is drawn by the function of the same name, in the module that is named beside it.
_DRAWINGS = {
    "ramp": ("patterns", "Every level from black to white, left to right"),
    "test_pattern": ("patterns", "A 688×688 chart of squares, spokes, letters, bars and noise"),
    "hidden_detail": ("patterns", "Nine tiles with letters that only a local method reveals"),
    "xray": ("xrays", "An X-ray of a hand: dark, blurred and grainy"),
    "land": ("outdoors", "Fields, a forest, a river and a town from above, in color"),
}

_PYDICOM = "among the test files of pydicom (MIT license)"
_NO_TERMS = f"{_PYDICOM}, which names no author or terms for it"

MEASURED = {
    "bone_scan": Sample(
        "A whole-body bone scan: dark, and grainy for want of photons",
        f"Test image NM1 of the DICOM standard's Working Group 4, {_PYDICOM}",
    ),
    "head_ct": Sample("A CT slice through the head, whose brain is one gray", f"Found {_NO_TERMS}"),
    "abdomen_mr": Sample("A dim MR slice through the abdomen", f"Found {_NO_TERMS}"),
    "ultrasound": Sample("A beating heart by ultrasound, with speckle", f"Found {_NO_TERMS}"),
    "indian_pines": Sample(
        "Farmland in Indiana, from the airborne spectrometer AVIRIS",
        "M. F. Baumgardner, L. L. Biehl and D. A. Landgrebe (2015), doi:10.4231/R7RX991C, "
        "by way of TensorLy; CC BY 3.0",
    ),
}

# Where the name, with blanks for its underscores, would not say what the picture shows.
_TITLES = {
    "abdomen_mr": "Abdomen, MR",
    "bright": "Cat, too bright",
    "camera": "Cameraman",
    "chelsea": "Cat",
    "dark": "Cat, too dark",
    "dark_color": "Astronaut, too dark",
    "head_ct": "Head, CT",
    "high_contrast": "Cat, high contrast",
    "hubble_deep_field": "Galaxies",
    "immunohistochemistry": "Stained tissue",
    "indian_pines": "Indian Pines",
    "land": "Drawn farmland",
    "low_contrast": "Cat, low contrast",
    "microaneurysms": "Retina, detail",
    "mostly_black": "Crescent",
    "rocket": "Rocket at dusk",
    "shepp_logan_phantom": "Head phantom",
    "stereo_left": "Motorcycle, left",
    "stereo_right": "Motorcycle, right",
    "text": "Handwriting",
    "three_bit": "Cup in 3 bits",
    "ultrasound": "Heart, ultrasound",
    "washed_out": "Motorcycle, too pale",
    "xray": "Drawn hand",
}
_IN_COLOR = {
    *("astronaut", "chelsea", "coffee", "dark_color", "hubble_deep_field", "immunohistochemistry"),
    *("indian_pines", "land", "retina", "rocket", "stereo_left", "stereo_right"),
}


def _titled(name: str, sample: Sample) -> Sample:
    title = _TITLES.get(name, name.replace("_", " ").capitalize())
    return replace(sample, title=title, color=name in _IN_COLOR)


_DRAWN = {name: Sample(description, _SYNTHETIC) for name, (_, description) in _DRAWINGS.items()}
_ALL = MEASURED | _ORIGINALS | _PHOTOGRAPHS | _DRAWN
SAMPLES = MappingProxyType({name: _titled(name, sample) for name, sample in _ALL.items()})
# Set by the live site, which holds each sample decoded. It takes a name, and `raw`.
read_decoded: Callable[[str, bool], Array] | None = None


def sample(name: str, *, raw: bool = False) -> Array:
    """A fresh 8-bit copy of a sample picture. `SAMPLES` describes and credits them all.

    `name` is one of the keys of `SAMPLES`.
    `raw=True` gives what the instrument measured instead: the photon counts of "bone_scan", the
    Hounsfield units of "head_ct", the signal of "abdomen_mr", the 30 frames of "ultrasound" and
    the 200 bands of "indian_pines".

    >>> sample("camera").shape, sample("ultrasound", raw=True).shape
    ((512, 512), (30, 184, 216))
    """
    if not isinstance(name, str) or name not in SAMPLES:
        raise ValueError(
            f"There is no sample called {name!r}; the samples are {', '.join(sorted(SAMPLES))}."
        )
    if raw and name not in MEASURED:
        raise ValueError(f"{name!r} has no raw values; these have: {', '.join(MEASURED)}.")
    if read_decoded is not None:
        return read_decoded(name, raw).copy()
    return (instruments.measured(name) if raw else _make(name)).copy()


@cache
def _make(name: str) -> Array:
    if name in MEASURED:
        return instruments.picture(name)
    # The recipes are imported late: they bring SciPy and scikit-image, which `load` can do without.
    home = _DRAWINGS[name][0] if name in _DRAWINGS else "photographs"
    recipes = import_module(f"edulib.images.samples.{home}")
    picture = recipes.original(name) if name in _ORIGINALS else getattr(recipes, name)()
    return picture if picture.dtype == np.uint8 else quantize(255.0 * picture)
