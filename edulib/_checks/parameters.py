"""A call's arguments by name. `inspect`'s `bind` is so slow that a point transform shows it."""

import inspect
from collections.abc import Callable
from typing import Any


class Parameters:
    """Those of a method, which takes no *args or **kwargs."""

    def __init__(self, method: Callable[..., Any]) -> None:
        every = inspect.signature(method).parameters.values()
        self.defaults = {each.name: each.default for each in every}
        self._positional = [each.name for each in every if each.kind is each.POSITIONAL_OR_KEYWORD]
        self._required = {each.name for each in every if each.default is each.empty}

    def given(self, args: tuple[Any, ...], kwargs: dict[str, Any]) -> dict[str, Any] | None:
        """The arguments of a call, or None if Python would refuse it."""
        given = dict(zip(self._positional, args, strict=False), **kwargs)
        is_known = self._required <= given.keys() <= self.defaults.keys()
        return given if is_known and len(given) == len(args) + len(kwargs) else None
