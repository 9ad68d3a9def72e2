"""Geometric test pictures."""

import numpy as np
from numpy.typing import NDArray


def ramp() -> NDArray[np.uint8]:
    return np.tile(np.arange(256, dtype=np.uint8).repeat(2), (256, 1))
