"""Whose row is whose, for students and for groups, and where their feedback goes."""

import csv
import io
import zipfile

import pytest

from edulib.autograder.gradebooks.gradebook import Gradebook, Upload
from edulib.autograder.gradebooks.returning import feedback_zip
from edulib.autograder.reports.results import Result

WORKSHEET = """\
ID,Name,Status,Gruppe,Bewertung,Bestwertung,Zuletzt geändert (Bewertung)
Teilnehmer/in1,Kim Oh,Abgegeben,Team_A,,10,-
Teilnehmer/in2,Lou Ray,Abgegeben,Team_A,,10,-
Teilnehmer/in3,Max O'Día,Abgegeben,Team B,,10,-
"""
CANVAS = """\
Student,ID,SIS Login ID,Sheet 2 (7)
    Points Possible,,,10
"Oh, Kim",1,koh,
"Ray, Lou",2,lray,
"Tam, Ed",3,etam,
"""
LIST = "Last,First,Login,Team,Sheet 2\nOh,Kim,koh,Red,\nRay,Lou,mary-ann,Red,\nKim,Ann,ann,Blue,\n"
SWAPPED = 'Name,Sheet 2\n"Li, Kim",\n"Kim, Li",\nAda Quill,\n'
ACCENTS = "Last,First,Sheet 2\nMüller,Zoë,\nŻak,Łukasz,\nLi,Bo,\n"


def handed_in(platform, *students):
    """Results of 9, 8, 7... points."""
    ids = [student.rpartition("_")[2] if platform else "" for student in students]
    return [
        Result(student, "", 9 - n, 10, [], [], True, platform=platform, id=ids[n], feedback=student)
        for n, student in enumerate(students)
    ]


@pytest.fixture
def book(tmp_path):
    def make(export, results, members=""):
        (tmp_path / "export.csv").write_text(export, encoding="utf-8")
        (tmp_path / "groups.csv").write_text(members, encoding="utf-8")
        groups = tmp_path / "groups.csv" if members else None
        return Gradebook(tmp_path / "export.csv", results, "02", groups=groups)

    return make


def marks(filled):
    rows = list(csv.DictReader(io.StringIO(filled.content.decode())))
    return [row[filled.column] for row in rows[-3:]]


@pytest.mark.parametrize(
    ("export", "platform", "students", "expected"),
    [
        (WORKSHEET, "Moodle", ["Team A_3", "Team B_1"], ["9", "9", "8"]),
        (WORKSHEET, "Moodle", ["Team A-Kim Oh_1", "Max ODia_3"], ["9", "", "8"]),
        (WORKSHEET, "Moodle", ["Kim Oh_1", "Renamed team_2", "Max O'Día_77"], ["9", "", ""]),
        (LIST, "Moodle", ["Lou Ray_1", "Kim Oh_2"], ["8", "9", ""]),
        (LIST, "Canvas", ["raylou_1", "ohkim_2"], ["8", "9", ""]),
        (LIST, "", ["hw-2-mary-ann", "hw-2-koh", "template"], ["8", "9", ""]),
        (LIST, "", ["hw-2-mary-ann"], ["", "9", ""]),
        (LIST, "", ["koh_sheet2", "ann_sheet2"], ["9", "", "8"]),
        (LIST, "", ["de_Oh_Kim_koh_61", "Kim_Ann_ann_62"], ["9", "", "8"]),
        (LIST, "", ["koh", "ann", "Lou Ray"], ["9", "7", "8"]),
        ("First,Login\nJo,jlee\nLi,lan\nKim,ko\n", "", ["hw2-lan", "hw2-li"], ["", "9", ""]),
        (LIST, "", ["red", "blue"], ["9", "9", "8"]),
        (LIST, "", ["Kim Oh", "Kim"], ["9", "", ""]),
        (LIST, "", ["ray", "kim", "lee"], ["", "9", ""]),
        ("Name,Vorname\nOh,Kim\nRay,Lou\nKim,Ann\n", "", ["ray", "kim", "lee"], ["", "9", ""]),
        (SWAPPED, "", ["LiKim", "KimLi", "AdaQuill"], ["", "", "7"]),
        (SWAPPED, "Canvas", ["quillada_4"], ["", "", "9"]),
        (ACCENTS, "", ["Bo Li", "zoe_mueller", "Lukasz Zak"], ["8", "7", "9"]),
        (ACCENTS, "", ["Bo Lí", "Muller, Zoe"], ["8", "", "9"]),
        (ACCENTS, "", ["Bo Li", "Zoe Muller", "Zoe Mueller"], ["", "", "9"]),
        (ACCENTS, "", ["Bo Li", "Zoë Müller", "Zoe Muller"], ["8", "", "9"]),
        (ACCENTS.replace("Żak,Łukasz", "Müller,Zoé"), "", ["Bo Li", "Zoe Muller"], ["", "", "9"]),
    ],
)
def test_the_rows_of_each_submission(book, export, platform, students, expected):
    results = handed_in(platform, *students)
    assert marks(Upload(book(export, results), results, {})) == expected


