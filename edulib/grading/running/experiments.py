"""Experiments that call a function in another way. They need none of its source."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from edulib.grading.running.calls import Arguments, Function
from edulib.grading.running.edits import COMMON, LIKELY, Edit
from edulib.grading.running.stand_ins import StandIns
from edulib.grading.serialization import Array

Through = Callable[[Function], Function]


def experiments(example: Arguments, takes_a_spectrum: bool) -> Iterator[Edit]:
    """From the outermost to the innermost, which is the order in which they combine."""
    image = example[0]
    is_picture = isinstance(image, np.ndarray) and image.ndim == 2
    yield Edit("not_rounded", COMMON, through=_then(lambda g: StandIns.rounded(np.asarray(g))))
    yield Edit("not_clipped", COMMON, through=_then(StandIns.clipped))
    yield Edit("complex_result", COMMON, through=_then(np.real))
    if is_picture:
        yield Edit("not_cropped", LIKELY, through=_cropped)
    if is_picture and takes_a_spectrum:
        for mode in ("constant", "symmetric"):
            yield Edit("no_padding", COMMON, through=_doubled(mode))
    elif is_picture:
        for mode in ("edge", "constant", "symmetric"):
            yield Edit("border", COMMON, subject=mode, through=_framed(mode, 0))
        for mode in ("edge", "constant"):
            yield Edit("border", LIKELY, subject=mode, through=_framed(mode, 0, is_wide=True))
            for direction in (-1, 1):
                yield Edit("off_center", LIKELY, through=_framed(mode, direction, True))
    for place, argument in enumerate(example):
        if place and isinstance(argument, np.ndarray) and argument.ndim == 2:
            yield Edit("mask_turned", COMMON, through=_changing(place, np.flip))
            yield Edit("mask_transposed", LIKELY, through=_changing(place, np.transpose))
    if any(StandIns.wide(argument) is not argument for argument in example):
        yield Edit("overflow", COMMON, through=_each(StandIns.wide))
        yield Edit("input_type", COMMON, through=_each(_as_floats))


def reach_of(arguments: Arguments) -> int:
    """How far a window is likely to reach: by the mask or the size that follows the picture."""
    second = arguments[1] if len(arguments) > 1 else None
    if isinstance(second, np.ndarray) and second.ndim == 2 and max(second.shape) < 16:
        return int(max(second.shape)) // 2
    return second // 2 if isinstance(second, int) and second in range(3, 16, 2) else 1


def _as_floats(value: Any) -> Any:
    return StandIns.floats(value) if StandIns.wide(value) is not value else value


def _then(last_step: Function) -> Through:
    return lambda function: lambda *arguments: last_step(function(*arguments))


def _each(change: Function) -> Through:
    return lambda function: lambda *arguments: function(*map(change, arguments))


def _changing(place: int, change: Function) -> Through:
    def changed(arguments: Arguments) -> Arguments:
        return (*arguments[:place], change(arguments[place]).copy(), *arguments[place + 1 :])

    return lambda function: lambda *arguments: function(*changed(arguments))


def _cropped(function: Function) -> Function:
    return lambda image, *others: function(image, *others)[: len(image), : image.shape[1]]


def _doubled(mode: Any) -> Through:
    """Call on the picture padded to twice its size, as before a DFT, and cut the result to size."""

    def through(function: Function) -> Function:
        def padded(image: Array, *others: Any) -> Any:
            result = function(np.pad(image, [(0, side) for side in image.shape], mode), *others)
            return result[: len(image), : image.shape[1]] if np.ndim(result) == 2 else result

        return padded

    return through


def _framed(mode: Any, direction: int, is_wide: bool = False) -> Through:
    """Call on a larger picture and keep the middle, which no rule for the border can reach.

    With a `direction`, the part kept lies half a window up and left, or down and right.
    """

    def through(function: Function) -> Function:
        def framed(image: Array, *others: Any) -> Array:
            reach = reach_of((image, *others))
            frame = 2 * reach + 1 if is_wide else reach + 1
            result = np.asarray(function(np.pad(image, frame, mode), *others))
            spare = np.subtract(result.shape, image.shape)
            if np.any(spare < 0):
                raise ValueError("The result is too small.")
            top, left = spare // 2 + direction * reach
            return result[top : top + len(image), left : left + image.shape[1]]

        return framed

    return through
