"""Read a picture."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray


def load(source: Any, gray: bool = False, frame: int = 0) -> NDArray[Any]:
    """The picture in a file, upright."""
    from PIL import Image, ImageOps

    if isinstance(source, tuple):
        source = source[0]["content"]
    data = Path(source).expanduser().read_bytes() if isinstance(source, str | Path) else source
    picture = Image.open(io.BytesIO(data))
    picture.seek(frame)
    upright = ImageOps.exif_transpose(picture)
    if upright.mode.startswith("I;16"):
        return np.array(upright).astype(np.uint16)
    return np.array(upright.convert("L" if gray or upright.mode in ("1", "L") else "RGB"))