def test_a_match_without_accents_is_named(book):
    results = handed_in("", "Lukasz Zak")
    assert "Lukasz Zak is Żak, Łukasz" in Upload(book(ACCENTS, results), results, {}).notes[-1]


def test_an_added_column_matches_a_nickname_and_rows_are_named_in_full(book):
    export = "No.,Last,First,Folder,Sheet 2\n1,Oh,Kim,,\n2,Oh,Lou,,\n3,Tam,Ed,eddie,\n"
    results = handed_in("", "Kim Oh", "eddie")
    filled = Upload(book(export, results), results, {})
    assert marks(filled) == ["9", "", "8"]
    assert filled.no_submission == ["2, Oh, Lou"]


def test_another_assignments_worksheet_is_refused(book):
    with pytest.raises(ValueError, match="this very assignment"):
        book(WORKSHEET, handed_in("Moodle", "Kim Oh_51", "Lou Ray_52"))


def test_an_anonymous_id_is_nobodys_number(book):
    with pytest.raises(ValueError, match="Anonymous"):
        book(CANVAS, handed_in("Canvas", "anon_1"))


def test_canvas_groups_need_their_members(book):
    results = handed_in("Canvas", "teamred_3", "raylou_2")
    filled = Upload(book(CANVAS, results), results, {})
    assert marks(filled) == ["", "8", "9"]
    assert filled.notes[-1].endswith("--groups FILE: teamred_3.")
    members = "login_id,group_name\nkoh,Team Red\netam,Team Red\nlray,\ngone,Team Red\n"
    filled = Upload(book(CANVAS, results, members), results, {})
    assert marks(filled) == ["9", "8", "9"]
    assert "match no single row: gone" in " ".join(filled.notes)


def test_a_member_with_two_submissions_gets_neither(book):
    members, results = "Login,Group\nkoh,1\nlray,1\netam,1\n", handed_in("", "koh", "lray")
    assert marks(Upload(book(CANVAS, results[:1], members), results[:1], {})) == ["9", "9", "9"]
    filled = Upload(book(CANVAS, results, members), results, {})
    assert marks(filled) == ["9", "8", ""]
    assert "none counts: Tam, Ed" in filled.notes[-1]


def pages(results, book=None):
    written = {result.feedback: result.student.encode() for result in results}
    content, notes = feedback_zip(results, written, book)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}, notes


def test_a_moodle_groups_page_goes_to_each_member(book):
    results = handed_in("Moodle", "Team A_3", "Team B_1", "Stranger_2")
    found, notes = pages(results, book(WORKSHEET, results))
    assert found == {
        "Team A_1_assignsubmission_file/feedback.html": "Team A_3",
        "Team A_2_assignsubmission_file/feedback.html": "Team A_3",
        "Team B_3_assignsubmission_file/feedback.html": "Team B_1",
    }
    assert notes[0] == "feedback.zip has no page for: Stranger_2."
    assert "Upload the worksheet first" in notes[1]


def test_without_moodles_worksheet_there_is_no_zip_that_could_reach_the_wrong_person():
    content, (note,) = feedback_zip(handed_in("Moodle", "Team A_3"), {})
    assert content is None
    assert "--gradebook" in note


@pytest.mark.parametrize(
    ("platform", "file", "name"),
    [
        ("Canvas", "all/kim_LATE_4_90_work.zip/02_x.ipynb", "kim_LATE_4_90_"),
        ("Brightspace", "4-9 - K - May 1, 2026 900 AM/x.ipynb", "4-9 - K - May 1, 2026 900 AM/"),
    ],
)
def test_the_name_that_a_platform_takes_back(platform, file, name):
    result = Result("K_m_4", file, 1, 1, [], [], True, platform=platform, id="4")
    assert list(pages([result])[0]) == [f"{name}feedback.html"]


def test_plain_files_have_no_zip():
    assert feedback_zip(handed_in("", "kim"), {}) == (None, [])


def test_where_two_columns_disagree_nobody_is_guessed_at(book):
    roster = "Address,Username\nkim@example.org,lou\nlou@example.org,kim\nx,\n"
    with pytest.raises(ValueError, match="matches any student"):
        book(roster, handed_in("", "kim", "lou"))
