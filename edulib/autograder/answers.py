"""The verdicts on one notebook: each answer is taken where it is checked, and the best counts."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache

from edulib.autograder.sandbox.runner import Offer, Pass, Reply, Runner
from edulib.autograder.sandbox.script import Script, Statement
from edulib.grading import serialization
from edulib.grading.attempts import Attempt, Raised, Task
from edulib.grading.judge import judge
from edulib.grading.sheets import Exercise, Sheet
from edulib.grading.verdict import Verdict

_MAX_READINGS = 30  # Of one answer in one pass, apart from those at the end.
_LACKING = {"NameError", "ImportError", "ModuleNotFoundError", "FileNotFoundError"}
_FUNCTIONS, _VALUES = ("implement", "enhance"), ("by_hand", "choice")


@dataclass(frozen=True)
class Reading:
    """An answer as it stood at one place in the notebook. `origin` gave it that value."""

    verdict: Verdict
    attempt: Attempt
    run: Pass
    offer: Offer | None = None
    origin: Statement | None = None
    stopped: str = ""

    @property
    def errors(self) -> set[str]:
        """The kinds of exception that its calls raised."""
        return {each.value.kind for each in self.attempt.outcomes if isinstance(each.value, Raised)}

    @property
    def rank(self) -> tuple[float, ...]:
        """Among equal scores, the one whose verdict tells the student most comes out on top."""
        attempt, verdict = self.attempt, self.verdict
        ran = (
            verdict.status == "pending",
            verdict.status != "blank",
            not attempt.ready_made,
            bool(attempt.outcomes),
        )
        is_current = self.offer is not None and self.offer.why not in ("earlier", "other")
        return (verdict.score, *ran, not self.errors, bool(self.stopped), is_current)


@dataclass
class Answer:
    """The reading that counts, and all those that were taken."""

    exercise: Exercise
    counted: Reading
    readings: list[Reading] = field(default_factory=list)


def runnable(sheet: Sheet) -> list[Exercise]:
    """The exercises whose answers are code."""
    return [each for each in sheet.exercises if each.kind in _FUNCTIONS + _VALUES]


class Examiner:
    """Runs notebooks of one sheet, and judges their answers as they come up."""

    def __init__(self, sheet: Sheet, runner: Runner) -> None:
        self._runner = runner
        self._exercises = {each.name: each for each in runnable(sheet)}
        # The inputs are the same for the whole class, so they are encoded once.
        self._task = cache(lambda name: self._exercises[name].task().to_bytes())
        self._inputs = cache(
            lambda name: serialization.dumps(self._exercises[name].cases[0].arguments)
        )

    def examine(self, script: Script) -> tuple[list[Answer], Pass]:
        """Each exercise's answer, and how the first pass through the notebook went."""
        first = Pass(script)
        self._judged: dict[str, dict[object, Verdict]] = {name: {} for name in self._exercises}
        self._answers = {
            name: Answer(each, Reading(judge(each, Attempt()), Attempt(), first))
            for name, each in self._exercises.items()
        }
        self._carry_out(first)
        for run in self._second_tries(first):
            self._carry_out(run)
        return list(self._answers.values()), first

    def practice_picture(self, name: str) -> bytes:
        """The inputs of an exercise's first case."""
        return self._inputs(name) if name in self._exercises else b""

    def consider(self, offer: Offer, call: Callable[[bytes], Reply]) -> None:
        """Call the answer and judge it, unless that could not change its mark."""
        exercise, taken = self._exercises[offer.name], self._taken[offer.name]
        if exercise.kind in _VALUES:
            needless = offer.why in ("other", "passed")
        else:
            so_far = [self._answers[offer.name].counted, *taken]
            needless = any(each.verdict.status == "right" for each in so_far)
            needless = needless or any(self._is_the_same(each, offer) for each in taken)
        if needless or (len(taken) >= _MAX_READINGS and offer.why != "end"):
            return
        if len(taken) > _MAX_READINGS + 1:
            raise ValueError("A notebook has only one end.")

        def again(task: Task) -> Attempt:
            return call(task.to_bytes()).attempt

        attempt, stopped, digest = call(self._task(offer.name))
        key = (offer.defined_at, digest)
        if key not in self._judged[offer.name]:
            try:
                self._judged[offer.name][key] = judge(exercise, attempt, again)
            except Exception as error:  # Our own fault must not pass for the student's nonsense.
                raise RuntimeError(f"{error!r} in judging {offer.name}") from error
        verdict = self._judged[offer.name][key]
        origin = self._run.script.statements[offer.defined_at] if offer.defined_at >= 0 else None
        taken.append(Reading(verdict, attempt, self._run, offer, origin, stopped))

    def _is_the_same(self, reading: Reading, offer: Offer) -> bool:
        """Whether it is the function of that reading, and nothing since can have changed it."""
        before, script = reading.offer, self._run.script
        if (
            not before
            or before.defined_at != offer.defined_at
            or "other" in (before.why, offer.why)
        ):
            return False
        if offer.why in ("earlier", "repaired"):
            return reading.stopped == "time" or (offer.why == "earlier" and not reading.errors)
        between = script.statements[before.at : offer.at + 1]
        if reading.stopped:  # To wait for it again is costly.
            return script.linked([offer.name]).isdisjoint(between[1:])
        return all(each.names == {"check"} for each in between)

    def _carry_out(self, run: Pass) -> None:
        self._run = run
        self._taken: dict[str, list[Reading]] = {name: [] for name in self._exercises}
        self._runner.run(run, self)
        for name, answer in self._answers.items():
            readings = [each for each in self._taken[name] if each.verdict.status != "blank"]
            answer.readings += readings
            if answer.exercise.kind in _VALUES:
                readings = _values_that_may_count(readings)
            readings = readings or _why_none(answer.exercise, run)
            answer.counted = max([*reversed(readings), answer.counted], key=lambda each: each.rank)

    def _second_tries(self, first: Pass) -> Iterator[Pass]:
        """More passes, as long as the way in which the first was run may have cost marks."""
        script, hurried = first.script, first.cut | first.drawn
        everything = set(script.statements)

        def lost() -> list[Reading]:
            counted = [answer.counted for answer in self._answers.values()]
            return [each for each in counted if each.verdict.status in ("wrong", "blank")]

        def needed() -> set[Statement]:
            if any(each.errors & _LACKING for each in lost()):
                return everything
            return script.linked(each.verdict.name for each in lost()) if lost() else set()

        if hurried and hurried & needed():
            yield Pass(script, patient=needed())
        # Jupyter runs nothing below an error in a cell, and nothing of a cell that it cannot read.
        latest = self._run
        unread = {each.cell for each in latest.failures if each.error}
        unread |= {c.number for c in script.cells if not c.is_code or "%%timeit" in c.source}
        left_out = {each for each in everything if each.cell in unread and not each.error}
        beyond = {s for s in everything for f in latest.failures if _is_below(s, f)} | left_out
        if beyond and beyond & script.linked(each.verdict.name for each in lost()):
            yield Pass(script, patient=needed(), left_out=left_out | latest.barred, as_jupyter=True)
        # Experiments may have used up the memory or the disk.
        if any(each.stopped == "other" or "MemoryError" in each.errors for each in lost()):
            spare = {each for each in everything - needed() if each.variables}
            if spare - {each for each in spare if each.binds & set(script.answers)}:
                yield Pass(script, patient=needed(), left_out=spare)


