"""Which of a method's two bodies takes a call."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, Literal, TypeVar, cast

from edulib._checks import Parameters, matrix, number, pair

Plain = Callable[..., Any]
Method = TypeVar("Method", bound=Plain)

# The plain body takes up to 64×64 pixels, unless their windows hold too many values in all.
_MOST_PIXELS = 2**12
_MOST_VALUES = 2**18

_chosen: ContextVar[str | None] = ContextVar("bodies", default=None)


def quicker(twin: Callable[..., Any]) -> Callable[[Method], Method]:
    """Hand a method's large calls to a twin, which gives the same result sooner."""

    def decorate(plain: Method) -> Method:
        parameters = Parameters(plain)

        @wraps(plain)
        def either(*args: Any, **kwargs: Any) -> Any:
            if (given := parameters.given(args, kwargs)) is None:
                return plain(*args, **kwargs)  # for Python's own message
            arguments, chosen = parameters.defaults | given, _chosen.get()
            if chosen == "plain" or (chosen is None and _is_small(arguments)):
                return plain(*args, **kwargs)
            return twin(plain, **arguments)

        either.__dict__["twin"] = twin
        return cast(Method, either)

    return decorate


def has_twin(method: Any) -> bool:
    return hasattr(method, "twin")


@contextmanager
def bodies(which: Literal["plain", "quick"]) -> Iterator[None]:
    """Within the block, use only the plain bodies or only the twins, whatever the size."""
    token = _chosen.set(which)
    try:
        yield
    finally:
        _chosen.reset(token)


def _is_small(arguments: dict[str, Any]) -> bool:
    name, first = next(iter(arguments.items()))
    pixels = math.prod(pair(first, name)) if name == "shape" else getattr(first, "size", 0)
    return pixels <= _MOST_PIXELS and pixels * _values_a_pixel(arguments, pixels) <= _MOST_VALUES


def _values_a_pixel(arguments: dict[str, Any], pixels: int) -> float:
    if "size" in arguments:
        return math.prod(pair(arguments["size"], "size"))
    if "mask" in arguments:
        return matrix(arguments["mask"], "mask").size
    if "sigma_space" in arguments:
        return (8 * number(arguments["sigma_space"], "sigma_space") + 1) ** 2
    if "tile" in arguments:
        return pixels / math.prod(pair(arguments["tile"], "tile"))
    return 1
