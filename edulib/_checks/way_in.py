"""The one way into a method: convert its pictures, cut them into pieces, and pick the body."""

import inspect
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any, Literal, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from edulib._checks.arguments import array, bands_last, floats, matrix, numbers_in, only_frame, pair
from edulib._checks.other_libraries import has_opacity, split_opacity, with_opacity
from edulib._checks.pieces import by_band, by_strips
from edulib.scale import UNIT, Scale, of_levels, remembering, scale_of, with_scale

Body = Callable[..., Any]
Arguments = dict[str, Any]
Function = TypeVar("Function", bound=Body)

# The plain body takes up to 64×64 pixels, unless their windows hold too many values in all.
_MOST_PIXELS = 2**12
_MOST_VALUES = 2**18

_chosen: ContextVar[str | None] = ContextVar("bodies", default=None)


@contextmanager
def bodies(which: Literal["plain", "quick"]) -> Iterator[None]:
    """Within the block, use only the plain bodies or only the twins, whatever the size."""
    token = _chosen.set(which)
    try:
        yield
    finally:
        _chosen.reset(token)


def method(**options: Any) -> Callable[[Function], Function]:
    """Make a plain body a method. The options are the fields of `WayIn`."""

    def decorate(plain: Function) -> Function:
        way_in = WayIn(plain, **options)

        @wraps(plain)
        def call(*args: Any, **kwargs: Any) -> Any:
            return way_in.call(args, kwargs)

        call.__dict__["way_in"] = way_in
        return cast(Function, call)

    return decorate


def one_pixel(arguments: Arguments) -> tuple[int, int]:
    return 1, 1


def three_by_three(arguments: Arguments) -> tuple[int, int]:
    return 3, 3


def of_size(arguments: Arguments) -> tuple[int, int]:
    return pair(arguments["size"], "size")


def of_mask(arguments: Arguments) -> tuple[int, int]:
    return matrix(arguments["mask"], "mask").shape


