"""Find each submission's rows in a gradebook. What could be either of two people matches none.

A name and a cell each have several spellings, and they fit if they share one.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, dropwhile, product
from pathlib import Path
from typing import TypeVar

from edulib.autograder.gradebooks.class_list import (
    EITHER_HALF,
    FIRST_NAME,
    LAST_NAME,
    folded,
    read_own_tables,
)
from edulib.autograder.gradebooks.columns import Layout
from edulib.autograder.reports.results import Result
from edulib.autograder.submissions.folders import names_an_assignment
from edulib.autograder.submissions.platforms import Owner

Person = Owner | Result  # Of this download, or of an earlier run.
Who = TypeVar("Who")
Where = TypeVar("Where")
Spellings = Mapping[Who, set[str]]

_GROUP = re.compile(r"(?i)(group|team|gruppe|groupe|grupo|gruppo|groep)s?([ _]?name)?")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})
_STROKED = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe"})
_MOST_WORDS = 8  # of a name
_NAME_COLUMNS = 6  # A first and a last name lie among the first few columns.


class Matches:
    """The `rows` of each submission, of which a group has several, and `notes` on them."""

    def __init__(
        self, book: Layout, people: Sequence[Person], members: Path | None, encoding: str | None
    ) -> None:
        self.book, self._columns = book, _columns(book)
        self.notes: list[str] = []
        if members:
            groupings = [self._listed_groups(members, encoding)]
        else:  # Moodle's column of groups lies before the grade, in any language.
            columns = [*_group_columns(book), *range(2, book.worksheet_grade or 0)]
            groupings = [_grouped(book, column) for column in columns]
        ways = [_names(people), *_usernames(people)] if members else [_names(people)]
        tried = (_groups_named(names, groups) for names, groups in product(ways, groupings))
        shared = max(tried, key=len, default={})
        # Beside a group's name Canvas puts a member's number, but Moodle the group's own.
        alone = [who for who in people if who.student not in shared or who.platform == "Canvas"]
        own = self._individuals(alone)
        if members:  # One member may hand in for the rest.
            group_of = {row: rows for rows in groupings[0].values() for row in rows}
            shared = {student: group_of.get(row, []) for student, row in own.items()} | shared
        self.rows = {student: [row] for student, row in own.items()}
        self._add_groups(shared)
        self._warn_of_groups([who for who in alone if not shared.get(who.student)], own)

    def _individuals(self, people: Sequence[Person]) -> dict[str, int]:
        """Where a gradebook has the platform's IDs, a name must not stand in for a missing one."""
        book = self.book
        people = [who for who in people if who.platform != "Canvas" or _name(who) != "anon"]
        ids = {who.student: _spellings(who.id) for who in people if who.platform == book.platform}
        pairs = _pair(ids, {row: _spellings(book.id_of(row)) for row in book.students})
        if book.platform == "Moodle":  # A group's number may be some participant's.
            pairs = {
                student: row
                for student, row in pairs.items()
                if max(_share_in(student, cell) for cell in book.students[row][:2]) >= 0.5
            }
        people = [who for who in people if who.student not in ids]
        numbers = {who.student: _spellings(who.id) for who in people if who.platform != "Moodle"}
        found = _best([_names(people), numbers], self._columns)
        if len(by_part := _best(_usernames(people), self._columns)) > len(found):
            found, example = by_part, list(by_part.items())[:1]
            self.notes.append(f"Part of each name was matched: {self._who(example)}.")
        taken = set(pairs.values())
        pairs |= {student: row for student, row in found.items() if row not in taken}
        return pairs | self._stragglers(_names(people), pairs)

    def _stragglers(self, names: Spellings[str], pairs: Mapping[str, int]) -> dict[str, int]:
        """For each who has no row yet, the one row that holds their name in any column."""
        left = {student: _plain(name) for student, name in names.items() if student not in pairs}
        rows = self.book.students if left else ()
        anywhere = {row: _plain(set().union(*(col[row] for col in self._columns))) for row in rows}
        if found := _pair(left, anywhere, taken=pairs.values()):
            who = self._who(found.items())
            self.notes.append(f"These were matched by another column, or without accents: {who}.")
        return found

    def _add_groups(self, shared: Mapping[str, list[int]]) -> None:
        """A member who handed in alone keeps that mark."""
        taken = {row for rows in self.rows.values() for row in rows}
        claims = Counter(row for rows in shared.values() for row in rows if row not in taken)
        for student, rows in shared.items():
            if members := [row for row in rows if claims[row] == 1]:
                self.rows.setdefault(student, []).extend(members)
        if teams := [f"{name} ({len(rows)})" for name, rows in self.rows.items() if len(rows) > 1]:
            self.notes.append(f"These count for all the members of a group: {', '.join(teams)}.")
        if torn := "; ".join(self.book.label(row) for row in claims if claims[row] > 1):
            self.notes.append(f"Several submissions could be theirs, so none counts: {torn}.")

    def _warn_of_groups(self, people: Sequence[Person], rows: Mapping[str, int]) -> None:
        """Name the submissions whose name is not that of the student whose number they carry."""
        students, end = self.book.students, self.book.canvas_id
        found = [who.student for who in people if who.platform == "Canvas" and who.student in rows]
        odd = [name for name in found if _share_in(name, " ".join(students[rows[name]][:end])) < 1]
        if end and odd:
            self.notes.append(
                "These look like groups, of which only one member was found; give the members with "
                f"--groups FILE: {', '.join(odd)}."
            )

    def _listed_groups(self, path: Path, encoding: str | None) -> dict[str, list[int]]:
        """The gradebook's rows for each group in a list of members."""
        listing = Layout(read_own_tables(path, encoding)[0])
        if not encoding:
            self.notes += listing.table.guessed(path)
        if len(columns := _group_columns(listing)) != 1:
            raise ValueError(f"{path} needs one column headed Group, and a row for each member.")
        rows, groups = _best(_columns(listing), self._columns), _grouped(listing, columns[0])
        members = [row for group in groups.values() for row in group]
        if lost := [listing.label(member) for member in members if member not in rows]:
            self.notes.append(f"These members in {path} match no single row: {'; '.join(lost)}.")
        return {title: [rows[n] for n in group if n in rows] for title, group in groups.items()}

    def _who(self, pairs: Iterable[tuple[str, int]]) -> str:
        return "; ".join(f"{student} is {self.book.label(row)}" for student, row in pairs)


