"""Naming a mistake by what a function does: its results must fit in every case.

A mistake has three layers that combine freely. The method may be one of the exercise's known wrong
ways. A stage may follow that does not belong there, such as rescaling for display. And the last
step may be a slip that any exercise invites, such as cutting off the fraction.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeGuard

import numpy as np

from edulib.grading.attempts import Outcome, Raised
from edulib.grading.compare import SLACK, Test, agrees, close, is_whole, rounded, standard
from edulib.grading.serialization import Array
from edulib.grading.sheets import Case, Exercise, Mistake, Result


@dataclass(frozen=True)
class Slip:
    """A wrong last step. `clause` completes "Your values are right except that ..."."""

    name: str
    test: Test
    clause: str
    advice: str


@dataclass(frozen=True)
class Finding:
    """`cases` are the positions of the failed cases that bear it out."""

    mistake: Mistake | None
    slip: Slip | None
    cases: list[int]
    stage: "Stage | None" = None

    @property
    def names(self) -> set[str]:
        return {layer.name for layer in (self.mistake, self.slip, self.stage) if layer}


@dataclass(frozen=True)
class Stage:
    """What was done to the result, by the name of that kind of fault."""

    name: str
    apply: Callable[[Array], Array]


def _stretched(values: Array) -> Array:
    return np.asarray((values - values.min()) / np.ptp(values))


_STAGES = [
    Stage("made_absolute", np.abs),
    Stage("rescaled", lambda values: 255 * _stretched(values)),
    Stage("rescaled", _stretched),
    Stage("rescaled", lambda values: 255 * values / values.max()),
    Stage("rescaled", lambda values: values / values.max()),
    Stage("rescaled", lambda values: 255 * _stretched(np.abs(values))),
    Stage("inverse_unscaled", lambda values: values * values.size),
    Stage("inverse_unscaled", lambda values: values * 4 * values.size),
]


def _truncated(yours: Array, reference: Array, allowed: float) -> Array:
    low, high = (np.trunc(reference.real + nudge) for nudge in (-SLACK, SLACK))
    return close(yours, low, SLACK) | close(yours, high, SLACK)


def _clipped(yours: Array, reference: Array, allowed: float) -> Array:
    inside = np.clip(reference.real, 0, 255)
    fits = [test(yours, inside, allowed) for test in (close, rounded, _truncated)]
    return max(fits, key=np.sum)


def _unwrapped(yours: Array, reference: Array) -> Array:
    """The values nearest to the reference that a uint8 would store as yours."""
    turns = np.round((reference - yours).real / 256)
    return yours + 256 * turns * (np.abs(yours - 127.5) <= 127.5)


def _wrapped(yours: Array, reference: Array, allowed: float) -> Array:
    fits = [
        test(_unwrapped(yours, reference), reference, allowed) for test in (rounded, _truncated)
    ]
    return max(fits, key=np.sum)


def _rounded_up(yours: Array, reference: Array, allowed: float) -> Array:
    return is_whole(yours) & close(yours, reference + 0.5, 0.5 + SLACK)


_DROPS = "Converting to an integer type drops the fraction."
_FLOATS = "The statement asks for the values as they come, in floating point."
_SLIPS_OF_LEVELS = [
    Slip("truncated", _truncated, "they are cut off where they should be rounded", _DROPS),
    Slip("not_rounded", close, "they are not rounded", "A gray level is a whole number."),
    Slip("rounded_up", _rounded_up, "they are always rounded up", "Take the nearest level."),
]
_SLIPS_OF_FLOATS = [
    Slip(
        "truncated",
        _truncated,
        "their fractions are cut off",
        "`int` does that, and so does an array of integers, such as one made like the image.",
    ),
    Slip("rounded", rounded, "they are rounded to whole numbers", _FLOATS),
    Slip("clipped", _clipped, "they are clipped to 0..255", "The statement asks for no clipping."),
    Slip(
        "wrapped",
        _wrapped,
        "they are stored as uint8",
        "That type holds no fractions, and wraps around below 0 and above 255.",
    ),
]


def recognize(
    exercise: Exercise, outcomes: list[Outcome], passed: list[bool], with_stages: bool = True
) -> Finding | None:
    """The simplest explanation that fits: a known mistake, else a slip, else one with the other."""
    slips = _SLIPS_OF_FLOATS if exercise.cases[0].unrounded is None else _SLIPS_OF_LEVELS
    mistakes = exercise.mistakes
    candidates: list[tuple[Mistake | None, Slip | None, Stage | None]] = [
        *((mistake, None, None) for mistake in mistakes),
        *((None, slip, None) for slip in slips),
        *((mistake, slip, None) for mistake in mistakes for slip in slips),
    ]
    returned = [not isinstance(outcome.value, Raised) for outcome in outcomes]
    partial = None
    for mistake, slip, stage in candidates:
        if cases := _support(exercise, outcomes, passed, mistake, slip, stage):
            if all(passed[at] or at in cases or not ran for at, ran in enumerate(returned)):
                return Finding(mistake, slip, cases, stage)
            # It foresees nothing for some cases, so one that does is better.
            partial = partial or Finding(mistake, slip, cases, stage)
    if partial:
        return partial
    for mistake in (None, *mistakes) if with_stages else ():
        for stage in _stages_like(exercise, outcomes, mistake):
            for slip in (None, *slips):
                if cases := _support(exercise, outcomes, passed, mistake, slip, stage):
                    return Finding(mistake, slip, cases, stage)
    return None


def _stages_like(exercise: Exercise, outcomes: list[Outcome], way: Mistake | None) -> list[Stage]:
    """A quick look at one picture, which spares most of the combinations."""
    for index, (case, outcome) in enumerate(zip(exercise.cases, outcomes, strict=True)):
        result, yours = way.results[index] if way else standard(case)[0], outcome.value
        if _is_picture(result) and isinstance(yours, np.ndarray) and yours.shape == result.shape:
            near = 1.01 + 1e-3 * np.abs(yours)
            return [s for s in _STAGES if np.median(abs(yours - s.apply(result / 1)) - near) < 0]
    return []


def _is_picture(result: object) -> TypeGuard[Array]:
    return isinstance(result, np.ndarray) and result.size > 3 and result.dtype.kind in "iuf"


def predicts(finding: Finding | None, exercise: Exercise, index: int, outcome: Outcome) -> bool:
    """Whether one case comes out as the finding foresees, or without a finding, right."""
    finding = finding or Finding(None, None, [])
    case, known = exercise.cases[index], finding.mistake
    twins = [m for m in exercise.mistakes if m.name == known.name] if known else [None]
    for mistake in twins:
        predicted = _predicted(case, index, mistake, finding.stage)
        if isinstance(predicted, Raised) and isinstance(outcome.value, Raised):
            return True
        if predicted is not None and not isinstance(predicted, Raised):
            test = _test(case, predicted, finding.slip)
            test = _whatever_the_signs(test) if exercise.rules.either_sign else test
            if agrees(outcome.value, predicted, exercise.rules, test):
                return True
    return False


def _predicted(
    case: Case, index: int, mistake: Mistake | None, stage: Stage | None
) -> Result | Raised | None:
    predicted = mistake.results[index] if mistake else standard(case)[0]
    if stage is None or isinstance(predicted, Raised):
        return predicted
    if not _is_picture(predicted) or (stage.name == "rescaled" and np.ptp(predicted) < SLACK):
        return None
    return stage.apply(predicted.astype(float))


def _support(
    exercise: Exercise,
    outcomes: list[Outcome],
    passed: list[bool],
    mistake: Mistake | None,
    slip: Slip | None,
    stage: Stage | None,
) -> list[int]:
    """The failed cases that the explanation predicts, or none if any case speaks against it."""
    support = []
    for index, (case, outcome) in enumerate(zip(exercise.cases, outcomes, strict=True)):
        predicted = _predicted(case, index, mistake, stage)
        yours = outcome.value
        if passed[index] and not mistake and not stage:
            continue  # a result's type may depend on the data, so a slip need not show everywhere
        if isinstance(predicted, Raised):
            if passed[index]:
                return []
            if isinstance(yours, Raised) and yours.kind == predicted.kind:
                support.append(index)
        elif isinstance(yours, Raised):
            # A NaN that the mistake predicts may surface as the error of `quantize` or of `int`.
            has_nan = isinstance(predicted, np.ndarray) and not np.isfinite(predicted).all()
            if has_nan and not slip and "NaN" in yours.text:
                support.append(index)
        elif predicted is not None:
            test = _test(case, predicted, slip)
            if mistake and exercise.rules.either_sign:
                test = _whatever_the_signs(test)
            if not agrees(yours, predicted, exercise.rules, test):
                return []
            if not passed[index]:
                support.append(index)
    values = [outcomes[index].value for index in support]
    if all(isinstance(value, Raised) for value in values):
        # Many things raise the same exception: it tells only where all the rest is right.
        return support if any(passed) and len(support) == passed.count(False) else []
    if slip and all(_is_flat(value) for value in values):
        return []  # any small values, cut off, are all zeros
    if slip and slip.name in ("clipped", "wrapped"):
        results = [_predicted(exercise.cases[index], index, mistake, stage) for index in support]
        return support if any(map(_leaves_8_bits, results)) else []
    return support


def _leaves_8_bits(result: object) -> bool:
    if isinstance(result, tuple):
        return any(map(_leaves_8_bits, result))
    return isinstance(result, np.ndarray) and bool(np.any(np.abs(result.real - 127.5) > 127.5))


def _whatever_the_signs(test: Test) -> Test:
    """A mistake such as transposing moves the free signs to where no row can be flipped back."""
    return lambda yours, reference, allowed: test(np.abs(yours), np.abs(reference), allowed)


def _is_flat(value: object) -> bool:
    return isinstance(value, np.ndarray) and value.size > 1 and bool(np.all(value == value.flat[0]))


def _test(case: Case, predicted: Result, slip: Slip | None) -> Test:
    # Where levels are asked for, a mistake that gives floats stands for them before rounding.
    first = predicted[0] if isinstance(predicted, tuple) else predicted
    to_round = case.unrounded is not None and np.asarray(first).dtype.kind == "f"
    last_step = slip.test if slip else rounded if to_round else close

    def test(yours: Array, reference: Array, allowed: float) -> Array:
        fits = last_step(yours, reference, allowed)
        if to_round and np.any(np.abs(reference - 127.5) > 127.5):
            fits |= last_step(yours, np.clip(reference, 0, 255), allowed)
            fits |= last_step(_unwrapped(yours, reference), reference, allowed)
            fits |= np.isfinite(reference) & (np.abs(reference) > 2**31)  # casts to anything
        # Just where a rounding error turns into NaN varies with the order of the sums.
        if not np.isfinite(reference).all() and not np.isfinite(yours).all():
            return fits | ~np.isfinite(reference) | ~np.isfinite(yours)
        return fits

    return test
