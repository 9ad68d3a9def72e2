"""Write an image without losing anything in silence: neither its values nor an older file."""

import io
import os
import warnings
import zlib
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import ArrayLike

from edulib._checks import colors_of, has_opacity, numbers_in, picture
from edulib._files.writing import replacing
from edulib.images.loading import load
from edulib.images.sources import tidy_path
from edulib.pixels import FEWEST_IN_A_PICTURE, Array, quantize
from edulib.scale import UNIT, scale_of

_TIFF, _NETPBM, _TEXT = (".tif", ".tiff"), (".pgm", ".ppm", ".pnm"), (".csv", ".txt")
_JPEG = {"format": "JPEG", "quality": 95, "subsampling": 0}
_EIGHT_BIT: dict[str, Any] = {
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".avif": {"format": "AVIF", "quality": 95, "subsampling": "4:4:4"},
    ".webp": {"format": "WEBP", "lossless": True},
    ".bmp": {"format": "BMP"},
    ".gif": {"format": "GIF"},
}
# Runs alone pack a photograph about as well as the default does, and several times as fast.
_PNG = {"format": "PNG", "compress_type": zlib.Z_RLE}
_WITH_OPACITY = (".png", ".webp", *_TIFF)
_LOSSY = (".jpg", ".jpeg", ".avif")
_SUFFIXES = (".png", *_TIFF, *_NETPBM, *_EIGHT_BIT, *_TEXT)


