"""What is true of every expected result, and not of the student's. It needs no known cause."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from edulib.grading.diagnosis.patterns import Comparison
from edulib.grading.serialization import Array
from edulib.grading.verdict import number

# Whether it holds of a result, given the input if that has the same shape.
Property = Callable[[Array, Array | None], bool]


def _near(values: Array, wanted: object) -> bool:
    return bool(np.allclose(values, wanted, atol=1e-3))  # type: ignore[arg-type]


def _keeps_order(result: Array, image: Array | None) -> bool:
    if image is None:
        return False
    order = np.lexsort((result.ravel(), image.ravel()))
    steps, is_tie = np.diff(result.ravel()[order]), np.diff(image.ravel()[order]) == 0
    return bool(np.all(steps > -1e-3) and np.all(steps[is_tie] < 1e-3))


def _keeps_mean(result: Array, image: Array | None) -> bool:
    return image is not None and abs(result.mean() - image.mean()) < 0.6


def _is_square(result: Array) -> bool:
    return result.ndim == 2 and len(result) == result.shape[1] > 1


_PROPERTIES: dict[str, Property] = {
    "The values must add up to 1, and yours do not.": lambda g, _: _near(g.sum(), 1),
    "The result must be symmetric about its middle, and yours is not.": lambda g, _: (
        g.size > 2 and _near(g, np.flip(g))
    ),
    "The diagonal must hold ones, and yours does not.": lambda g, _: (
        _is_square(g) and _near(np.diag(g), 1)
    ),
    "Each row must have the length 1, and yours do not.": lambda g, _: (
        _is_square(g) and _near(np.linalg.norm(g, axis=1), 1)
    ),
    "Pixels of one level must come out alike, and a brighter one never darker. "
    "In your result they do not.": _keeps_order,
    "Every level of the result must occur in the input, and you make new ones.": lambda g, f: (
        f is not None and bool(np.isin(g, f).all())
    ),
    "The method keeps the picture's mean, and your function changes it.": _keeps_mean,
    "The result can never be negative, and yours is.": lambda g, _: g.min() > -1e-3,
    "The result must have negative values too, and yours has none.": lambda g, _: g.min() < -1e-3,
}


def broken_properties(found: Sequence[Comparison]) -> Iterator[str]:
    """The most telling first."""
    pictures = [one for one in found if one.yours.size > 3 and not np.iscomplexobj(one.expected)]
    if len(pictures) < 3 or not all(np.isfinite(one.yours).all() for one in pictures):
        return
    yield from _scale(pictures)
    for words, holds in _PROPERTIES.items():
        if all(holds(_as_returned(one), one.image) for one in pictures):
            broken = sum(not holds(one.yours.real, one.image) for one in pictures)
            if 2 * broken > len(pictures):
                yield words
    yield from _likeness([one for one in pictures if np.ptp(one.expected) > 0])


def _as_returned(one: Comparison) -> Array:
    return np.round(one.expected) if one.allowed > 0.5 else one.expected


def _scale(pictures: Sequence[Comparison]) -> Iterator[str]:
    ratios = [np.abs(one.yours).max() / max(np.abs(one.expected).max(), 1e-9) for one in pictures]
    if not 0.1 < np.median(ratios) < 10:
        one = pictures[int(np.argsort(ratios)[len(ratios) // 2])]
        yours, wanted = (
            f"{number(values.real.min())} to {number(values.real.max())}"
            for values in (one.yours, one.expected)
        )
        yield f"Your values are on another scale: in one case from {yours}, in place of {wanted}."


def _likeness(pictures: Sequence[Comparison]) -> Iterator[str]:
    """What a straight line through your values and the right ones shows, in every case."""
    fits = [_fit(one.yours.real, one.expected) for one in pictures]
    if len(fits) < 3:
        return
    if max(likeness for likeness, _ in fits) < -0.8:
        yield "Your result is bright where the right one is dark: look for a wrong sign."
    if all(likeness > 0.999 and abs(slope - 1) > 0.1 for likeness, slope in fits):
        yield "The pattern is right, but not its scale: look at the last steps."
    if all(one.image is not None for one in pictures):
        changes = [_fit(one.yours.real - one.image, one.expected - one.image) for one in pictures]
        if max(likeness for likeness, _ in changes) < -0.5:
            yield "You change the picture in the opposite direction: look for a wrong sign."
        elif min(likeness for likeness, _ in changes) > 0.7:
            strengths = [strength for _, strength in changes]
            if min(strengths) > 1.1 or max(strengths) < 0.9:
                how = "strongly" if strengths[0] > 1 else "weakly"
                yield f"You change the picture in the right direction, but too {how}."


def _fit(yours: Array, wanted: Array) -> tuple[float, float]:
    """The correlation, and the slope of yours against the wanted values."""
    a, b = (values.ravel() - values.mean() for values in (yours, wanted))
    return float(a @ b / max(np.sqrt((a @ a) * (b @ b)), 1e-12)), float(a @ b / max(b @ b, 1e-12))
