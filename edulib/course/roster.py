"""The names on a class list, as a spreadsheet or a course platform saves it."""

import re
import sys
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from edulib._files.tables import Table, read_tables
from edulib.autograder.gradebooks.class_list import (
    EITHER_HALF,
    FIRST_NAME,
    FULL_NAME,
    HEADER_WORDS,
    LAST_NAME,
    ClassList,
    Row,
    folded,
)


def read_names(
    path: Path, columns: Sequence[str] | None = None, encoding: str | None = None
) -> list[str]:
    """The names in file order. `columns` are headers, or numbers from 1 where there are none."""
    name_columns = partial(_named_columns, wanted=columns) if columns else _usual_columns
    tabs = [ClassList(_as_typed(table), name_columns) for table in read_tables(path, encoding)]
    listing = next((tab for tab in tabs if tab.header), tabs[0])
    chosen = name_columns(listing.header) or _columns_without_header(path, listing, columns)
    names = _names_in(path, listing, chosen)
    notes = [] if encoding else listing.table.guessed(path)
    if len(tabs) > 1:
        notes.append(f"Only the tab {listing.table.tab!r} of {path} was read.")
    for note in notes:
        print(note, file=sys.stderr)
    return names


def _names_in(path: Path, listing: ClassList, chosen: list[int]) -> list[str]:
    names = {
        index: _tidied(" ".join(row[column] for column in chosen if column < len(row)))
        for index, row in listing.students.items()
    }
    if not any(names.values()):
        raise ValueError(f"{path} has no names under its header; give another --name-column.")
    end = max(index for index, name in names.items() if name)
    while end in listing.body:  # What follows a blank row under the last name is a note.
        end += 1
    for index, name in names.items():
        row = ", ".join(filter(None, listing.students[index]))
        if not name and index < end:
            raise ValueError(
                f"{path} has no name in the row {row!r}; fill it in, delete the row, or give "
                "another --name-column."
            )
        if folded(name) in HEADER_WORDS:
            raise ValueError(f"{path} has a second header, {row!r}; delete the rows above it.")
    return list(filter(None, names.values()))


def _named_columns(header: Row, wanted: Sequence[str]) -> list[int]:
    # A number counts columns: it is no header, even where some cell holds it.
    cells = [None if cell.strip().isdecimal() else folded(cell) for cell in header]
    found = [cells.index(folded(name)) for name in wanted if folded(name) in cells]
    return found if len(found) == len(wanted) else []


def _usual_columns(header: Row) -> list[int]:
    def first_of(words: list[str]) -> list[int]:
        return next(filter(None, (_named_columns(header, [word]) for word in words)), [])

    first, last, either = first_of(FIRST_NAME), first_of(LAST_NAME), first_of(EITHER_HALF)
    if first or last:
        return (first or either) + (last or either)
    return first_of(FULL_NAME)


def _as_typed(table: Table) -> Table:
    """Lines typed as "Last, First" are one column: no spreadsheet puts a space after a comma."""
    later_cells = [cell for row in table.rows for cell in row[1:] if cell]
    has_header = any(_usual_columns(row) for row in table.rows if "".join(row[1:]).strip())
    if table.separator != "," or has_header or not all(cell[0] == " " for cell in later_cells):
        return table
    return replace(table, rows=[[",".join(filter(None, row))] for row in table.rows])


def _columns_without_header(
    path: Path, listing: ClassList, wanted: Sequence[str] | None
) -> list[int]:
    rows = list(listing.body.values())
    filled = sorted({index for row in rows for index, cell in enumerate(row) if cell.strip()})
    if wanted and all(name.isdecimal() and int(name) - 1 in filled for name in wanted):
        return [int(name) - 1 for name in wanted]
    if not wanted and len(filled) == 1:
        return filled
    widest = max(rows, key=lambda row: sum(map(bool, row)))
    problem = (
        f"has no column {' or no '.join(map(repr, wanted))}" if wanted else "has no name column"
    )
    raise ValueError(
        f"{path} {problem} among {', '.join(repr(cell) for cell in widest if cell)}: give "
        "--name-column the header of the names, or their column's number if there is no header."
    )


def _tidied(cell: str) -> str:
    visible = re.sub(r"[\x00-\x1f\x7f]", " ", cell.replace("\u200b", ""))
    return " ".join(unicodedata.normalize("NFC", visible).split())
