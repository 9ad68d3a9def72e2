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
from edulib._checks.input_warnings import looks_like_0_to_1, warn
from edulib._checks.other_libraries import is_array_like, unwrap, without_opacity
from edulib._checks.parameters import Parameters
from edulib._checks.picture_arguments import accept_picture, takes_pictures

__all__ = [
    "Parameters",
    "accept_picture",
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
