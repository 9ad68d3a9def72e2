"""All the feedback pages in one zip, under the names by which a platform hands them out."""

import re
from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath

from edulib._files.writing import zipped
from edulib.autograder.gradebooks.gradebook import Gradebook
from edulib.autograder.reports.results import Result
from edulib.autograder.submissions.platforms import split_path

_PAGE = "feedback.html"


def feedback_zip(
    results: Sequence[Result], pages: Mapping[str, bytes], book: Gradebook | None = None
) -> tuple[bytes | None, list[str]]:
    """The zip, if any page can go back in one, and what to know before uploading it."""
    is_moodle = any(result.platform == "Moodle" for result in results)
    if is_moodle and not (book and book.layout.platform == "Moodle"):
        return None, [
            "For feedback.zip, give Moodle's grading worksheet with --gradebook. Without it a "
            "group's number could be taken for a student's, and a page reach the wrong person."
        ]
    names = {result.student: _names(result, book) for result in results}
    if not any(names.values()):
        return None, []
    files = {name: pages[result.feedback] for result in results for name in names[result.student]}
    notes = []
    if left_out := [student for student, own in names.items() if not own]:
        notes.append(f"feedback.zip has no page for: {', '.join(left_out)}.")
    if is_moodle:
        notes.append(
            "Upload the worksheet first, and feedback.zip after it. The other way round, Moodle "
            "takes the worksheet for outdated, and skips its grades."
        )
    if any(result.platform == "Canvas" for result in results):
        notes.append(
            "Canvas shows each page of feedback.zip under the name of the student's own file; "
            "tell the class to save it as .html."
        )
    return zipped(files), notes


def _names(result: Result, book: Gradebook | None) -> list[str]:
    if result.platform == "Moodle" and book:
        # Moodle splits a name at its underscores, and reads the second part as a participant.
        name = re.sub(r"[_/\\]", " ", result.student.removesuffix(f"_{result.id}"))
        numbers = map(book.layout.id_of, book.rows.get(result.student, []))
        return [f"{name}_{number}_assignsubmission_file/{_PAGE}" for number in numbers if number]
    prefix, _ = split_path(PurePosixPath(result.file), result.platform)
    if result.platform == "Canvas" and re.search(rf"_{result.id}_\d+_$", prefix):
        return [prefix + _PAGE]  # Canvas needs an attachment's number, which a text entry lacks.
    if result.platform == "Brightspace" and prefix:
        return [prefix + _PAGE if prefix.endswith(" - ") else f"{prefix}/{_PAGE}"]
    return []
