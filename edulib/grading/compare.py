"""Whether a result holds the right values, in whatever numeric type and to single precision."""

from collections.abc import Callable

import numpy as np

from edulib.grading.serialization import Array, stacked
from edulib.grading.sheets import Case, Result, Rules

# (yours, reference, tolerance) -> where they agree
Test = Callable[[Array, Array, float], Array]

SIGN_AXES = {"rows": (-1,), "bands": (0, 1), "whole": None}
# How far single precision or a small epsilon may move a value before it is rounded.
SLACK = 0.01


def numbers(array: Array) -> Array:
    """In double precision, where differences neither wrap around nor overflow."""
    return array.astype(complex if array.dtype.kind == "c" else float)


def tolerance(reference: Array, rules: Rules) -> float:
    if rules.tolerance is not None:
        return rules.tolerance
    if reference.dtype.kind in "biu":
        return SLACK
    return 1e-4 * float(np.abs(reference[np.isfinite(reference)]).max(initial=1))


def close(yours: Array, reference: Array, allowed: float) -> Array:
    return np.abs(yours - reference) <= allowed


def is_whole(values: Array) -> Array:
    return np.abs(values - np.round(values)) <= 1e-3


def rounded(yours: Array, reference: Array, allowed: float) -> Array:
    """A nearest whole number: at an exact half, either one."""
    return is_whole(yours) & close(yours, reference, 0.5 + SLACK)


def pair_up(yours: object, reference: Result, rules: Rules) -> list[tuple[Array, Array]] | None:
    """Each part of the result, as numbers, beside its reference. None if their shapes differ."""
    if not isinstance(reference, tuple):
        yours = stacked(yours)
    elif isinstance(yours, np.ndarray) and yours.shape[:1] == (len(reference),):
        yours = tuple(map(np.asarray, yours))
    if isinstance(reference, str) or not isinstance(yours, np.ndarray | tuple):
        return None
    wanted = reference if isinstance(reference, tuple) else (reference,)
    given = yours if isinstance(yours, tuple) else (yours,)
    if len(given) != len(wanted):
        return None
    pairs = []
    for mine, theirs in zip(given, wanted, strict=True):
        if mine.shape != theirs.shape and not (theirs.ndim == 0 and mine.size == 1):
            return None
        pairs.append((_signed_like(numbers(mine).reshape(theirs.shape), theirs, rules), theirs))
    return pairs


def _signed_like(yours: Array, reference: Array, rules: Rules) -> Array:
    if rules.either_sign is None or (rules.either_sign != "whole" and reference.ndim < 2):
        return yours
    overlap = np.sum((yours * reference).real, axis=SIGN_AXES[rules.either_sign], keepdims=True)
    return np.where(overlap < 0, -yours, yours)


def agrees(yours: object, reference: Result, rules: Rules, test: Test = close) -> bool:
    if isinstance(reference, str):
        return isinstance(yours, str) and yours.strip().lower() == reference.lower()
    pairs = pair_up(yours, reference, rules)
    return pairs is not None and all(
        test(mine, numbers(theirs), tolerance(theirs, rules)).all() for mine, theirs in pairs
    )


def standard(case: Case) -> tuple[Result, Test]:
    """What a right answer is held against, and by which test."""
    return (case.expected, close) if case.unrounded is None else (case.unrounded, rounded)


def is_right(yours: object, case: Case, rules: Rules) -> bool:
    reference, test = standard(case)
    return agrees(yours, reference, rules, test)


def wrong_entries(yours: object, case: Case, rules: Rules) -> list[Array] | None:
    """For each part of the result, where it is wrong. None if the shapes differ."""
    reference, test = standard(case)
    pairs = pair_up(yours, reference, rules)
    if pairs is None:
        return None
    return [
        np.asarray(~test(mine, numbers(theirs), tolerance(theirs, rules))) for mine, theirs in pairs
    ]
