"""Shift+Tab answers a question about any parameter. The methods have a stricter test."""

import dataclasses
import inspect
import re

import pytest

from edulib import display, grading, images, practice, reference, steps

CALLED_BY_USERS = {
    f"{module.__name__}.{name}": each
    for module in (display, grading, images, practice, reference, steps)
    for name in module.__all__
    if callable(each := getattr(module, name))
    and not dataclasses.is_dataclass(each)
    and each is not steps.Working
}


@pytest.mark.parametrize("function", CALLED_BY_USERS.values(), ids=CALLED_BY_USERS)
def test_the_docstring_names_every_parameter(function):
    named = re.findall(r"(?:`|^- )(\w+)", inspect.getdoc(function), re.MULTILINE)
    assert set(inspect.signature(function).parameters) <= set(named)


def test_a_worked_solution_has_its_methods_words_and_its_own():
    assert "\n- gamma: γ, the exponent, above 0.\n- c: " in steps.power_law.__doc__
    assert "rounded" not in steps.power_law.__doc__
    assert steps.median.__doc__.endswith("by default the middle one.")
    assert re.findall(r"- at: .*", steps.pca.__doc__)[0].endswith("by default the first.")
