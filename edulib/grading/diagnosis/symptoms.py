"""Faults that show in a function's results whatever else is wrong, and what an exception means."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from edulib.grading.attempts import Outcome, Raised
from edulib.grading.compare import SLACK, is_whole, numbers
from edulib.grading.serialization import Array
from edulib.grading.sheets import Case, Exercise

# Yours, the expected result, and the input if that has the same shape.
Triple = tuple[Array, Array, Array | None]


def symptoms(exercise: Exercise, outcomes: Sequence[Outcome]) -> Iterator[str]:
    """The kinds of fault that the results bear out in every case that returns a picture."""
    both = [
        (numbers(outcome.value), numbers(case.expected), case.arguments[0])
        for case, outcome in zip(exercise.cases, outcomes, strict=True)
        if isinstance(outcome.value, np.ndarray) and isinstance(case.expected, np.ndarray)
        if outcome.value.size and outcome.value.ndim == case.expected.ndim
    ]
    if len(both) < 2:
        return
    if all(_is_cropped(yours, wanted, image) for yours, wanted, image in both):
        yield "border_lost"
    if any(np.iscomplexobj(wanted) for _, wanted, _ in both):
        return
    if any(np.abs(yours.imag).max() > SLACK for yours, _, _ in both):
        yield "complex_result"
        return
    found = [
        (yours.real, wanted, image if np.shape(image) == yours.shape else None)
        for yours, wanted, image in both
        if np.isfinite(yours).all() and (yours.size == 1 or np.ptp(yours.real) > 0)
    ]
    if len(found) > 1:
        yield from _of_values(found, wants_levels=exercise.cases[0].unrounded is not None)
        yield from _of_borders([each for each in found if each[0].shape == each[1].shape])


def _is_cropped(yours: Array, wanted: Array, image: object) -> bool:
    is_picture = wanted.ndim == 2 and getattr(image, "shape", None) == wanted.shape
    return is_picture and yours.size < wanted.size and all(np.less_equal(yours.shape, wanted.shape))


def _of_values(found: list[Triple], wants_levels: bool) -> Iterator[str]:
    yours = np.concatenate([each[0].ravel() for each in found])
    wanted = np.concatenate([each[1].ravel() for each in found])
    is_picture = all(each[0].size > 3 for each in found)
    if is_picture and _always_spans(found) and not _mostly_spans(found):
        yield "rescaled"
    elif not wants_levels and _is_clipped(yours, wanted):
        yield "clipped"
    is_stepped = bool(is_whole(yours).all())
    if wants_levels and not is_stepped and np.ptp(yours) > 1:
        yield "not_rounded"
    is_telling = np.unique(yours).size > 2 and np.abs(yours).max() < 1e6
    if not wants_levels and is_stepped and is_telling and np.mean(is_whole(wanted)) < 0.7:
        yield "whole_numbers"


def _is_clipped(yours: Array, wanted: Array) -> bool:
    is_within = wanted.max() > 256 and yours.max() == 255 and yours.min() >= 0
    at_top = yours == 255
    return bool(is_within and at_top.sum() > 3 and at_top.mean() > 0.5 * np.mean(wanted > 255))


def _spans(values: Array) -> bool:
    top = values.max()
    is_unit = abs(top - 1) < 1e-6 and values.min() == 0  # A bell's peak is 1 without any rescaling.
    return bool(abs(top - 255) < 1e-3 or top == 254 or is_unit)


def _always_spans(found: list[Triple]) -> bool:
    """Whether the maximum is always full scale, and not by clipping: few pixels reach it."""
    pictures = [yours for yours, _, _ in found]
    at_top = np.median([np.sum(picture == picture.max()) for picture in pictures])
    return len(pictures) > 2 and all(map(_spans, pictures)) and at_top <= 2


def _mostly_spans(found: list[Triple]) -> bool:
    tops = [wanted.max() for _, wanted, _ in found]
    return sum(top < 240 and not 0.95 < top < 1.05 for top in tops) == 0 or all(
        _spans(wanted) for _, wanted, _ in found
    )


_EDGES = (np.s_[0], np.s_[-1], np.s_[:, 0], np.s_[:, -1])


def _of_borders(found: list[Triple]) -> Iterator[str]:
    """A whole edge that stays as it was made, in every case, while the inside does not."""
    pictures = [(yours, wanted, image) for yours, wanted, image in found if yours.ndim == 2]
    for kind in ("border_blank", "border_untouched"):
        starts = [
            (yours == start, np.abs(wanted - start) > 1)
            for yours, wanted, image in pictures
            if image is not None
            for start in [image if kind == "border_untouched" else 0]
        ]
        stuck = [
            edge
            for edge in _EDGES
            if sum(due[edge].sum() for _, due in starts) >= 8
            and np.mean([same[edge].all() for same, _ in starts]) > 0.7
        ]
        inside = [same[1:-1, 1:-1].mean() for same, _ in starts if min(same.shape) > 2]
        if len(stuck) >= 2 and inside and min(inside) < 0.6:
            yield kind
            return


def _traits(case: Case, names: Sequence[str]) -> dict[str, bool]:
    traits = {}
    for name, value in zip(names, case.arguments, strict=False):
        if isinstance(value, np.ndarray) and value.ndim > 1 and value.size:
            traits[f"`{name}` is not square"] = value.shape[0] != value.shape[1]
            traits[f"`{name}` has more rows than columns"] = value.shape[0] > value.shape[1]
            traits[f"`{name}` has more columns than rows"] = value.shape[0] < value.shape[1]
            traits[f"`{name}` has a side of odd length"] = any(n % 2 for n in value.shape[:2])
            if name != names[0] and value.dtype != np.uint8:
                traits[f"`{name}` is not 3×3"] = value.shape[:2] != (3, 3)
            traits[f"`{name}` has other than three bands"] = value.shape[2:] not in ((), (3,))
            traits[f"`{name}` has one level only"] = bool(value.min() == value.max())
            traits[f"`{name}` holds the level 255"] = bool(np.any(value == 255))
            traits[f"`{name}` holds the level 0"] = bool(np.any(value == 0))
        elif isinstance(value, np.ndarray) and value.ndim == 1:
            traits |= {f"`{name}` has other than {n} entries": len(value) != n for n in (8, 256)}
        elif isinstance(value, int | float):
            traits[f"`{name}` is 0"] = value == 0
            traits |= {f"`{name}` is not {n}": value != n for n in (1, 3, 8, 256)}
    return traits


def when(exercise: Exercise, fails: Sequence[bool]) -> str:
    """What sets the cases that fail apart from all the others, if one simple thing does."""
    if all(fails) or not any(fails):
        return ""
    traits = [_traits(case, exercise.parameters) for case in exercise.cases]
    fitting = [t for t in traits[0] if [each.get(t) for each in traits] == list(fails)]
    if list(fails).count(False) < 2:  # Much is true of all cases but one.
        fitting = [trait for trait in fitting if trait.endswith("is not square")]
    if list(fails).count(True) < 2:  # And much is true of a single one.
        fitting = [trait for trait in fitting if trait.endswith(("is 0", "one level only"))]
    return ", and ".join(fitting[:2])


_MEANINGS = [
    ("EndlessLoop", "The test that should end this loop is never met."),
    (
        r"OverflowError.*out of bounds for uint8",
        "A `uint8` has no numbers below 0 or above 255: either that number is wrong, or the array "
        "needs a wider type.",
    ),
    (
        r"IndexError: index (\S+) is out of bounds for axis (\d) with size (\d+)",
        "The index {0} lies outside an array that has {2} entries along axis {1}, counted from 0.",
    ),
    (r"IndexError: (only integers|arrays used as)", "An index must be of an integer type."),
    (r"IndexError: .*out of range", "An index lies beyond the end of a list."),
    (r"slice indices must be|interpreted as an integer", "`/` gives a float, even for 4 / 2."),
    (
        r"broadcast.*\(([\d, ]+)\)\D*\(([\d, ]+)\)",
        "Two arrays that must have one shape do not: one is ({0}), and the other ({1}). If one "
        "is a window, check its height and its width, and that it does not reach beyond the edge.",
    ),
    (r"NaN|ZeroDivisionError", "Something is divided by zero, or is the mean of no pixels."),
    (r"zero-size array|empty sequence", "A window or a selection of pixels is empty."),
    (
        r"Cannot cast ufunc",
        "`+=` and its kin keep the type of the array, which cannot hold the result.",
    ),
    (
        r"truth value of an array",
        "`if`, `and`, `or`, `min` and `max` take one value, not an array.",
    ),
    (r"NameError", "That name is misspelled, or its cell has not been run."),
    (r"positional argument", "Keep the parameters that the statement gives the function."),
]


def meaning(error: Raised) -> str:
    """What an exception says, in plain words."""
    for pattern, words in _MEANINGS:
        if found := re.search(pattern, f"{error.kind}: {error.text[:300]}"):
            return words.format(*found.groups())
    return ""
