"""The one reader of class lists: which row is the header, and which rows are students."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import islice
from pathlib import Path

from edulib._files.tables import Table, read_tables

# Headers, in the form that `folded` gives them, in the languages most often met.
FULL_NAME = [
    *("fullname", "studentname", "nameofstudent", "vollstandigername", "nomcomplet"),
    *("nombrecompleto", "nomecompleto", "name", "names", "student", "students", "nom"),
    *("nombre", "nome", "naam", "фио", "姓名", "氏名"),
]
FIRST_NAME = ["firstname", "givenname", "forename", "first", "vorname", "prenom", "voornaam", "имя"]
LAST_NAME = [
    *("lastname", "familyname", "surname", "last", "nachname", "nomdefamille", "apellidos"),
    *("apellido", "cognome", "sobrenome", "achternaam", "фамилия"),
]
# Beside a column of first or last names, these stand for the other half.
EITHER_HALF = ["name", "nom", "nombre", "nome", "naam"]
# Words that stand in headers only. Those left out are also a role, or somebody's name.
HEADER_WORDS = {
    *(*FULL_NAME, *FIRST_NAME, *LAST_NAME),
    *("id", "identifier", "studentid", "username", "login", "email", "emailaddress"),
} - {"student", "students", "first", "last", "nome"}
# Rows that Canvas adds to its export, and that people add above or under a list.
_MAXIMA = {"pointspossible", "maximum", "maxpoints", "maxmarks", "maximumpoints", "maximummarks"}
_NOT_STUDENTS = {
    *("studenttest", "teststudent", "total", "totals", "grandtotal", "sum", "average"),
    *("classaverage", "mean", "median", "count", "summe", "gesamt", "mittelwert"),
    *("durchschnitt", "moyenne", "promedio", "итого", "合计", "合計"),
}
_CANVAS_POSTING = {"", "manualposting", "muted"}
_ROWS_ABOVE_HEADER = 10

Row = list[str]


class ClassList:
    """A table's `header`, and by their index in the table the rows of its `body`.

    The header is the row near the top with the most header words, among those that `fits` allows.
    By default these are the rows too wide to be a title. If none fits, `start` is -1.
    """

    def __init__(self, table: Table, fits: Callable[[Row], object] | None = None) -> None:
        self.table = table
        rows = {index: row for index, row in enumerate(table.rows) if "".join(row).strip()}
        widest = max(map(_filled, rows.values()))
        fits = fits or (lambda row: 2 * _filled(row) > widest)
        top = islice((index for index, row in rows.items() if fits(row)), _ROWS_ABOVE_HEADER)
        self.start = max(top, key=lambda index: _header_words(rows[index]), default=-1)
        self.header = [cell.strip() for cell in rows.get(self.start, [])]
        self.body = {
            index: row + [""] * (len(self.header) - len(row))
            for index, row in rows.items()
            if index > self.start and row != rows.get(self.start)
        }

    @cached_property
    def maxima(self) -> dict[int, Row]:
        """The rows that state the columns' points."""
        return {index: row for index, row in self.body.items() if _holds_maxima(row)}

    @cached_property
    def students(self) -> dict[int, Row]:
        """The rows that are people."""
        rows = self.body.items()
        return {index: row for index, row in rows if not (_holds_maxima(row) or _is_added(row))}

    def cells(self, column: int) -> list[str]:
        """The students' entries in one column."""
        return [row[column].strip() for row in self.students.values()]

    def column(self, name: str) -> int:
        """The index of the column with this header or, failing that, the one that contains it."""
        headers = [" ".join(cell.casefold().split()) for cell in self.header]
        wanted = " ".join(name.casefold().split())
        part = re.compile(rf"(?<!\d){re.escape(wanted)}(?!\d)")  # "Sheet 1" is not "Sheet 12".
        found = [i for i, header in enumerate(headers) if header == wanted]
        found = found or [i for i, header in enumerate(headers) if part.search(header)]
        if len(found) != 1:
            count = "Several columns are" if found else "No column is"
            choices = ", ".join(repr(self.header[i]) for i in found or range(len(headers)))
            raise ValueError(f"{count} headed {name!r}; choose from {choices}.")
        return found[0]


def read_own_tables(path: Path, encoding: str | None) -> list[Table]:
    """`encoding` was given for the gradebook, so it holds only if this file has a code page too."""
    tables = read_tables(path)
    return read_tables(path, encoding) if encoding and tables[0].guessed(path) else tables


def folded(text: str) -> str:
    """Without case, accents, spaces, punctuation and a plural's "(s)".

    >>> folded("Prénom(s)"), folded("E-mail")
    ('prenom', 'email')
    """
    return re.sub(r"\(s\)|[\W_]", "", unicodedata.normalize("NFKD", text).casefold())


def _filled(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _header_words(row: Row) -> int:
    return sum(folded(cell) in HEADER_WORDS for cell in row)


def _words(row: Sequence[str]) -> list[str]:
    """The cells that hold letters, folded."""
    return [folded(cell) for cell in row if any(map(str.isalpha, cell))]


def _holds_maxima(row: Row) -> bool:
    first = next((cell.strip() for cell in row if any(map(str.isalpha, cell))), "")
    is_short = folded(first) in ("max", "outof") and first != "Max"  # That one is a first name.
    return is_short or folded(first) in _MAXIMA


def _is_added(row: Row) -> bool:
    """A total, a line of dashes, or Canvas's test student and its row on hidden marks."""
    words = _words(row)
    if {"".join(words), "".join(words[:2])} & _NOT_STUDENTS:
        return True
    return set(map(folded, row)) <= _CANVAS_POSTING
