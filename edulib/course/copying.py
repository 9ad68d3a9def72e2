"""`edulib init` and `edulib update`: a copy of the course, in which an edit is never lost."""

import posixpath
from contextlib import suppress
from enum import Enum
from importlib.metadata import version
from itertools import count
from pathlib import Path

from nbformat import v4

from edulib._files.locate import course_around, material, notebooks_in
from edulib._files.plan import PLAN_FILE, number_of, read_plan
from edulib._files.writing import write_whole
from edulib.course.contents import Notebook, place_of
from edulib.course.copy_record import PARTS, Entry, Record, digest_of, earlier_releases
from edulib.course.order import fit
from edulib.grading.authoring.solutions_notebook import credit_file, read_stored
from edulib.grading.sheets import cases_file, files_named


class Outcome(Enum):
    """What became of a file, and the words under which it is listed."""

    ADDED = "Added"
    REPLACED = "Replaced, since you had not edited them"
    REORDERED = 'Not edited, and their "Next" and other links now follow your lectures'
    BESIDE = "Edited, and left as they are, though there is a new version"
    NEW_VERSION = "Those new versions. Take from them what you like, and delete them"
    EDITED = "Edited, and left as they are"
    RELEASED_HERE = "Your own sheets, left as they are with their cases: edulib release writes them"
    DROPPED = "Deleted earlier, and not brought back"
    WITHDRAWN = "Removed, since course.toml no longer lists them"
    UNLISTED = "Not copied. To get them, list their lectures in course.toml and update again"
    OUTDATED = "Out of date"
    CURRENT = "Up to date"


def init(folder: Path, with_solutions: bool, source: Path | None) -> str:
    """Copy the installed course or, from inside an instructor's copy, hand that one out."""
    here = course_around(Path())
    is_instructors = here and (here / "solutions").is_dir() and not (here / "edulib").is_dir()
    is_for_students = not (with_solutions or (folder.expanduser() / "solutions").is_dir())
    if source is None and is_instructors and is_for_students:
        source = here
    return copy_course(folder, with_solutions, source)


def copy_course(folder: Path, with_solutions: bool = False, source: Path | None = None) -> str:
    """Add what `folder` never had of the installed course, or hand out an instructor's `source`."""
    source = (source or material()).expanduser().resolve()
    is_handout = source != material()
    copy = _Copy(folder, source, renews=is_handout)
    if copy.folder == source or (copy.record.handout and not is_handout):
        return f"The course is in {copy.folder}."
    if is_handout:
        if not notebooks_in(source / "notebooks") + notebooks_in(source / "exercises"):
            raise FileNotFoundError(f"There is no course in {source}, with its notebooks/ folder.")
        read_plan(source).require_listed()
    copy.record.handout = is_handout
    copy.fill(with_solutions)
    counts = f"{len(copy.places(Outcome.ADDED))} files copied"
    if is_handout:
        counts += f" from {source}"
    if kept := copy.places(Outcome.CURRENT, Outcome.OUTDATED, Outcome.EDITED):
        counts += f"; {len(kept)} were there already and are left as they are"
    replaced = Outcome.REPLACED, Outcome.REORDERED, Outcome.WITHDRAWN
    lines = copy.report(*replaced, Outcome.BESIDE, Outcome.NEW_VERSION)
    if outdated := copy.places(Outcome.OUTDATED):
        lines.append(
            f"edulib has a newer version of {len(outdated)} of its files. To get them and keep "
            f'your edits, run: edulib update "{copy.folder}"'
        )
    return "\n".join([f"The course is in {copy.folder}: {counts}.", *lines])


def update(folder: Path) -> str:
    """Replace the untouched files by the installed version, and put it beside the edited ones."""
    copy = _Copy(folder, material(), renews=True)
    if copy.folder == material():
        raise ValueError(
            f"{copy.folder} is edulib itself, and no copy. Get the newer edulib, as with git pull."
        )
    if not copy.record.files:
        raise ValueError(f"There is no copy of the course in {copy.folder}; edulib init makes one.")
    if copy.record.handout:
        return (
            "This is your instructor's course, so edulib's own files do not replace it. To take "
            f'in a newer handout, run: edulib init "{copy.folder}" --source HANDOUT'
        )
    copy.fill(with_solutions=False)
    lines = copy.report(*(outcome for outcome in Outcome if outcome is not Outcome.CURRENT))
    first = f"The course in {copy.folder} is up to date with edulib {version('edulib')}."
    return "\n".join([first, *lines])


