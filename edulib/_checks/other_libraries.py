"""Pictures as other libraries hand them over, turned into plain arrays.

Pillow and pandas are never imported here: whoever holds one of their objects has done that.
"""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

_NOT_LEVELS = ("P", "PA", "CMYK", "YCbCr", "HSV", "LAB", "RGBX", "RGBa")


def is_array_like(value: Any) -> bool:
    """Whether this is an array of some library, such as a Pillow image or a DataFrame."""
    is_array = hasattr(value, "__array__") or _is_pillow_image(value)
    return is_array and not isinstance(value, np.generic | type)


def unwrap(value: Any) -> NDArray[Any]:
    """A plain array of what the value shows. Masked pixels get the lowest of the other values."""
    if type(value) is np.ndarray:
        return value
    if _is_pillow_image(value):
        return _shown(value)
    if count_masked(value):
        valid = value.compressed()
        return np.asarray(value.filled(valid.min() if valid.size else 0))
    values = np.asarray(value)
    if values.dtype == object and hasattr(value, "to_numpy"):
        return _table_of_numbers(value, values)
    return values


def count_masked(value: Any) -> int:
    masked = sys.modules.get("numpy.ma")
    return int(masked.count_masked(value)) if masked and masked.isMaskedArray(value) else 0


def only_frame(values: NDArray[Any]) -> NDArray[Any]:
    """The picture in a film of one frame, which is how scikit-image reads a GIF."""
    return values[0] if values.ndim == 4 and len(values) == 1 else values


def without_opacity(values: NDArray[Any]) -> NDArray[Any]:
    """RGB for RGBA, and gray for gray with opacity, if every pixel is fully opaque."""
    if values.ndim != 3 or values.shape[2] not in (2, 4) or values.size == 0:
        return values
    last = values[..., -1]
    if last[0, 0].item() not in opaque_values(values) or (last != last[0, 0]).any():
        return values
    return values[..., :3] if values.shape[2] == 4 else values[..., 0]


def opaque_values(values: NDArray[Any]) -> tuple[int, ...]:
    """What full opacity can be in this type. A filter turns 255 into 255.0."""
    if values.dtype.kind in "ui":
        return (65535,) if values.dtype.name == "uint16" else (255,)
    return (1, 255, 65535) if values.dtype.kind in "bf" else ()


def _is_pillow_image(value: Any) -> bool:
    pillow = sys.modules.get("PIL.Image")
    return pillow is not None and isinstance(value, pillow.Image)


def _shown(image: Any) -> NDArray[Any]:
    """Colors for indexes and inks, and white behind whatever is transparent."""
    is_palette = image.mode in ("P", "PA")
    if image.mode in _NOT_LEVELS:
        image = image.convert("RGBA" if image.has_transparency_data else "RGB")
    values = np.asarray(image)
    if image.mode in ("RGBA", "LA") and values[..., -1].min() < 255:
        opacity = values[..., -1:] / 255
        over_white = opacity * values + (1 - opacity) * 255
        over_white[..., -1] = 255
        values = (over_white + 0.5).astype(np.uint8)
    if is_palette:
        is_gray = (values[..., :1] == values[..., 1:3]).all()
        return values[..., 0] if is_gray else values[..., :3]
    return values


def _table_of_numbers(table: Any, cells: NDArray[Any]) -> NDArray[Any]:
    """pandas gives objects for its nullable types. A missing cell becomes NaN."""
    types = table.dtypes if cells.ndim == 2 else [table.dtype]
    types = [getattr(each, "numpy_dtype", each) for each in types]
    if not all(isinstance(each, np.dtype) and each.kind in "buif" for each in types):
        return cells
    if np.asarray(table.isna()).any():
        return np.asarray(table.to_numpy(dtype=float, na_value=np.nan))
    return cells.astype(np.result_type(*types))
