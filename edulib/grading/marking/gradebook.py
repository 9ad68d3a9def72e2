"""Fill in a copy of a learning platform's gradebook.

Columns are told by their shape and their content, so the headers may be in any language.
"""

import copy
import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from edulib.grading.marking.platforms import Owner
from edulib.grading.marking.results import Result, tidy
from edulib.grading.tables import Table, read_table

Row = list[str]

_NUMBER = r"\d+(?:[.,]\d+)?"
_CANVAS_COLUMN = re.compile(r"(?P<title>.*) \(\d+\)")
_BLACKBOARD_COLUMN = re.compile(rf"(?P<title>.*?)(?: \[\D*(?P<out_of>{_NUMBER}).*\])? ?\|\d+")
_PARTICIPANT = re.compile(r"\D+(\d+)")
_PLAIN_TITLES = {"grade", "mark", "marks", "points", "score"}


@dataclass
class Filled:
    """The copy to upload, and what a person should know before uploading it."""

    content: bytes
    column: str
    count: int
    notes: list[str] = field(default_factory=list)
    no_row: list[str] = field(default_factory=list)
    no_submission: list[str] = field(default_factory=list)


class Gradebook:
    """Made before anyone is marked, so that a wrong file or column is refused at once."""

    def __init__(
        self,
        path: Path,
        owners: Sequence[Owner],
        sheet: str,
        column: str | None = None,
        encoding: str | None = None,
    ) -> None:
        self._table = read_table(path, encoding)
        self._rows = _match(self._table, owners)
        if not self._rows:
            raise ValueError(
                f"No row of {path} matches any student, such as {owners[0].student!r}. "
                "Is it the gradebook of this course?"
            )
        # Canvas puts the points in a row of its own, which has no ID.
        canvas = any(map(_CANVAS_COLUMN.fullmatch, self._table.header))
        self._preface = [row for row in self._table.body[:3] if canvas and not row[1].strip()]
        self._is_moodle = _is_moodle_worksheet(self._table)
        self._sheet = sheet
        self._column = self._table.column(column) if column else self._guess_column()

    def fill(self, results: Sequence[Result]) -> Filled:
        """Enter the marks, scaled to the column's points. Unmarked students' cells are left."""
        table = copy.deepcopy(self._table)
        rows, width = table.body, len(table.header)
        column = width if self._column is None else self._column
        if self._column is None:
            table.rows[table.start].append(f"Sheet {self._sheet}")
            for row in rows:
                row.insert(width, "")
        filled = Filled(b"", table.header[column], 0)
        decimal, replaced = self._decimal_mark(), 0
        for result in results:
            if result.student not in self._rows:
                filled.no_row.append(result.student)
            elif result.marked:
                row = rows[self._rows[result.student]]
                out_of = self._out_of(row) or result.max_score
                mark = tidy(result.score * out_of / result.max_score)
                replaced += bool(row[column].strip()) and _number(row[column]) != mark
                row[column] = str(mark).replace(".", decimal)
                filled.count += 1
                if out_of != result.max_score and not filled.notes:
                    filled.notes.append(
                        f"Marks were scaled from {result.max_score:g} to {out_of:g}."
                    )
        if replaced:
            filled.notes.append(f"Entries that were already there and were replaced: {replaced}.")
        taken = set(self._rows.values())
        filled.no_submission = [
            ", ".join(cell.strip() for cell in row[:2] if cell.strip())
            for number, row in enumerate(self._table.body)
            if number not in taken and row not in self._preface
        ]
        filled.content = table.to_bytes()
        return filled

    def _guess_column(self) -> int | None:
        """The column for the marks, or None to add one to a plain class list."""
        header = self._table.header
        if self._is_moodle:
            return self._moodle_column()
        titles = {
            index: match["title"]
            for index, cell in enumerate(header)
            if (match := _CANVAS_COLUMN.fullmatch(cell) or _BLACKBOARD_COLUMN.fullmatch(cell))
        }
        titles = titles or {i: c for i, c in enumerate(header) if c.casefold() in _PLAIN_TITLES}
        if len(titles) <= 1:
            return next(iter(titles), None)
        students = [row for row in self._table.body if row not in self._preface]
        number = re.compile(rf"(?<!\d)0*{re.escape(self._sheet.lstrip('0'))}(?!\d)")
        named = [index for index, title in titles.items() if number.search(title)]
        # A guess must never overwrite the marks of some other assignment.
        if len(named) == 1 and all(_number(row[named[0]]) is None for row in students):
            return named[0]
        choices = ", ".join(repr(header[index]) for index in titles)
        raise ValueError(f"Say with --column which of these takes the marks: {choices}.")

    def _moodle_column(self) -> int:
        headers = [_key(cell) for cell in self._table.header]
        for cell in reversed(self._table.header):
            if (bracket := re.search(r"[(（](.+)[)）]", cell)) and _key(bracket[1]) in headers:
                return headers.index(_key(bracket[1]))
        for index in range(len(headers) - 1, 3, -1):  # Else it lies left of the maximum grade.
            maxima = {_number(row[index]) for row in self._table.body}
            if len(maxima) == 1 and all(maxima):
                return index - 1
        raise ValueError("Say with --column which column of the worksheet takes the marks.")

    def _out_of(self, row: Row) -> float | None:
        """The points that the platform has for the assignment."""
        if self._column is None:
            return None
        if match := _BLACKBOARD_COLUMN.fullmatch(self._table.header[self._column]):
            return _number(match["out_of"] or "")
        if self._is_moodle and self._column + 1 < len(row):
            return _number(row[self._column + 1])
        return next(filter(None, (_number(each[self._column]) for each in self._preface)), None)

    def _decimal_mark(self) -> str:
        cells = (cell.strip() for row in self._table.body for cell in row)
        marks = [match[1] for cell in cells if (match := re.fullmatch(r"\d+([.,])\d+", cell))]
        return max(".,", key=marks.count) if marks else ".,"[self._table.separator == ";"]