@dataclass(frozen=True)
class WayIn:
    """A plain body, and what is special about it."""

    plain: Body
    twin: Body | None = None  # A quicker body with the same result, for large calls.
    # The rows and columns around a pixel that decide its result. With them, it can go in strips.
    window: Callable[[Arguments], tuple[int, int]] | None = None
    pictures: tuple[str, ...] = ("image",)  # These parameters are converted.
    any_shape: bool = False  # It works pixel by pixel, so bands may come first.
    has_colors: bool = True  # False lets opacity through as a band like the others.
    each_band: bool = False  # The body is written for a gray picture.
    twin_takes_bands: bool = False  # Its twin gets all the bands at once.
    per_band: tuple[str, int] | None = None  # This parameter has bands if it has so many axes.
    needs_white: bool = False  # It measures levels against L - 1, so it must know the true L.
    level_arguments: tuple[str, ...] = ()  # Levels, which may be in the units of 0..1.
    check: Callable[[Scale, Arguments], None] | None = None  # Refuses what the scale rules out.
    scale_from: str | None = None  # The result has this picture's scale, and not the first one's.
    # A "difference" of values has a scale that starts at 0, and "gray" gets no opacity back.
    # "numbers", and a "level" such as a threshold, are no picture.
    gives: Literal["picture", "gray", "difference", "numbers", "level"] = "picture"

    def call(self, args: tuple[Any, ...], kwargs: Arguments) -> Any:
        arguments = self.by_name(args, kwargs)
        if arguments is None:
            return self.plain(*args, **kwargs)  # for Python's own message
        if not self.pictures:
            return self._in_strips(arguments)
        restored = self.convert(arguments)
        return restored(self._in_strips(arguments))

    def by_name(self, args: tuple[Any, ...], kwargs: Arguments) -> Arguments | None:
        """All the arguments, or None if Python would refuse the call. `bind` is far slower."""
        defaults, positional, required = self._parameters
        given = dict(zip(positional, args, strict=False), **kwargs)
        fits = required <= given.keys() <= defaults.keys() and len(given) == len(args) + len(kwargs)
        return defaults | given if fits else None

    def convert(self, arguments: Arguments) -> Callable[[Any], Any]:
        """Convert the arguments in place. Returns what gives a result its scale and layout."""
        given, opacity = {}, {}
        for name in self.pictures:
            given[name] = numbers_in(arguments[name], name)
            values = given[name] if self.any_shape else bands_last(only_frame(given[name]), name)
            values = only_frame(values)
            arguments[name], opacity[name] = (
                split_opacity(values) if self.has_colors else (values, None)
            )
        first = self.pictures[0]
        is_film = self.any_shape and given[first].ndim == 4 and len(given[first]) == 1
        if self.needs_white or self.level_arguments or self.check:
            scale = scale_of(arguments[first])
            self._suit(scale, arguments)
            if scale == UNIT:  # so that the body need not go through the values again
                arguments[first] = remembering(arguments[first], scale)

        def restored_picture(result: Any) -> Any:
            result = self._with_scale(result, arguments)
            if (full := opacity[first]) and self.gives != "gray":
                result = with_opacity(result, full)
            elif has_opacity(result) and not has_opacity(arguments[first]):
                # A real band only looks like opacity, as it does after a threshold.
                result = remembering(result, scale_of(result))
            return result[np.newaxis] if is_film else result

        # A function that called itself would keep the arguments until garbage is collected.
        def restored(result: Any) -> Any:
            if self.gives == "level" and np.max(result) == 1 and scale_of(given[first]) == UNIT:
                return result / ((arguments["levels"] or 256) - 1)  # As a setting, 1 is white.
            if self.gives in ("numbers", "level"):
                return result
            if isinstance(result, tuple):
                return tuple(map(restored_picture, result))
            return restored_picture(result)

        return restored

    @cached_property
    def _parameters(self) -> tuple[Arguments, list[str], set[str]]:
        """The defaults, the names that may be given by position, and those that must be given."""
        every = inspect.signature(self.plain).parameters
        defaults = {name: parameter.default for name, parameter in every.items()}
        positional = [name for name in every if every[name].kind != inspect.Parameter.KEYWORD_ONLY]
        required = {name for name in every if defaults[name] is inspect.Parameter.empty}
        return defaults, positional, required

    def _suit(self, scale: Scale, arguments: Arguments) -> None:
        """Fit the other arguments to the picture's scale, or refuse the call."""
        if self.check:
            self.check(scale, arguments)
        if self.needs_white and arguments["levels"] is None and scale.levels is None:
            _ask_for_levels(arguments[self.pictures[0]], scale)
        names = [name for name in self.level_arguments if arguments[name] is not None]
        if scale == UNIT and names:
            values = [floats(arguments[name], name) for name in names]
            if all(np.abs(value).max() < 2 for value in values):
                white = floats(arguments["levels"] or 256, "levels") - 1
                arguments.update(zip(names, (_to_levels(v, white) for v in values), strict=True))

    def _with_scale(self, result: Any, arguments: Arguments) -> Any:
        if not isinstance(result, np.ndarray) or result.ndim < 2 or result.dtype == np.uint8:
            return result
        if arguments.get("levels") is not None:
            return with_scale(result, of_levels(int(arguments["levels"])))
        scale = scale_of(arguments[self.scale_from or self.pictures[0]])
        if "levels" in arguments:  # The result is in levels, whatever the picture was in.
            L = scale.levels
            is_known = result.dtype.kind == "f" or L != 256  # A table may have made it deeper.
            return with_scale(result, of_levels(L)) if L and is_known else np.asarray(result)
        if self.gives == "difference":
            scale = Scale(0, scale.white - scale.black, scale.levels)
        return with_scale(result, scale)

    def _in_strips(self, arguments: Arguments) -> Any:
        name, first = next(iter(arguments.items()))
        is_large = isinstance(first, np.ndarray) and first.size > _MOST_PIXELS
        # These borders join distant rows, or change their number.
        is_whole = str(arguments.get("border")) in ("wrap", "crop", "full")
        if not (self.window and is_large) or is_whole or _chosen.get() == "plain":
            return self._on_each_band(arguments)
        if self.pictures:  # A dark strip alone would seem to be on another scale.
            first = arguments[name] = remembering(first, scale_of(first))
        window = self.window(arguments)
        size = 1 if window == (1, 1) else 8 if self.twin else 2  # A twin minds the cache itself.

        def on_strip(strip: NDArray[Any]) -> Any:
            return self._on_each_band(arguments | {name: strip})

        return by_strips(on_strip, first, window=window, size=size)

    def _on_each_band(self, arguments: Arguments) -> Any:
        if not self.each_band or (self.twin_takes_bands and self._is_for_twin(arguments)):
            return self._run(arguments)
        names = ["image"]
        if self.per_band:
            name, axes = self.per_band
            names += [name] if array(arguments[name], name).ndim == axes else []
        if arguments["image"].ndim < 3 and len(names) == 1:
            return self._run(arguments)
        wholes = [numbers_in(arguments[name], name) for name in names]
        # So would a dark band.
        wholes = [remembering(whole, scale_of(whole)) for whole in wholes]
        return by_band(
            lambda *bands: self._run(arguments | dict(zip(names, bands, strict=True))), *wholes
        )

    def _run(self, arguments: Arguments) -> Any:
        if self.twin and self._is_for_twin(arguments):
            return self.twin(self.plain, **arguments)
        return self.plain(**arguments)

    def _is_for_twin(self, arguments: Arguments) -> bool:
        if chosen := _chosen.get():
            return chosen == "quick"
        name, first = next(iter(arguments.items()))
        pixels = math.prod(pair(first, name)) if name == "shape" else getattr(first, "size", 0)
        if pixels > _MOST_PIXELS:
            return True
        return bool(self.window and pixels * math.prod(self.window(arguments)) > _MOST_VALUES)


def _ask_for_levels(values: NDArray[Any], scale: Scale) -> None:
    if values.ndim >= 2 and scale.black == 0 and 0 < values.max() < 65536:
        bits = int(scale.white).bit_length()
        bits += bits % 2  # Cameras have an even number.
        raise ValueError(
            f"This method must know which level is white, and the picture's highest is only "
            f"{values.max():g}. If it has {bits} bits, give levels={2**bits}; if it is a dark "
            "picture of 16 bits, give levels=65536."
        )


def _to_levels(values: NDArray[Any], white: NDArray[Any]) -> Any:
    levels = values * white
    nearest = np.rint(levels)  # A level that went through float32 comes back a little off.
    return np.where(np.abs(levels - nearest) < 2e-7 * white, nearest, levels).tolist()
