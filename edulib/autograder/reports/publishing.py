"""From the autograder's results and the instructor's marks to the files of the output folder."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from edulib._files.tables import Table, as_text
from edulib.autograder.gradebooks.gradebook import Gradebook, Upload
from edulib.autograder.gradebooks.returning import feedback_zip
from edulib.autograder.marks.applying import decided
from edulib.autograder.marks.spreadsheet import Spreadsheet
from edulib.autograder.reports import pages
from edulib.autograder.reports.outline import Outline
from edulib.autograder.reports.output import FORMAT, Output
from edulib.autograder.reports.results import Result
from edulib.steps.typesetting.numbers import listed

_MOST_NAMES = 8
_OTHER_SHEET = (
    "Marked with an earlier version of the sheet. To regrade, run the command on the download "
    "that holds this file."
)


class Publisher:
    """Writes the reports on the folder's students, as often as marks change."""

    def __init__(self, output: Output, outline: Outline, book: Gradebook | None) -> None:
        self.output, self.outline, self._book = output, outline, book
        self._late = book.late if book else set()
        self._pages: dict[str, tuple[Result, bytes]] = {}  # Most do not change between two marks.
        self.automatic = {
            student: replace(outline.fitted(output.students[student]), feedback=f"feedback/{page}")
            for student, page in _page_names(output.students)
        }

    def result(self, student: str) -> Result:
        """The student's result as it counts now."""
        own, stored = self.automatic[student], self.output.students[student]
        result = decided(own, self.output.history)
        attention = result.attention + own.origin.doubts
        fingerprints = {own.origin.sheet, self.outline.fingerprint} - {""}
        if len(fingerprints) > 1 or own.exercises != stored.exercises:
            attention.append(_OTHER_SHEET)
        return replace(result, attention=attention, late=result.late or student in self._late)

    def take_in_spreadsheet(self, encoding: str | None = None) -> list[str]:
        """Read and update your_marks.csv, and return what there is to say of it."""
        spreadsheet = Spreadsheet(self.output, self.outline, encoding)
        spreadsheet.take_in(self.automatic)
        return self.output.history.notes + spreadsheet.notes

    def publish(self, notes: Sequence[str]) -> list[str]:
        """Write every report, and return the summary. `notes` go into it, and into the report."""
        output = self.output
        with output.history.lock:
            results = [self.result(student) for student in self.automatic]
        reports = {result.feedback: self._feedback_page(result) for result in results}
        for place, exercise in enumerate(self.outline.exercises):
            page = pages.render("answers.html", exercise=exercise, place=place, results=results)
            reports[f"answers/{exercise.name}.html"] = page
        reports["grades.csv"] = _grades_csv(results)
        reports["grades.json"] = self._grades_json(results)
        upload = None
        if self._book:
            upload = Upload(self._book, results, output.state.get("gradebook", {}))
            output.save(gradebook=upload.written)  # Before anyone can upload these entries.
            reports[upload.name] = upload.content
        zipped, on_zip = feedback_zip(results, reports, self._book)
        if zipped:
            reports["feedback.zip"] = zipped
        news = [*self._changed_totals(results), *notes, *on_zip]
        reports["index.html"] = pages.class_page(self.outline, results, output.state, news, upload)
        output.publish(reports, output.students.values())

        lines = [*_on_the_class(results, output.state["head"]["seed"]), *news, *output.notes]
        if alike := output.state.get("alike"):
            lines.append(f"Groups of answers that are alike, listed in the report: {len(alike)}.")
        if upload:
            lines += _on_the_gradebook(upload, output.folder)
        lines.append(f"The report is {output.folder / 'index.html'}")
        if waiting := sum(result.waiting for result in results):
            lines.append(f"Totals that wait for a mark from you: {waiting}.")
        elif upload:
            after = ", and then feedback.zip" if zipped else ""
            lines.append(f"Ready to upload: {output.folder / upload.name}{after}.")
        return lines

    def _feedback_page(self, result: Result) -> bytes:
        shown, page = self._pages.get(result.student, (None, b""))
        if shown != result:
            own = self.automatic[result.student]
            page = pages.render("feedback.html", sheet=self.outline, result=result, automatic=own)
            self._pages[result.student] = result, page
        return page

    def _grades_json(self, results: Sequence[Result]) -> bytes:
        """Where a result is not the autograder's own, that one stands inside it."""
        students = [
            result.to_dict() | ({} if result == own else {"automatic": own.to_dict()})
            for result, own in zip(results, self.automatic.values(), strict=True)
        ]
        document = {"format": FORMAT, **self.output.state["head"], "students": students}
        return json.dumps(document, indent=1).encode()

    def _changed_totals(self, results: Sequence[Result]) -> list[str]:
        totals = {result.student: result.total for result in results if result.total is not None}
        changed = [
            f"{student} from {old:g} to {totals[student]:g}"
            for student, old in self.output.state.get("totals", {}).items()
            if totals.get(student, old) != old
        ]
        self.output.state["totals"] = totals
        return [f"Totals that changed: {'; '.join(changed)}."] if changed else []


