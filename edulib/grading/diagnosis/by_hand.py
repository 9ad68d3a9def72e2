"""Judging answers worked on paper. The feedback says where they are wrong, never what is right."""

from collections.abc import Iterator

import numpy as np

from edulib import images
from edulib.grading.attempts import Outcome
from edulib.grading.compare import close, numbers, pair_up, tolerance, wrong_entries
from edulib.grading.serialization import Array, stacked
from edulib.grading.sheets import Exercise, Mistake, letters
from edulib.grading.verdict import (
    ShownCase,
    ShownValue,
    Verdict,
    listed,
    pending,
    right,
    shape_of,
    wrong,
)
from edulib.steps.homework.diagnosis import diagnose


def read_table(value: object) -> Array:
    """Numbers from an array, or from text as people type it."""
    if isinstance(value, str):
        return np.squeeze(images.parse(value))
    if isinstance(table := stacked(value), np.ndarray):
        return np.squeeze(table)
    raise ValueError("Give a number, a list of numbers, or rows of equal length, with no gaps.")


def judge_table(exercise: Exercise, outcomes: list[Outcome]) -> Verdict:
    (case,) = exercise.cases
    expected = np.asarray(case.expected)
    try:
        yours = read_table(outcomes[0].value)
    except ValueError as error:
        return wrong(exercise, 0, f"Your answer could not be read. {error}", see="")
    found = wrong_entries(yours, case, exercise.rules)
    marked = found[0] if found else None
    if marked is not None and not marked.any():
        return right(exercise, "Right." if yours.size == 1 else "Every entry is right.")

    # Where the entries can only be 0 or 1, to say which are wrong is to give the answer.
    is_binary = set(np.unique(expected).tolist()) == {0, 1}
    is_guess = np.unique(yours).size == 1
    share = 0.0 if marked is None or is_guess else float(np.mean(~marked))
    causes = _mistakes(exercise, yours)
    where, mistake, hint = diagnose(
        yours, expected, marked, causes, exercise.rules.labels, count_only=is_binary
    )
    where = where or _other_shape(yours, expected)
    is_shown = marked is not None and yours.size > 1 and not is_binary
    shown_case = ShownCase(shown_values=[ShownValue("yours", yours, marked)] if is_shown else [])
    if mistake is None:
        return wrong(exercise, share, f"{where} {hint}".strip(), shown_case=shown_case)
    return wrong(
        exercise,
        max(share, mistake.credit),
        f"{where} The likely cause: {mistake.message}",
        mistake=mistake.name,
        cause=mistake.message,
        see=mistake.see,
        shown_case=shown_case,
    )


def _mistakes(exercise: Exercise, yours: Array) -> Iterator[tuple[Mistake, Array]]:
    """Each known mistake, with the entries of `yours` that it does not give."""
    rules = exercise.rules
    for mistake in exercise.mistakes:
        if isinstance(mistake.results[0], np.ndarray | tuple | str):
            for mine, theirs in pair_up(yours, read_table(mistake.results[0]), rules) or ():
                yield mistake, np.asarray(~close(mine, numbers(theirs), tolerance(theirs, rules)))


def judge_form(exercise: Exercise, outcomes: list[Outcome]) -> Verdict:
    """All that can be said where the right answer is withheld: whether it can be marked."""
    value, form = outcomes[0].value, exercise.cases[0].expected
    if exercise.kind == "choice":
        fault = _fault_in_letters(letters(value), letters(form))
    else:
        try:
            yours = read_table(value)
            fault = "" if yours.shape == np.shape(form) else _other_shape(yours, form)
        except ValueError as error:
            fault = f"Your answer could not be read. {error}"
    if fault:
        return wrong(exercise, 0, fault, see="")
    message = "Your answer has the right form. Whether it is right, you learn after handing in."
    return pending(exercise, message)


def _other_shape(yours: Array, expected: object) -> str:
    return f"You gave {shape_of(yours)}, but {shape_of(expected)} is asked for."


def _fault_in_letters(chosen: set[str], options: set[str]) -> str:
    if chosen and chosen <= options:
        return ""
    named = listed(sorted(options))
    return f"Answer with a letter, or several, in quotes. The options are {named}."


def judge_choice(exercise: Exercise, outcomes: list[Outcome]) -> Verdict:
    chosen, correct = letters(outcomes[0].value), letters(exercise.cases[0].expected)
    faults = {str(mistake.results[0]): mistake for mistake in exercise.mistakes}
    if message := _fault_in_letters(chosen, correct | set(faults)):
        return wrong(exercise, 0, message, see="")
    if chosen == correct:
        return right(exercise, "Right.")
    slips = sorted(chosen - correct)
    if not slips:
        message = "What you chose is right, but it is not all that is right."
        return wrong(exercise, len(chosen) / len(correct), message)
    # Choosing everything must earn nothing, however many of the options are right.
    share = max(
        0.0, len(chosen & correct) / len(correct) - len(slips) / min(len(faults), len(correct))
    )
    first = faults[slips[0]]
    message = " ".join(f"Not ({letter}). {faults[letter].message}" for letter in slips)
    return wrong(exercise, share, message, mistake=first.name, cause=first.message)
