"""Write a picture."""

from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike


def save(path: str | Path, image: ArrayLike, *, overwrite: bool = False) -> None:
    """Write the image in the format that the path's extension names."""
    from PIL import Image

    if Path(path).exists() and not overwrite:
        raise FileExistsError(f"{path} exists already; to replace it, add overwrite=True.")
    Image.fromarray(np.asarray(image)).save(path)
