"""The practice widget: answer, get a diagnosis, see the working, take another."""

import secrets
from html import escape
from itertools import groupby
from typing import Any

import ipywidgets as widgets

from edulib.display.explorers.live import present, wrapping_row
from edulib.practice.catalog import KINDS, kinds
from edulib.practice.dice import Dice
from edulib.practice.problems import Problem, problem
from edulib.practice.progress import FILE_NAME, Place, Progress
from edulib.steps.typesetting.web_page import STYLE, to_html

LOOK = f"""<style>{STYLE}
.edulib-practice {{ max-width: 60em; }}
.edulib-practice .edulib-text, .edulib-practice .edulib-diagnosis {{
  font-size: var(--jp-content-font-size1, 1rem); line-height: 1.45; }}
.edulib-diagnosis {{ border-left: 4px solid #E69F00; padding: 0.3em 0.7em; margin: 0.4em 0; }}
.edulib-diagnosis.right {{ border-color: #009E73; }}
.edulib-practice summary {{ cursor: pointer; margin-bottom: 1em; }}
</style>"""
# How many other problems come before a kind that went wrong returns.
_PAUSE = 2


def trainer(*topics: str | int, progress: Place = FILE_NAME) -> None:
    """Show problems on these `topics` (see `kinds`), or on all, one after another.

    Kinds that went wrong come back. They are noted in the file `progress`, unless that is None.
    """
    session = _Session(kinds(*topics), progress)
    # The still is stored in the notebook, so it must not change from run to run.
    example = problem(session.offered[0], seed=0)
    invitation = "*Run this cell to answer, get a diagnosis and see the working.*"
    still = to_html(f"{_heading(example)}\n\n{example.to_markdown()}\n\n{invitation}")
    present(session.widget, LOOK + still, repr(example))


class _Session:
    def __init__(self, offered: list[str], progress: Place = None) -> None:
        self.offered, self._progress = offered, Progress(progress)
        self._queue: list[str] = []
        self._is_recorded = False
        self.topic = widgets.Dropdown(
            options=_menu(offered),
            description="Topic",
            layout={"width": "28em", "max_width": "95%"},
        )
        self.answer = widgets.Text(
            description="Answer", layout={"width": "32em", "max_width": "95%"}
        )
        self.check = widgets.Button(
            description="Check", button_style="primary", layout={"width": "6em"}
        )
        self.reveal = widgets.ToggleButton(description="Show the working")
        self.another = widgets.Button(description="Another")
        self.question, self.diagnosis, self.working, self.tally = (widgets.HTML() for _ in range(4))
        self.widget = widgets.VBox(
            [
                widgets.HTML(LOOK, layout={"display": "none"}),
                wrapping_row(self.topic, self.another),
                self.tally,
                self.question,
                wrapping_row(self.answer, self.check, self.reveal),
                self.diagnosis,
                self.working,
            ]
        )
        self.widget.add_class("edulib-practice")
        self.topic.observe(self._change_topic, "value")
        self.another.on_click(self._take_another)
        self.check.on_click(self._check)
        self.answer.on_msg(self._check_on_enter)
        self.reveal.observe(self._show_working, "value")
        self._take_another()

    def _change_topic(self, _: Any) -> None:
        self._queue.clear()
        self._take_another()

    def _take_another(self, _: Any = None) -> None:
        """A round goes through all the chosen kinds, and starts with those that went wrong."""
        if not self._queue:
            owed = self._progress.owed(self.topic.value)
            shuffled = Dice(secrets.token_hex()).shuffled(self.topic.value)
            self._queue = sorted(shuffled, key=lambda kind: kind not in owed)
        self._pose(problem(self._queue.pop(0)))

    def _record(self, solved: bool) -> None:
        """Only the first try at a problem counts."""
        if self._is_recorded:
            return
        self._is_recorded, kind = True, self.problem.kind
        self._progress.record(kind, solved)
        if self._progress.owed((kind,)) and self._queue:
            self._queue.insert(_PAUSE, kind)
        self._show_tally()

    def _show_tally(self) -> None:
        owed = self._progress.owed(tuple(self.offered))
        solved, tried = self._progress.total("solved"), self._progress.total("tried")
        parts = [f"Solved at the first try: {solved} of {tried}."] if tried else []
        parts += [f"Coming back: {'; '.join(KINDS[kind].title for kind in owed)}."] if owed else []
        self.tally.value = escape(" ".join([*parts, self._progress.trouble]).strip())

    def _pose(self, posed: Problem) -> None:
        self.problem, self._is_recorded = posed, False
        self.question.value = to_html(f"{_heading(posed)}\n\n{posed.to_markdown()}")
        self.answer.placeholder = posed._how_to_type()
        self.answer.value = self.diagnosis.value = ""
        self.reveal.value = False
        self._show_tally()

    def _check_on_enter(self, _widget: Any, message: dict[str, Any], _buffers: Any) -> None:
        # What `on_submit` did, which is deprecated; observing the value would also fire on blur.
        if message.get("event") == "submit":
            self._check()

    def _check(self, _: Any = None) -> None:
        found = self.problem.check(self.answer.value)
        self.diagnosis.value = said(found.message, found.correct)
        # A slip in typing is no try at the problem.
        if self.problem._can_read(self.answer.value):
            self._record(found.correct)

    def _show_working(self, _: Any) -> None:
        self.working.value = worked_solution(self.problem) if self.reveal.value else ""
        if self.reveal.value:
            self._record(solved=False)


def _heading(posed: Problem) -> str:
    lecture = KINDS[posed.kind].number
    return f"**{posed.title}** (lecture {lecture}; `{posed.kind}`, seed {posed.seed})"


def said(message: str, is_right: bool = False) -> str:
    look, mark = ("right", "✓ ") if is_right else ("", "")
    return f'<div class="edulib-diagnosis {look}" role="status">{mark}{escape(message)}</div>'


def worked_solution(posed: Problem) -> str:
    answer = "; ".join(map(" ".join, posed._written_answer())).replace("-", "−")
    return to_html(f"{posed.working.to_markdown()}\n\n**Answer:** {answer}")


def _menu(offered: list[str]) -> list[tuple[str, tuple[str, ...]]]:
    """All topics, then each lecture that has several, followed by its kinds."""
    menu = [("All, mixed", tuple(offered))]
    for lecture, group in groupby(offered, key=lambda name: KINDS[name].number):
        names = tuple(group)
        if 1 < len(names) < len(offered):
            menu.append((f"{lecture} · The whole lecture", names))
        menu += [(f"{lecture} · {KINDS[name].title}", (name,)) for name in names]
    return menu[1:] if len(offered) == 1 else menu
