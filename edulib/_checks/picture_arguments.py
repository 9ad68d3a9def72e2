"""The one way in for a user's picture, so that no method has to know where it came from."""

import inspect
import sys
from collections.abc import Callable
from functools import wraps
from numbers import Integral
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from edulib._checks import input_warnings
from edulib._checks.other_libraries import only_frame, opaque_values, unwrap, without_opacity
from edulib._checks.parameters import Parameters

Method = TypeVar("Method", bound=Callable[..., Any])

_PICTURES = ("image", "reference", "original", "values", "f", "h")
# The parameters that are levels, and so may come in the units of a picture of 0..1.
_LEVELS = {
    "threshold": ["t"],
    "stretch": ["low", "high"],
    "slice_levels": ["low", "high"],
    "sigmoid": ["midpoint"],
    "piecewise": ["points"],
    "contrast": ["outputs"],
    "fuzzy_contrast": ["outputs"],
}
# The bands of these results are no colors, so they get no opacity.
_NO_PICTURE = ("spectrum", "to_hsi", "pseudocolor", "to_gray", "counts", "pdf", "cdf")
# These take an array of any shape, and give the same shape back.
_ANY_SHAPE = ("point.", "histogram.", "pixels.quantize", "pixels.rescale", "fuzzy.contrast")


def takes_pictures(method: Method) -> Method:
    """Let a method take pictures as other libraries hand them over.

    A call from outside the library gets plain arrays, without their opacity, and one warning if
    something is in doubt. The library's own calls pass straight through.
    """
    parameters = Parameters(method)
    name = f"{method.__module__.rpartition('.')[2]}.{method.__name__}"

    def enter(args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
        caller = sys._getframe(2)  # of `door`
        if input_warnings.is_ours(caller) or _needs_nothing(*args, *kwargs.values()):
            return method(*args, **kwargs)
        if (given := parameters.given(args, kwargs)) is None:
            return method(*args, **kwargs)  # for Python's own message
        given = {each: given[each] for each in parameters.defaults if each in given}
        restore = _prepare(name, given)
        return restore(method(**given))

    def door(*args: Any, **kwargs: Any) -> Any:
        return enter(args, kwargs)

    # The call runs under the method's own name and module, whichever of its bodies does the work:
    # that is what a traceback shows, and how an exercise notices a ready-made method.
    code = door.__code__.replace(co_name=method.__name__, co_qualname=method.__qualname__)
    named = FunctionType(code, inspect.unwrap(method).__globals__, closure=door.__closure__)
    return cast(Method, wraps(method)(named))


def accept_picture(picture: Any) -> NDArray[Any]:
    """The same way in, for a picture that is only to be shown or compared."""
    values = without_opacity(only_frame(unwrap(picture)))
    if _is_numbers(values) and (
        doubt := next(input_warnings.about_the_array(picture, values), None)
    ):
        input_warnings.warn(doubt)
    return values


def _needs_nothing(*arguments: Any) -> bool:
    """Whether these are gray 8-bit arrays with simple options, which leave no room for doubt."""
    pictures = 0
    for each in arguments:
        if type(each) is np.ndarray and each.ndim == 2 and each.dtype == np.uint8:
            pictures += 1
        elif each is not None and not isinstance(each, (int, float, str)):
            return False
    return pictures > 0


def _prepare(method: str, given: dict[str, Any]) -> Callable[[Any], Any]:
    """Convert the arguments in place. Returns what gives the result the picture's own layout."""
    raw = {name: given[name] for name in _PICTURES if name in given}
    try:
        arrays = {name: unwrap(value) for name, value in raw.items()}
    except ValueError:
        arrays = {}
    if not arrays or not all(map(_is_numbers, arrays.values())):
        return lambda result: result  # the method's own checks say what is wrong
    frames = {name: only_frame(values) for name, values in arrays.items()}
    pictures = _without_opacity(frames, given)
    first = next(name for name in given if name in raw)
    given.update(pictures)

    found = [
        *(
            doubt
            for name in raw
            for doubt in input_warnings.about_the_array(raw[name], pictures[name])
        ),
        *input_warnings.about_the_call(method, pictures[first], given),
        *_to_levels(method, pictures[first], given),
    ]
    if found:
        input_warnings.warn(" ".join(dict.fromkeys(found)))

    def restore(result: Any) -> Any:
        if isinstance(result, tuple):
            return tuple(map(restore, result))
        if hasattr(result, "result"):  # a working, which holds the method's result
            result.result = restore(result.result)
        if not isinstance(result, np.ndarray) or method.endswith(_NO_PICTURE):
            return result
        if pictures[first].shape != frames[first].shape and result.ndim == pictures[first].ndim:
            result = _with_opacity(result, frames[first])
        is_film = arrays[first].ndim > frames[first].ndim == result.ndim
        return result[np.newaxis] if is_film and method.startswith(_ANY_SHAPE) else result

    return restore


def _is_numbers(values: NDArray[Any]) -> bool:
    return values.size > 0 and values.dtype.kind in "buif"


def _without_opacity(
    frames: dict[str, NDArray[Any]], given: dict[str, Any]
) -> dict[str, NDArray[Any]]:
    """Opacity is kept only where another argument has a real band, or a value, to go with it."""
    pictures = {name: without_opacity(values) for name, values in frames.items()}
    bands = {values.shape[2:] for values in pictures.values()}
    bands |= {np.shape(given["t"])} if _is_given("t", given) else set()
    bands |= {np.shape(given["target"])[1:]} if _is_given("target", given) else set()
    return {name: f if f.shape[2:] in bands else pictures[name] for name, f in frames.items()}


def _with_opacity(result: NDArray[Any], original: NDArray[Any]) -> NDArray[Any]:
    full = original[0, 0, -1] if result.dtype.kind == "f" else opaque_values(result)[0]
    return np.dstack([result, np.full(result.shape[:2], full, result.dtype)])


def _to_levels(method: str, f: NDArray[Any], given: dict[str, Any]) -> list[str]:
    """Multiply by L - 1 the parameters that are plainly in the units of a picture of 0..1."""
    names = [name for name in _LEVELS.get(method.partition(".")[2], []) if _is_given(name, given)]
    L = given.get("levels") or 256
    if not names or f.dtype.kind not in "bf" or not isinstance(L, Integral | float):
        return []
    values = np.concatenate([np.ravel(given[name]) for name in names])
    if values.min() > 1 or np.abs(values).max() >= 2:
        return []
    if values.dtype.kind != "f":
        if values.size == 1 or values.max() < 1 or given.get("levels") is not None:
            return []
        return [
            "The picture runs from 0 to 1, but whole numbers are read as levels, of which 1 is "
            "nearly black. For the picture's own units, write 0.0 and 1.0."
        ]
    for name in names:
        levels = np.multiply(given[name], float(L) - 1, dtype=float)
        nearest = np.rint(levels)  # a level that went through float32 comes back a little off
        given[name] = np.where(np.abs(levels - nearest) < 2e-7 * float(L), nearest, levels).tolist()
    return []


def _is_given(name: str, given: dict[str, Any]) -> bool:
    try:
        return _is_numbers(np.asarray(given.get(name)))
    except ValueError:
        return False
