"""The self-check of the exercise sheets.

Nothing is imported until it is used: the process that runs a student's code stays small.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from edulib.grading.selfcheck import check, practice_picture

__all__ = ["check", "practice_picture"]


def __getattr__(name: str) -> Any:
    if name in __all__:
        return getattr(import_module(f"{__name__}.selfcheck"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
