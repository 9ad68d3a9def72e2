"""A mock exam: several problems at once, with no help until they are handed in."""

import secrets
from html import escape
from itertools import cycle, islice
from typing import Any

import ipywidgets as widgets

from edulib._checks import whole
from edulib.display.explorers.live import present
from edulib.practice.catalog import kinds
from edulib.practice.dice import Dice
from edulib.practice.problems import Problem, problem
from edulib.practice.progress import FILE_NAME, Place, Progress
from edulib.practice.training import LOOK, said, worked_solution
from edulib.steps.typesetting.numbers import listed, number
from edulib.steps.typesetting.web_page import to_html

_MARKS = 4
_MOST_PROBLEMS = 40


def exam(
    *topics: str | int, problems: int = 6, seed: int | None = None, progress: Place = FILE_NAME
) -> None:
    """Set a mock exam on these `topics` (see `kinds`), or on all. The marks come at the end.

    - problems: how many to set.
    - seed: the same number sets the same exam; None sets a new one.
    - progress: the file in which what goes wrong is noted for the `trainer`, or None for no file.
    """
    count = whole(problems, "problems", 1, _MOST_PROBLEMS)
    seed = secrets.randbelow(10**6) if seed is None else whole(seed, "seed", low=0)
    sitting = _Sitting(kinds(*topics), count, seed, Progress(progress))
    still = f"Run this cell to sit a mock exam of {count} problems."
    present(sitting.widget, LOOK + to_html(f"*{still}*"), still)


class _Sitting:
    def __init__(self, offered: list[str], count: int, seed: int, progress: Progress) -> None:
        dice, self._progress = Dice("exam", seed), progress
        chosen = sorted(islice(cycle(dice.shuffled(offered)), count), key=offered.index)
        self.problems = [problem(kind, dice.integer(0, 10**6)) for kind in chosen]
        self.answers = [_answer_box(n, each) for n, each in enumerate(self.problems, start=1)]
        self.feedback = [widgets.HTML() for _ in self.problems]
        self.hand_in = widgets.Button(description="Hand in", button_style="primary")
        self.marks, self._was_reminded = widgets.HTML(), False
        title = f"**Mock exam** (seed {seed}): {count} problems of {_MARKS} marks each."
        parts = [widgets.HTML(LOOK, layout={"display": "none"}), widgets.HTML(to_html(title))]
        for n, each in enumerate(self.problems):
            question = f"**Problem {n + 1}: {each.title}**\n\n{each.to_markdown()}"
            parts += [widgets.HTML(to_html(question)), self.answers[n], self.feedback[n]]
        self.widget = widgets.VBox([*parts, self.hand_in, self.marks])
        self.widget.add_class("edulib-practice").add_class("edulib-exam")
        self.hand_in.on_click(self._mark)

    def _mark(self, _: Any) -> None:
        if self.hand_in.disabled:  # A double click arrives as two.
            return
        empty = [n for n, box in enumerate(self.answers, start=1) if not box.value.strip()]
        if empty and not self._was_reminded:
            self._was_reminded = True
            self.marks.value = said(f"Not answered yet: {listed(empty)}. Click again to hand in.")
            return
        self.hand_in.disabled, earned, missed = True, [], []
        for posed, box, feedback in zip(self.problems, self.answers, self.feedback, strict=True):
            found, share = posed._judged(box.value)
            box.disabled = True
            earned.append(int(2 * _MARKS * share) / 2)
            missed += [] if found.correct else [posed.title]
            self._progress.record(posed.kind, found.correct)
            feedback.value = (
                said(f"{number(earned[-1])} of {_MARKS} marks. {found.message}", found.correct)
                + f"<details><summary>Worked solution</summary>{worked_solution(posed)}</details>"
            )
        total = f"{number(sum(earned))} of {_MARKS * len(earned)} marks."
        each = f"Problem by problem: {', '.join(map(number, earned))}."
        revise = f"To revise: {'; '.join(dict.fromkeys(missed))}." if missed else ""
        self.marks.value = said(f"{total} {each} {revise}", not missed) + escape(
            self._progress.trouble
        )


def _answer_box(position: int, posed: Problem) -> widgets.Text:
    return widgets.Text(
        description=f"Answer {position}",
        placeholder=posed._how_to_type(),
        layout={"width": "36em", "max_width": "95%", "margin": "0 0 1em"},
    )