def _is_moodle_worksheet(table: Table) -> bool:
    """Its first column is "Participant N", and it has a "Last modified (grade)"."""
    return any(re.search(r"[(（]\D+[)）]$", cell) for cell in table.header[3:]) and all(
        _PARTICIPANT.fullmatch(row[0].strip()) for row in table.body
    )


def _match(table: Table, owners: Sequence[Owner]) -> dict[str, int]:
    """Each student's row, by whichever column (or pair, for names) finds the most students."""
    rows, width = table.body, len(table.header)
    columns = [[row[i].strip() for row in rows] for i in range(width)]
    readings = [[_key(cell) for cell in column] for column in columns]
    readings += [[_key(cell.partition("@")[0]) for cell in column] for column in columns]
    if all(owner.platform == "Moodle" for owner in owners if owner.id):
        readings.insert(0, [re.sub(r"^\D+(?=\d+$)", "", cell) for cell in columns[0]])
    for i in range(min(width - 1, 4)):
        readings.append([_key(f"{row[i]} {row[i + 1]}") for row in rows])
    keys = {owner.student: _key(owner.id or owner.student) for owner in owners}
    best = max((_pair(keys, reading) for reading in readings), key=len, default={})
    if not best:  # Such as a Moodle export against a class list, which has no participant numbers.
        keys = {owner.student: _key(owner.name) for owner in owners if owner.name}
        best = max((_pair(keys, reading) for reading in readings), key=len, default={})
    return best


def _pair(keys: dict[str, str], reading: list[str]) -> dict[str, int]:
    """Where two rows or two students have the same key, neither is matched."""
    rows, students = defaultdict(list), defaultdict(list)
    for number, key in enumerate(reading):
        rows[key].append(number)
    for student, key in keys.items():
        students[key].append(student)
    return {
        student: rows[key][0]
        for student, key in keys.items()
        if key and len(rows[key]) == len(students[key]) == 1
    }


def _key(text: str) -> str:
    """The same for "Ä, Student" and "student_ä", and for "007" and the 7 that Excel makes of it."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold())
    return " ".join(sorted(word.lstrip("0") or "0" for word in words))


def _number(cell: str) -> float | None:
    return float(cell.replace(",", ".")) if re.fullmatch(_NUMBER, cell.strip()) else None
