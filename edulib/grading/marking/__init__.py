"""Marking a class. Reached through `edulib grade` and `edulib gradescope`.

`classes` runs the whole: `submissions` finds the work, `workers` shares it out, `marker` marks one
student, and `output` writes the results. For one notebook, `programs` picks the code that each
answer needs and `runner` runs it in a `sandbox`, whose far side is the package `confined`.
"""

__all__: list[str] = []
