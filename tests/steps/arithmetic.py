"""Redoing the arithmetic that a working prints, as a suspicious student would."""

import cmath
import itertools
import re

import pytest

FUNCTIONS = {"ln": cmath.log, "exp": cmath.exp, "sqrt": cmath.sqrt, "max": max}
RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")


def value_of(side):
    """What one side of an equation comes to, or None if it holds symbols."""
    code = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: "**" + power[0].translate(RAISED), side)
    code = re.sub(r"(ln |√)([\d.]+)", r"\1(\2)", code).replace("√", "sqrt")
    code = re.sub(r"(?<![\d.])j", "1j", code).replace("·", "*").replace("^", "**")
    if "..." in code or not re.fullmatch(r"(?:[-+*/(), \d.j]|ln|exp|sqrt|max)+", code):
        return None
    return eval(code.replace(")(", ")*("), {"__builtins__": {}}, FUNCTIONS)


def check_equations(text):
    """Assert that the numeric sides of each displayed equation agree; return how many did."""
    checked = 0
    for line in re.findall(r"^    (\S.* [=≈] .*)$", text, re.M):
        if "[" in line or "  =  " in line:  # grids and matrices
            continue
        for equation in line.split("   "):
            sides = [value_of(side) for side in re.split(" [=≈] ", equation.split(" → ")[0])]
            # Where a side holds rounded numbers, it can be only nearly right.
            slack = {"rel": 0.01, "abs": 0.03} if "." in equation or "≈" in equation else {}
            for left, right in itertools.pairwise(side for side in sides if side is not None):
                assert left == pytest.approx(right, **slack), equation
                checked += 1
    return checked
