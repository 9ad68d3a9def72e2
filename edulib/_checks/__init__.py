"""What happens to an argument before a method uses it: conversions, checks and warnings."""

from edulib._checks.arguments import (
    array,
    choice,
    flag,
    floats,
    generator,
    matrix,
    number,
    odd_mask,
    odd_size,
    pair,
    picture,
    positive,
    same_shape,
    whole,
)
from edulib._checks.doubts import looks_like_0_to_1, warn
from edulib._checks.foreign import is_array_like, unwrap, without_opacity
from edulib._checks.parameters import Parameters
from edulib._checks.way_in import admit, takes_pictures

__all__ = [
    "Parameters",
    "admit",
    "array",
    "choice",
    "flag",
    "floats",
    "generator",
    "is_array_like",
    "looks_like_0_to_1",
    "matrix",
    "number",
    "odd_mask",
    "odd_size",
    "pair",
    "picture",
    "positive",
    "same_shape",
    "takes_pictures",
    "unwrap",
    "warn",
    "whole",
    "without_opacity",
]