def _pair(
    names: Spellings[Who], column: Spellings[Where], taken: Iterable[Where] = ()
) -> dict[Who, Where]:
    """Those who fit one row only, which is free, and which nobody else fits."""
    rows_of = defaultdict(set)
    for row, spellings in column.items():
        for spelling in spellings:
            rows_of[spelling].add(row)
    fits = {who: set().union(*(rows_of[key] for key in name)) for who, name in names.items()}
    claims = Counter([*taken, *(row for rows in fits.values() for row in rows)])
    return {who: row for who, rows in fits.items() for row in rows if len(rows) == claims[row] == 1}


def _best(ways: Iterable[Spellings[Who]], columns: list[Spellings[int]]) -> dict[Who, int]:
    """The column that finds the most people, less those on whom an equally good one disagrees."""
    tried = [_pair(names, column) for names, column in product(ways, columns)]
    most = max(map(len, tried), default=0)
    rivals = [pairs for pairs in tried if pairs and len(pairs) == most]
    agreed = (
        {who: row for who, row in pairs.items() if all(r.get(who, row) == row for r in rivals)}
        for pairs in rivals
    )
    return max(agreed, key=len, default={})


def _columns(book: Layout) -> list[Spellings[int]]:
    """Each column that could tell who a row is, and each pair that could hold a name."""
    singles = {
        index: dict(zip(book.students, book.cells(index), strict=True))
        for index, header in enumerate(book.header)
        if not book.holds_marks(index) and not _GROUP.fullmatch(header)
    }
    headers = {index: folded(book.header[index]) for index in singles}
    halves = [index for index in singles if headers[index] in FIRST_NAME + LAST_NAME]
    if halves:
        halves += [index for index in singles if headers[index] in EITHER_HALF]
    columns: list[Spellings[int]] = [
        {row: _spellings(cell, cell.partition("@")[0]) for row, cell in cells.items()}
        for index, cells in singles.items()
        if index not in halves
    ]
    for one, two in combinations(list(singles.values())[:_NAME_COLUMNS], 2):
        both = {row: _spellings(f"{one[row]} {two[row]}") for row in one if one[row] and two[row]}
        columns.append(defaultdict(set, both))
    # Half a name comes last, to lose a tie. One person's first name may be another's last.
    columns.append({row: _spellings(*(singles[i][row] for i in halves)) for row in book.students})
    return columns