class _Copy:
    """A folder that is filled from a source. Unless it `renews`, old versions stay."""

    def __init__(self, folder: Path, source: Path, renews: bool) -> None:
        self.folder = folder.expanduser().resolve()
        if self.folder.is_file():
            raise NotADirectoryError(f"{self.folder} is a file; name a folder for the course.")
        self.record = Record.read(self.folder)
        self._source, self._renews = source, renews
        self._outcomes: dict[str, Outcome] = {}

    def fill(self, with_solutions: bool) -> None:
        had_solutions = any(place.startswith("solutions/") for place in self.record.files)
        try:
            self._fill(with_solutions or (had_solutions and not self.record.handout))
        finally:
            if self.record.files:
                self.record.write(self.folder)

    def places(self, *outcomes: Outcome) -> list[str]:
        return [place for place, outcome in self._outcomes.items() if outcome in outcomes]

    def report(self, *outcomes: Outcome) -> list[str]:
        """The files with these outcomes, and the new sheets that took the number of an own one."""
        lines = []
        for outcome in outcomes:
            if places := self.places(outcome):
                lines += [f"{outcome.value}:", *(f"  {place}" for place in places)]
        added = [self.folder / place for place in self.places(Outcome.ADDED)]
        for sheet in (path for path in added if path.match("exercises/*.ipynb")):
            both = files_named(number_of(sheet.stem), sheet.parent, ".ipynb")
            if any(place_of(path) not in self._outcomes for path in both):
                names = " and ".join(path.stem for path in both)
                lines.append(f"{names} share a number: give commands their full names.")
        return lines

    def _fill(self, with_solutions: bool) -> None:
        if (self._source / PLAN_FILE).is_file() and not self._is_dropped(PLAN_FILE):
            self._bring(PLAN_FILE, (self._source / PLAN_FILE).read_bytes())
        if self.record.handout:
            self._withdraw()
        read = Notebook.whole if with_solutions else Notebook.for_students
        notebooks = {place_of(path): read(path) for path in self._chosen(with_solutions)}
        for place, notebook in notebooks.items():
            # This takes a second in all, which each `edulib start` need not spend again.
            if self._renews or place not in self.record.files:
                notebook.find_files()
        there = [place_of(path) for part in PARTS for path in notebooks_in(self.folder / part)]
        places = {*notebooks, *there}
        names = [Path(place).stem for place in places if place.startswith("notebooks/")]
        in_order = [f"notebooks/{name}.ipynb" for name in read_plan(self.folder).in_order(names)]
        lectures = [notebooks.get(place) or self._own_notebook(place) for place in in_order]
        for place, notebook in notebooks.items():
            if self._is_released_here(place):
                self._outcomes[place] = Outcome.RELEASED_HERE
                continue
            # Where there are solutions, the sheets stay as `edulib release` writes them.
            if place.startswith("notebooks/") or not with_solutions:
                fit(notebook, lectures, places)
            is_same = notebook.content == read_stored(notebook.path)
            self._bring(place, notebook.path.read_bytes(), None if is_same else notebook.to_bytes())
            for name, data in notebook.files_by_place().items():
                self._bring(name, data)

    def _withdraw(self) -> None:
        """Remove the unedited notebooks that the source has and does not list, with their files."""
        plan, leaving, staying = read_plan(self._source), set[str](), set[str]()
        for path in (path for part in PARTS for path in notebooks_in(self.folder / part)):
            notebook = self._own_notebook(place := place_of(path))
            with suppress(ValueError, OSError):  # The user may have deleted one of its files.
                notebook.find_files()
            is_unlisted = (self._source / place).exists() and not plan.includes(path)
            leaves = is_unlisted and not self._is_edited(place)
            (leaving if leaves else staying).update([place, *notebook.files_by_place()])
        for place in sorted(self.record.files.keys() & leaving - staying):
            if not self._is_edited(place):
                (self.folder / place).unlink()
                del self.record.files[place]
                self._outcomes[place] = Outcome.WITHDRAWN

    def _chosen(self, with_solutions: bool) -> list[Path]:
        """The source's notebooks that this copy has, or should get."""
        parts = PARTS if with_solutions else PARTS[1:]
        plans = [read_plan(self._source), read_plan(self.folder)]
        chosen = []
        for path in (path for part in parts for path in notebooks_in(self._source / part)):
            place = place_of(path)
            if self._is_dropped(place):
                self._outcomes[place] = Outcome.DROPPED
            elif self._has(place) or all(plan.includes(path) for plan in plans):
                chosen.append(path)
            else:
                self._outcomes.setdefault(place, Outcome.UNLISTED)
        return chosen

    def _own_notebook(self, place: str) -> Notebook:
        try:
            return Notebook.whole(self.folder / place)
        except ValueError:  # A damaged one must not stop the others.
            return Notebook(self.folder / place, v4.new_notebook())

    def _has(self, place: str) -> bool:
        return (self.folder / place).exists() or (self.folder / place).is_symlink()

    def _is_dropped(self, place: str) -> bool:
        return place in self.record.files and not self._has(place)

    def _is_released_here(self, place: str) -> bool:
        """Whether this sheet comes from solutions that were edited here, or is for credit."""
        solutions = place.replace("exercises/", "solutions/", 1)
        if place == solutions or not (self._has(place) and self._has(solutions)):
            return False
        cases = cases_file(Path("exercises"), Path(place).stem).as_posix()
        return (
            self._outcomes.get(solutions) in (Outcome.EDITED, Outcome.BESIDE)
            or credit_file(self.folder / solutions).exists()
            or self._is_edited(cases, (self._source / cases).read_bytes())
        )

    def _is_edited(self, place: str, *versions: bytes) -> bool:
        """Whether the file is there, and is none of these versions and none that edulib wrote."""
        path = self.folder / place
        if path.is_symlink() or not path.is_file():
            return self._has(place)
        if (data := path.read_bytes()) in versions:
            return False
        records = [self.record.files, *earlier_releases()]
        known = [files[place].digest for files in records if place in files]
        known += [digest_of(place, other) for other in versions]
        return digest_of(place, data) not in known

    def _bring(self, place: str, original: bytes, fitted: bytes | None = None) -> None:
        """Do for one file what the command promises, and note it."""
        if self._outcomes.get(place) not in (None, Outcome.WITHDRAWN):  # Two notebooks use it.
            return
        data = fitted or original
        entry = Entry.of(place, original, data)
        outcome = self._outcomes[place] = self._outcome(place, entry, original, data)
        if outcome is Outcome.BESIDE:
            stem, suffix = posixpath.splitext(place)
            names = (f"{stem}.new{number if number > 1 else ''}{suffix}" for number in count(1))
            name = next(name for name in names if not self._is_edited(name, data))
            write_whole(self.folder / name, data)
            self.record.files[name], self._outcomes[name] = entry, Outcome.NEW_VERSION
        elif outcome in (Outcome.ADDED, Outcome.REPLACED, Outcome.REORDERED):
            write_whole(self.folder / place, data)
        if outcome in (Outcome.EDITED, Outcome.OUTDATED):
            self.record.files.setdefault(place, Entry())
        else:
            self.record.files[place] = entry

    def _outcome(self, place: str, new: Entry, original: bytes, data: bytes) -> Outcome:
        if not self._has(place):
            return Outcome.ADDED
        old = self.record.files.get(place, Entry())
        if self._is_edited(place, original, data):
            return Outcome.BESIDE if self._renews and old.version != new.version else Outcome.EDITED
        present = (self.folder / place).read_bytes()
        if present == data:
            return Outcome.CURRENT
        if old == Entry(new.version, digest_of(place, present)):
            return Outcome.CURRENT if old == new else Outcome.REORDERED
        return Outcome.REPLACED if self._renews else Outcome.OUTDATED