def _is_below(statement: Statement, failed: Statement) -> bool:
    return statement.cell == failed.cell and statement.line >= failed.line and statement != failed


def _values_that_may_count(readings: list[Reading]) -> list[Reading]:
    """Writing down every option must not pay. So only the first and last values checked count,
    the value at the end, and the last that was written out below the checks.
    """
    offers = [(each, each.offer) for each in readings if each.offer]
    checks = [each for each, offer in offers if offer.why == "check"]
    summaries = [each for each, offer in offers if offer.why == "summary"]
    ends = [each for each, offer in offers if offer.why in ("end", "repaired")]
    earlier = [each for each, offer in offers if offer.why == "earlier"]
    if checks or summaries or ends:
        last_check = max((offer.at for _, offer in offers if offer.why == "check"), default=None)
        earlier = [
            each
            for each, offer in offers
            if offer.why == "earlier" and last_check is not None and offer.defined_at > last_check
            if is_written_out(each) and not any(map(is_written_out, ends))
        ]
    return [*earlier[:1], *summaries[-1:], *ends, *checks[:1], *checks[-1:]]


def is_written_out(reading: Reading) -> bool:
    """Whether the value was typed, rather than computed from other names."""
    origin = reading.origin
    return origin is not None and origin.names - origin.binds <= {"np", ".array"}


def _why_none(exercise: Exercise, run: Pass) -> list[Reading]:
    """For an answer that was written but never came to be, the reason."""
    for statement in reversed(run.script.definitions(exercise.name)):
        if not statement.blank and (reason := run.failures.get(statement, run.gave_up)):
            attempt = Attempt.stopped(f"It {reason}.")
            stopped = "time" if statement in run.barred or reason == run.gave_up else ""
            return [Reading(judge(exercise, attempt), attempt, run, None, statement, stopped)]
    return []