def _page_names(students: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Each student with a file name that is valid everywhere, and unique even ignoring case.

    >>> [page for student, page in _page_names(["s01", "../S01", "aux"])]
    ['s01.html', 'S01~2.html', '_aux.html']
    """
    taken = Counter[str]()
    for student in students:
        stem = re.sub(r"[^\w-]+", "_", student).strip("_-")[:60] or "student"
        if re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", stem.lower()):  # Devices, on Windows.
            stem = f"_{stem}"
        taken[stem.casefold()] += 1
        count = taken[stem.casefold()]
        yield student, f"{stem}~{count}.html" if count > 1 else f"{stem}.html"


def _grades_csv(results: Sequence[Result]) -> bytes:
    """What is not marked is no number, so that no sum or import takes it for a zero."""
    names = [mark.name for mark in results[0].exercises]
    last = ["late", "attention", "notes", "comments"]
    rows = [["student", "file", "score", "max_score", *names, *last]]
    for result in results:
        unknown = "not yet marked" if result.waiting else ""  # None is due once the total is set.
        scores = [unknown or result.score]
        scores += [unknown if mark.status == "pending" else mark.score for mark in result.exercises]
        total, *parts = [str(score) if result.marked else "" for score in scores]
        flags = ["yes" if flag else "" for flag in (result.late, result.attention)]
        row = [result.student, result.file, total, str(result.max_score), *parts, *flags]
        row += [" ".join(result.notes), "\n".join(result.comments)]
        rows.append([as_text(cell) for cell in row])
    return Table(rows).to_bytes()


def _on_the_class(results: Sequence[Result], seed: int) -> Iterator[str]:
    scores = [result.score for result in results if result.marked]
    yield f"Marked {len(scores)} of {len(results)} submissions, with seed {seed}."
    if scores:
        so_far = " so far" if any(result.waiting for result in results) else ""
        yield f"The mean{so_far} is {sum(scores) / len(scores):.1f} of {results[0].max_score}."
    yield from sorted({result.protection for result in results} - {""})
    unmarked = [result for result in results if not result.marked]
    yield from (f"  {result.student}: {result.attention[0]}" for result in unmarked[:10])
    if doubtful := [result.student for result in results if result.attention]:
        yield f"Please look at: {listed(doubtful, most=8)}."


def _on_the_gradebook(upload: Upload, folder: Path) -> Iterator[str]:
    where = f"{folder / upload.name}, column {upload.column!r}"
    yield f"Entered {upload.count} marks in {where}."
    yield from (f"  {note}" for note in upload.notes)
    if upload.no_row:
        yield f"Not found in the gradebook: {_named(upload.no_row)}. Their marks are not entered."
    if upload.no_submission:
        yield f"In the gradebook, with no submission: {_named(upload.no_submission)}."


def _named(names: list[str]) -> str:
    """With semicolons, since a name may hold a comma."""
    more = f"; and {len(names) - _MOST_NAMES} more" if names[_MOST_NAMES:] else ""
    return "; ".join(names[:_MOST_NAMES]) + more
