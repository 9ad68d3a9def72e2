"""How far a mended picture is from its original. For every measure, lower is better."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from edulib.grading.serialization import Array


@dataclass(frozen=True)
class Measure:
    name: str
    unit: str
    error: Callable[[Array, Array], float]


def _rms(result: Array, original: Array) -> float:
    return float(np.sqrt(np.mean(np.square(result.astype(float) - original))))


def _fitted_rms(result: Array, original: Array, either_sign: bool = False) -> float:
    varying = result.astype(float) - result.mean(dtype=float)
    power = np.mean(np.square(varying))
    gain = np.mean(varying * original) / power if power > 1e-18 else 0.0
    return _rms((gain if either_sign else max(gain, 0)) * varying + original.mean(), original)


def _white(picture: Array) -> Array:
    """White in a two-level picture, whether that is True, 1 or 255."""
    return picture > (127 if picture.max() > 1 else 0.5)


def _wrong_pixels(result: Array, original: Array) -> float:
    return float(100 * np.mean(_white(result) != _white(original)))


def _balanced(result: Array, original: Array) -> float:
    white = _white(original)
    wrong = _white(result) != white
    return float(100 * np.mean([wrong[part].mean() for part in (white, ~white) if part.any()]))


MEASURES = {
    "rms": Measure("RMS error", " levels", _rms),
    "fitted_rms": Measure("RMS error at the best brightness and contrast", " levels", _fitted_rms),
    "unsigned_rms": Measure(
        "RMS error at the best brightness, contrast and sign",
        " levels",
        lambda result, original: _fitted_rms(result, original, either_sign=True),
    ),
    "wrong_pixels": Measure("share of wrong pixels", "%", _wrong_pixels),
    "balanced": Measure("balanced share of wrong pixels", "%", _balanced),
}


def untouched_error(measure: Measure, untouched: Array, original: Array) -> float:
    """The error to beat: that of doing nothing, or of the best flat picture if that is lower."""
    flats = [np.full(original.shape, level) for level in (original.mean(), 0, 255)]
    return min(measure.error(picture, original) for picture in (untouched, *flats))
