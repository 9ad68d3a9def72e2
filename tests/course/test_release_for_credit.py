"""Sheets that count: written answers, withheld answers, given code and bonus points."""

import gzip
import json
import zipfile
from pathlib import Path

import nbformat
import pytest
from nbformat import v4

from edulib import check
from edulib.cli import main
from edulib.grading.authoring.recording import record
from tests.course.quiz import CASES, MODEL, SHEET, SOURCE, quiz_cells, write_quiz
from tests.grading.support import verdict_on


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def handed_out():
    return SHEET.read_bytes() + gzip.decompress(CASES.read_bytes())


def said(capsys):
    return " ".join(capsys.readouterr().out.split())


def test_a_written_answer_is_left_to_a_person(capsys):
    write_quiz()
    assert main(["release"]) == main(["release", "--check"]) == 0
    assert b"YOUR ANSWER HERE" in handed_out()
    capsys.readouterr()
    check("6b", "why_rings")
    assert "not yet marked (3 points). A person marks" in said(capsys)
    assert json.loads(gzip.decompress(CASES.read_bytes()))["format"] == 2


def test_a_bonus_comes_on_top(capsys):
    write_quiz()
    main(["release"])
    capsys.readouterr()
    extra, sums = 42, [3, 7]  # noqa: F841
    assert check("06b") == 3
    assert "3 of 8 points (3 not yet marked)" in said(capsys)


def test_nothing_that_students_get_depends_on_a_withheld_answer():
    write_quiz()
    assert main(["release", "6b", "--for-credit"]) == 0
    first = handed_out()
    other = {"[3, 7]": "[5, 9]", '= "b"': '= "a, b"', 'a="Not a.", ': "", MODEL: "Another."}
    CASES.unlink()
    write_quiz(quiz_cells(other))
    assert main(["release", "6b", "--for-credit"]) == 0
    assert handed_out() == first


def test_for_credit_holds_until_it_is_undone(capsys):
    write_quiz()
    main(["release"])
    assert check("06b", "sums", [3, 7]) == 2
    main(["release", "06b", "--for-credit"])
    CASES.unlink()
    assert main(["release"]) == main(["release", "--check"]) == 0
    for name, right, wrong, malformed in [("sums", [3, 7], "1 1", 3), ("pick", "b", "a", "z")]:
        replies = []
        for answer in (right, wrong, malformed):
            capsys.readouterr()
            replies.append((check("06b", name, answer), said(capsys)))
        assert replies[0] == replies[1] != replies[2]
        assert "right form" in replies[0][1]
        assert verdict_on(record(SOURCE, 1).exercise(name), right).status == "right"
    main(["release", "06b", "--for-practice"])
    assert check("06b", "sums", [3, 7]) == 2


def test_gradescope_shows_the_marks_of_a_sheet_for_credit_only_after_the_deadline():
    write_quiz()
    main(["release", "06b", "--for-credit"])
    assert main(["gradescope", "--sheet", "6b", "--solutions", "solutions"]) == 0
    with zipfile.ZipFile("autograder_06b_quiz.zip") as archive:
        assert json.loads(archive.read("private/settings.json"))["visibility"] == "after_due_date"


def test_a_withheld_answer_of_another_form_makes_the_cases_stale():
    write_quiz()
    main(["release", "06b", "--for-credit"])
    SOURCE.write_bytes(SOURCE.read_bytes().replace(b"[3, 7]", b"[3, 7, 9]"))
    assert main(["release", "--check"]) == 1


def test_outputs_metadata_and_pictures_of_a_model_answer_stay_behind():
    cells = quiz_cells({MODEL: f"{MODEL} ![](attachment:proof.png)"})
    for cell in cells:
        cell.metadata.update(note=MODEL, nbgrader={"checksum": MODEL})
        if cell.cell_type == "code":
            cell.outputs = [v4.new_output("stream", text=MODEL)]
        else:
            cell.attachments = {"proof.png": {"image/png": MODEL}, "a.png": {"image/png": "AAAA"}}
    cells[0].source += "\n![](attachment:a.png)"
    write_quiz(cells)
    assert main(["release"]) == 0
    assert MODEL.encode() not in handed_out()
    assert list(nbformat.read(SHEET, 4).cells[0].attachments) == ["a.png"]


@pytest.mark.parametrize("new_cell", [v4.new_markdown_cell, v4.new_code_cell, v4.new_raw_cell])
@pytest.mark.parametrize(
    ("text", "metadata"),
    [
        (MODEL, {"nbgrader": {"solution": True, "grade": True, "grade_id": "why"}}),
        (MODEL, {"tags": ["solution"]}),
        (MODEL, {"solution2": "hidden"}),
        (f"### BEGIN SOLUTION\n{MODEL}\n### END SOLUTION", {}),
        (f"<!-- BEGIN SOLUTION -->{MODEL}<!-- END SOLUTION -->", {}),
        (f"**Begin solution**\n{MODEL}", {}),
        (f"=== BEGIN MARK SCHEME ===\n{MODEL}\n=== END MARK SCHEME ===", {}),
        (f"**Model answer:** {MODEL}", {}),
        (f"**Solution:** {MODEL}", {}),
        (f"**Answer**: 42. {MODEL}", {}),
        (f"Why? <!-- answer: {MODEL} -->", {}),
        (f"x = '{MODEL}' # SOLUTION", {}),
    ],
)
def test_a_model_answer_outside_an_exercise_stops_the_release(new_cell, text, metadata, capsys):
    cells = quiz_cells()
    write_quiz([*cells, new_cell(text, metadata=metadata)])
    assert main(["release"]) == 1
    assert f"cell {len(cells) + 1}" in said(capsys)
    assert not Path("exercises").exists()


@pytest.mark.parametrize("prompt", ["<!-- Answer here -->", "**Answer:** in one sentence."])
def test_a_prompt_for_an_answer_is_released(prompt):
    write_quiz([*quiz_cells(), v4.new_markdown_cell(prompt)])
    assert main(["release"]) == 0


@pytest.mark.parametrize("place", [2, 3, 5])
def test_given_code_runs_wherever_it_stands_and_experiments_do_not(place):
    cells = quiz_cells({"+ OFFSET": "+ STEPS[0]", "OFFSET = 3": "input()"})
    given = ["BASE = 3", "STEPS = []", "STEPS.append(BASE)"]
    cells[place:place] = map(v4.new_code_cell, given)
    write_quiz(cells)
    assert main(["release"]) == 0
    assert check("06b", "shift", lambda image: image + 3) == 2
    SOURCE.write_bytes(SOURCE.read_bytes().replace(b"BASE = 3", b"BASE = 4"))
    assert main(["release"]) == 0
    assert check("06b", "shift", lambda image: image + 4) == 2


@pytest.mark.parametrize("lost", [None, CASES, SOURCE.with_suffix(".for-credit")])
def test_for_credit_survives_the_save_of_an_open_tab(lost):
    """Release 2 left no file beside the solutions, so its cases must do."""
    write_quiz()
    main(["release", "06b", "--for-credit"])
    withheld = handed_out()
    write_quiz()
    if lost:
        lost.unlink()
    assert main(["release"]) == 0
    assert handed_out() == withheld


def test_speaker_notes_stay_out_of_a_sheet():
    note = v4.new_markdown_cell(MODEL, metadata={"slideshow": {"slide_type": "notes"}})
    write_quiz([*quiz_cells(), note])
    assert main(["release"]) == 0
    assert MODEL.encode() not in handed_out()
