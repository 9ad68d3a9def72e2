"""A function's real source, so that a lecture never holds a copy that can drift."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any

from edulib._fast import has_twin
from edulib.display.figure import emit


def source(*functions: Callable[..., Any]) -> None:
    """Show the source of one or more `functions`, highlighted, and say which have a twin."""
    try:
        code = "\n\n".join(textwrap.dedent(inspect.getsource(each)) for each in functions)
    except (TypeError, OSError):
        raise TypeError(
            "source needs a function written in Python, not called: source(point.log)."
        ) from None
    code = code.replace("@takes_pictures\n", "")  # it says nothing about the algorithm
    twinned = " and ".join(f"`{each.__name__}`" for each in functions if has_twin(each))
    note = f"\nOn large pictures, a quicker twin of {twinned} gives the same result."
    note = note if twinned else ""
    # A Markdown code block is highlighted by each front end, in its own light or dark theme.
    emit(code + note, {"text/markdown": f"````python\n{code}````{note}"})
