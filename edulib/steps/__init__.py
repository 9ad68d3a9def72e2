"""The working of each method for any input, as a teacher would write it on the board.

`steps.NAME(...)` takes the arguments of the method that it explains, and returns a `Working`.
Its `result` is the method's own, for the whole input, even where only an excerpt is shown.
"""

from edulib.steps._histogram import equalize, match, specify
from edulib.steps._point import (
    apply_table,
    bit_plane,
    inverse_log,
    keep_planes,
    log,
    negative,
    piecewise,
    power_law,
    sigmoid,
    slice_levels,
    stretch,
    threshold,
)
from edulib.steps._working import Working

__all__ = [
    "Working",
    "apply_table",
    "bit_plane",
    "equalize",
    "inverse_log",
    "keep_planes",
    "log",
    "match",
    "negative",
    "piecewise",
    "power_law",
    "sigmoid",
    "slice_levels",
    "specify",
    "stretch",
    "threshold",
]
