"""A worked solution's docstring gets its parameters from the method that it explains."""

import inspect
import re
from collections.abc import Callable
from importlib import import_module
from typing import Any

_ENTRY = re.compile(r"^- (\w+): .*(?:\n  .*)*", re.MULTILINE)
_AT = {"at": "- at: the (row, column) of the pixel to work out; by default the middle one."}


def with_parameters(solution: Callable[..., Any]) -> Callable[..., Any]:
    """The method is the first that the docstring names. Entries of the docstring's own prevail."""
    text = inspect.getdoc(solution) or ""
    if not (named := re.search(r"`(\w+)\.(\w+)`", text)):  # as under python -OO
        return solution
    method = getattr(import_module(f"edulib.{named[1]}"), named[2])
    entries = _AT | _entries(inspect.getdoc(method) or "") | _entries(text)
    listed = "\n".join(entries[name] for name in inspect.signature(solution).parameters)
    prose, prompt, example = _ENTRY.sub("", text).partition(">>>")
    solution.__doc__ = f"{prose.rstrip()}\n\n{listed}\n\n{prompt}{example}".rstrip()
    return solution


def _entries(docstring: str) -> dict[str, str]:
    return {entry[1]: entry[0] for entry in _ENTRY.finditer(docstring)}