def _names(people: Sequence[Person]) -> Spellings[str]:
    return {person.student: _spellings(_name(person)) for person in people}


def _usernames(people: Sequence[Person]) -> list[Spellings[str]]:
    """Plain names without the title that most begin or end with, and the logins in ILIAS's."""
    names = {who.student: re.split(r"[-_]", who.student) for who in people if not who.platform}
    counts = Counter(word for words in names.values() for word in set(words))

    def is_title(word: str) -> bool:
        is_telling = counts[word] > 1 or word.isdigit() or names_an_assignment(word)
        return is_telling and 2 * counts[word] > len(names)

    untitled, logins, long_logins = {}, {}, {}
    for student, words in names.items():
        direction = 1 if is_title(words[0]) else -1
        rest = " ".join(list(dropwhile(is_title, words[::direction]))[::direction])
        if not re.fullmatch(r"\d{0,3}", rest):
            untitled[student] = _spellings(rest)
        parts = student.split("_")  # Last_First_login_number, where any part may hold a _.
        if parts[3:] and parts[-1].isdigit():
            logins[student] = _spellings(parts[-2])
            long_logins[student] = _spellings(" ".join(parts[2:-1]))
    return [untitled, logins, long_logins]


def _group_columns(book: Layout) -> list[int]:
    return [index for index, header in enumerate(book.header) if _GROUP.fullmatch(header)]


def _grouped(book: Layout, column: int) -> dict[str, list[int]]:
    groups = defaultdict(list)
    for row, title in zip(book.students, book.cells(column), strict=True):
        if title:
            groups[title].append(row)
    return groups


def _groups_named(names: Spellings[str], groups: dict[str, list[int]]) -> dict[str, list[int]]:
    """The members' rows, for each submission that has a group's name."""
    titles = _pair(names, {title: _spellings(title) for title in groups})
    return {student: groups[title] for student, title in titles.items()}


def _name(person: Person) -> str:
    return person.student.removesuffix(f"_{person.id}")


def _share_in(name: str, row_name: str) -> float:
    """The share of a row's words that a file's name holds, though it lost spaces and accents."""
    words = [folded(word) for word in re.split(r"[\s,\d]+", row_name)]
    found = [word in folded(name) for word in words if word]
    return sum(found) / max(len(found), 1)


def _spellings(*texts: str) -> set[str]:
    """The words in any order, and run together from any of them on. Numbers alone stay apart.

    >>> sorted(_spellings("Quill, Ada")), _spellings("007") == _spellings("7.0")
    (['ada quill', 'adaquill', 'quillada'], True)
    """
    found = set()
    for text in texts:
        plain = re.sub(r"(?<=\d)[.,]0$|['’]", "", unicodedata.normalize("NFKC", text)).casefold()
        words = [word.lstrip("0") or "0" for word in re.findall(r"[^\W_]+", plain)]
        found.add(" ".join(sorted(words)))
        if not "".join(words).isdigit():
            found.update("".join(words[n:] + words[:n]) for n in range(len(words[:_MOST_WORDS])))
    return found - {""}


def _plain(spellings: set[str]) -> set[str]:
    """Müller as Muller and Mueller. In other scripts a mark makes another letter, and stays."""
    found = set()
    # Someone's number in one column is somebody else's in the next, so only words are tried.
    for spelling in (spelling for spelling in spellings if not spelling.isdigit()):
        for text in (spelling, spelling.translate(_UMLAUTS)):
            apart = unicodedata.normalize("NFD", text).translate(_STROKED)
            found.add(" ".join(sorted(re.sub(r"(?<=[a-z])[\u0300-\u036f]+", "", apart).split())))
    return found