def save(path: str | os.PathLike[str], image: ArrayLike, *, overwrite: bool = False) -> None:
    """Write the `image` in the format that the extension of `path` names.

    PNG and TIFF keep 8- and 16-bit levels exactly, TIFF also any number of bands, and CSV any
    numbers at all. A file with other content is replaced only with `overwrite=True`.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError('save takes the path first, as in save("result.png", image).')
    target = tidy_path(path)
    suffix = target.suffix.lower()
    if suffix not in _SUFFIXES:
        raise ValueError(f"The name {target.name!r} must end in one of {', '.join(_SUFFIXES)}.")
    if not target.parent.is_dir():
        raise FileNotFoundError(f"There is no folder {target.parent.absolute()}; make it first.")
    if target.is_dir():
        raise IsADirectoryError(f"{target} is a folder; choose another name for the picture.")
    values = numbers_in(image, "image")
    if suffix not in _WITH_OPACITY or not has_opacity(values):
        values = colors_of(values)
    if picture(values).shape[2:] == (1,):
        values = values[..., 0]
    alpha = has_opacity(values)
    change = None
    if suffix not in _TEXT:
        values, change = _levels(values)
    _check_fits(values, suffix)

    if overwrite or not target.exists():
        with replacing(target) as draft, draft.open("wb") as file:
            _write(file, values, suffix, alpha)
    elif not _holds(target, values, alpha):
        raise FileExistsError(
            f"{target} exists already, with other content; "
            "choose another name, or add overwrite=True to replace it."
        )
    if suffix not in _TIFF and values.shape[2:] == (4,) and not alpha:
        _tell(f"In {target.name}, the fourth band is opacity; .tif keeps it as a band.")
    if change:
        _tell(f"For {target.name}, {change}.")
    if suffix in _LOSSY:
        _tell(f"The format of {target.name} changes the levels slightly; .png keeps them exactly.")


def _tell(note: str) -> None:
    warnings.warn(note, stacklevel=3)


def _levels(values: Array) -> tuple[Array, str | None]:
    """The values as 8- or 16-bit levels, and what that changed."""
    if values.dtype in (np.uint8, np.uint16):
        return values, None
    scale = scale_of(values)
    low, high = float(values.min()), float(values.max())
    if scale == UNIT and low > -0.5 / 255 and high < 255.5 / 255:
        change = None if values.dtype == bool else "the values 0..1 became the levels 0..255"
        return quantize(values * np.float64(255), 256), change
    # A picture that only overshoots 255 would be black in 16 bits. A typed matrix is no picture.
    is_typed = values.dtype.kind != "f" and values.size < FEWEST_IN_A_PICTURE and high > 255
    L = 65536 if scale.levels != 256 or is_typed else 256
    if scale != UNIT and low >= -0.5 and high < L - 0.5:
        levels = quantize(values, L)
        is_whole = np.array_equal(levels, values)
        return levels, None if is_whole else "the values were rounded to whole levels"
    raise ValueError(
        f"The image holds values from {low:g} to {high:g}, which are not gray levels; save "
        "quantize(image), which clips, or rescale(image), which stretches. To keep the values, "
        "use a .csv file, or quantize(image, 65536) for 16 bits."
    )


def _check_fits(levels: Array, suffix: str) -> None:
    bands = np.atleast_3d(levels).shape[2]
    if suffix in _TEXT and bands > 1:
        raise ValueError(f"A {suffix} file holds one band; save image[:, :, 0], or use .tif.")
    keeps_opacity = suffix in _WITH_OPACITY and (bands == 4 or has_opacity(levels))
    if bands not in (1, 3) and suffix not in _TIFF and not keeps_opacity:
        raise ValueError(f"A {suffix} file cannot hold {bands} bands; use .tif.")
    if levels.dtype == np.uint16 and suffix in _EIGHT_BIT:
        raise ValueError(f"A {suffix} file cannot hold 16-bit levels; use .png or .tif.")
    if bands == 3 and suffix in (".gif", ".pgm"):
        raise ValueError(f"A {suffix} file would lose colors; use .png.")
    if suffix in _EIGHT_BIT and max(levels.shape) > 16383:
        raise ValueError(f"The image is too long for a {suffix} file; use .png or .tif.")


def _write(file: BinaryIO, values: Array, suffix: str, alpha: bool) -> None:
    if suffix in _TEXT:
        file.write(_as_text(values, suffix).encode("ascii"))
    elif suffix in _TIFF:
        import tifffile

        tifffile.imwrite(
            file,
            values,
            photometric="rgb" if values.shape[2:] == (3 + alpha,) else "minisblack",
            planarconfig="contig" if values.ndim == 3 else None,
            extrasamples=["unassalpha"] if alpha else None,
            metadata=None,
        )
    elif suffix in _NETPBM:  # Pillow writes neither this nor PNG in 16-bit color.
        M, N = values.shape[:2]
        kind = 6 if values.ndim == 3 else 5
        file.write(b"P%d\n%d %d\n%d\n" % (kind, N, M, np.iinfo(values.dtype).max))
        file.write(values.astype(values.dtype.newbyteorder(">")).tobytes())
    elif values.dtype == np.uint16 and values.ndim == 3:
        try:
            from imagecodecs import png_encode
        except ModuleNotFoundError:
            raise ValueError("A PNG of 16-bit color needs imagecodecs; use .tif.") from None
        file.write(png_encode(np.ascontiguousarray(values)))
    else:
        from PIL import Image

        if suffix not in Image.registered_extensions():
            raise ValueError(f"This Pillow cannot write a {suffix} file; use .png.")
        Image.fromarray(values).save(file, **_EIGHT_BIT.get(suffix, _PNG))


def _as_text(values: Array, suffix: str) -> str:
    # Two integers with a bare comma between them could be read as one decimal number.
    comma = ", " if values.shape[1] == 2 else ","
    separator = comma if suffix == ".csv" else " "
    rows = (values.astype(int) if values.dtype == bool else values).tolist()
    if suffix == ".csv" and rows[0] == list(range(len(rows[0]))):
        rows[0][0] = 0.0  # A first line 0,1,2 could be the header that pandas writes.
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def _holds(path: Path, values: Array, alpha: bool) -> bool:
    """Whether it has these very pixels, which another version of a library may pack differently."""
    _write(new := io.BytesIO(), values, path.suffix.lower(), alpha)
    if path.read_bytes() == new.getvalue():
        return True
    try:
        with warnings.catch_warnings(action="ignore"):
            return np.array_equal(load(path, raw=True), values)
    except ValueError:
        return False
