"""The verdicts on one notebook, with a note for each repair that it needed."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from edulib.grading.attempts import Attempt, Raised
from edulib.grading.judge import judge
from edulib.grading.marking.notebooks import Notebook
from edulib.grading.marking.programs import Code, Program
from edulib.grading.marking.runner import Run, Runner
from edulib.grading.marking.sandbox import Limits
from edulib.grading.marking.statements import Statement
from edulib.grading.sheets import Exercise, Sheet
from edulib.grading.verdict import Verdict, listed

# Errors that may come from the marking machine rather than from the student's method.
_SURROUNDINGS = {
    *("EOFError", "FileNotFoundError", "ImportError", "MemoryError", "ModuleNotFoundError"),
    *("OSError", "PermissionError", "URLError"),
}


@dataclass
class Findings:
    """`notes` tell what was repaired; `doubts` are reasons for a person to look."""

    verdicts: list[Verdict] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def mark_notebook(
    notebook: Notebook, sheet: Sheet, timeout: float
) -> tuple[list[Verdict], list[str]]:
    """The verdicts and notes for a single notebook, in a sandbox of its own."""
    code = Code(notebook.cells, [exercise.name for exercise in sheet.exercises])
    with Runner(Limits(seconds=timeout)) as runner:
        findings = mark_code(code, sheet, encoded_tasks(sheet), runner)
    return findings.verdicts, findings.notes


def encoded_tasks(sheet: Sheet) -> dict[str, str]:
    """Each exercise's inputs, ready to send. They are the same for the whole class."""
    return {exercise.name: exercise.task().to_bytes().decode() for exercise in sheet.exercises}


def mark_code(code: Code, sheet: Sheet, tasks: dict[str, str], runner: Runner) -> Findings:
    """Run and judge every answer."""
    readings = {exercise.name: _readings(code, exercise) for exercise in sheet.exercises}
    runs = {
        exercise.name: Run(tasks[exercise.name], readings[exercise.name][0])
        for exercise in sheet.exercises
        if readings[exercise.name]
    }
    runner.run(list(runs.values()))
    findings = Findings()
    for exercise in sheet.exercises:
        run = runs.get(exercise.name)
        verdict = _verdict(exercise, run)
        for program in readings[exercise.name][1:]:
            if verdict.status == "right":
                break
            other = Run(tasks[exercise.name], program)
            runner.run([other])
            if (better := _verdict(exercise, other)).score > verdict.score:
                run, verdict = other, better
        findings.verdicts.append(verdict)
        findings.notes += _placement_notes(code, exercise, run)
        if run:
            _note_failures(run, verdict, findings)
    findings.notes += _cell_notes(code, [p for programs in readings.values() for p in programs])
    findings.notes = list(dict.fromkeys(findings.notes))
    return findings


def _readings(code: Code, exercise: Exercise) -> list[Program]:
    """Each version of a function may be tried, but writing down every option must not pay."""
    programs = code.programs(exercise.name)
    return programs[:1] if exercise.kind in ("by_hand", "choice") else programs


def _verdict(exercise: Exercise, run: Run | None) -> Verdict:
    return judge(exercise, run.attempt if run and run.attempt else Attempt())


def _placement_notes(code: Code, exercise: Exercise, run: Run | None) -> list[str]:
    name = exercise.name
    cells = sorted({statement.cell for statement in code.definitions(name)})
    if run is None:
        return [] if cells else [f"No cell defines {name}."]
    used = run.program.answer.cell
    cell = next(cell for cell in code.cells if cell.number == used)
    notes = []
    if len(cells) > 1:
        notes.append(f"{name} is defined in {_cells(cells)}; the one in cell {used} was marked.")
    elif cell.grade_id != name and any(each.grade_id for each in code.cells):
        notes.append(f"{name} was found outside its own cell, in cell {used}.")
    if not cell.is_code:
        notes.append(f"Cell {used} had become a text cell, and was run as code.")
    if any(statement.cell == 0 for statement in run.program.statements):
        notes.append("Some of the sheet's own set-up code was missing, and was put back.")
    return notes


def _note_failures(run: Run, verdict: Verdict, findings: Findings) -> None:
    failures = [f"{_place(each)} was skipped: it {why}." for each, why in run.failures.items()]
    findings.notes += failures
    if verdict.status == "right" or run.attempt is None:
        return
    errors = {each.value.kind for each in run.attempt.outcomes if isinstance(each.value, Raised)}
    if run.stopped:
        findings.notes.append(f"{verdict.name} was stopped. {verdict.message}")
        findings.doubts.append(findings.notes[-1])
    elif errors & _SURROUNDINGS:
        findings.doubts.append(f"{verdict.name} raised {min(errors & _SURROUNDINGS)}.")
    elif failures and (errors or run.attempt.trouble):
        findings.doubts.append(f"{verdict.name} relies on code that failed. {failures[0]}")


def _cell_notes(code: Code, programs: Sequence[Program]) -> list[str]:
    notes = []
    if not any(cell.grade_id for cell in code.cells):
        notes.append("The cells have lost their labels, so the answers were found by name.")
    first = {each.answer.binds: each.answer.cell for each in reversed(programs)}
    if list(first.values()) != sorted(first.values(), reverse=True):
        notes.append("The answers are not in the sheet's order; each was found by name.")
    if magics := code.cells_with_magics:
        notes.append(f"Magics and shell lines were not run, in {_cells(magics)}.")
    used = {statement for program in programs for statement in program.statements}
    unused = [each for each in code.statements if each.cell and each not in used]
    notes += [f"{_place(each)} was skipped: {each.error}." for each in unused if each.error][:3]
    given = {statement.code for statement in code.statements if not statement.cell}
    idle = {each.cell for each in unused if not (each.code in given or each.blank or each.error)}
    idle -= {each.cell for each in code.statements if each in used or each.is_self_check}
    if given and idle:
        notes.append(f"No answer needs the code in {_cells(sorted(idle))}, so it was not run.")
    return notes


def _place(statement: Statement) -> str:
    return f"Line {statement.line} of " + (
        f"cell {statement.cell}" if statement.cell else "the set-up code"
    )


def _cells(numbers: Sequence[int]) -> str:
    return f"cell{'s' * (len(numbers) > 1)} {listed([str(number) for number in numbers])}"
