"""Mark one student: choose the notebook that counts, and run it."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from importlib.metadata import version
from pathlib import Path, PurePosixPath
from typing import Self

from edulib.course.locate import material
from edulib.grading.marking.answers import Findings, mark_code
from edulib.grading.marking.files import MAX_FILE_MEGABYTES
from edulib.grading.marking.notebooks import read_notebook
from edulib.grading.marking.platforms import Owner
from edulib.grading.marking.programs import Code
from edulib.grading.marking.results import Mark, Result, tidy
from edulib.grading.marking.runner import Runner
from edulib.grading.marking.sandbox import Limits
from edulib.grading.marking.submissions import MAX_NOTEBOOKS, Submission
from edulib.grading.recording import record
from edulib.grading.sheets import Sheet, choose_file, sheet_of
from edulib.grading.source import HIDDEN, SOLUTION, read_source
from edulib.grading.verdict import Verdict, listed, wrong


@dataclass(frozen=True)
class Job:
    """All that a worker needs to mark any student: the recorded sheet, and its set-up code."""

    cases: bytes
    given: tuple[str, ...]
    limits: Limits
    seed: int
    version: str = version("edulib")

    @classmethod
    def prepare(cls, solutions: Path, seed: int, limits: Limits) -> Self:
        """Record the public and the fresh cases of a solutions notebook."""
        cells = [c.source for c in read_source(solutions).notebook.cells if c.cell_type == "code"]
        given = [cell for cell in cells if not SOLUTION.search(cell) and not HIDDEN.search(cell)]
        course = [material() / name for name in ("solutions", "exercises", "notebooks")]
        private = (*limits.private, *map(str, [solutions.resolve().parent, *course]))
        limits = replace(limits, private=private)
        return cls(record(solutions, seed).to_bytes(), tuple(given), limits, seed)

    @cached_property
    def fingerprint(self) -> str:
        """Changes with anything that could change a result."""
        limits = replace(self.limits, private=())
        settings = repr((self.given, limits, self.seed, self.version)).encode()
        return hashlib.sha256(self.cases + settings).hexdigest()


def find_solutions(sheet: str, solutions: Path | None) -> Path:
    """The solutions notebook: the one given, or in the folder given, or the course's own."""
    if solutions and solutions.is_file():
        return solutions
    folder = solutions or material() / "solutions"
    for place in (folder, folder / "solutions"):
        if found := choose_file(sheet.removesuffix(".ipynb"), place, ".ipynb"):
            return found
    known = ", ".join(sorted(path.stem for path in folder.glob("*.ipynb"))) or "none"
    raise ValueError(f"There is no sheet {sheet!r} in {folder}; the sheets there are: {known}.")


@dataclass(frozen=True)
class Handed:
    """A file's content, or else the problem that kept it from being read."""

    file: str
    data: bytes = b""
    problem: str = ""
    late: bool = False


@dataclass(frozen=True)
class Parcel:
    """One student's submission with its files read, so that it can travel to a worker."""

    owner: Owner
    notebooks: list[Handed]
    others: list[str]

    @classmethod
    def pack(cls, submission: Submission) -> Self:
        """Read the latest notebooks, as far as the limits allow."""
        notebooks, room = [], 2 * MAX_FILE_MEGABYTES * 2**20
        for upload in submission.uploads[:MAX_NOTEBOOKS]:
            handed = Handed(str(upload.file.path), late=upload.late)
            try:
                if room < 0:
                    raise ValueError("The student's later files are already too large together.")
                handed = replace(handed, data=upload.file.read())
            except ValueError as error:
                handed = replace(handed, problem=str(error))
            room -= len(handed.data)
            notebooks.append(handed)
        return cls(submission.owner, notebooks, submission.others)

    @property
    def fingerprint(self) -> str:
        """Changes when the student hands in anything else."""
        files = [replace(each, data=hashlib.sha256(each.data).digest()) for each in self.notebooks]
        return hashlib.sha256(repr((self.owner, files, self.others)).encode()).hexdigest()


@dataclass(frozen=True)
class _Candidate:
    handed: Handed
    code: Code | None = None
    notes: tuple[str, ...] = ()
    problem: str = ""
    other_sheet: bool = False


class _OtherSheet(ValueError):
    """A sound notebook, but not the one being marked."""


class Marker:
    """Marks one student after another, in one sandbox."""

    def __init__(self, job: Job) -> None:
        if job.version != version("edulib"):
            raise OSError(f"A worker has edulib {version('edulib')}, not {job.version}.")
        self.job = job
        self.sheet = Sheet.from_bytes(job.cases)
        self.runner = Runner(job.limits)
        self._names = [exercise.name for exercise in self.sheet.exercises]

    def mark(self, parcel: Parcel) -> tuple[Result, list[Verdict]]:
        """The result, and the verdicts in full. Only a fault of this machine raises an error."""
        file = next(iter([each.file for each in parcel.notebooks] + parcel.others), "")
        handed, marked = Handed(file, late=parcel.owner.late), False
        try:
            handed, code, findings = self._choose(parcel)
            found = mark_code(code, self.sheet, self.runner)
            findings = Findings(
                found.verdicts, findings.notes + found.notes, findings.doubts + found.doubts
            )
            marked = True
        except OSError:
            raise
        except Exception as error:  # Nothing that one student hands in may stop the class.
            known = isinstance(error, ValueError)
            cause = f"Not marked. {error if known else f'The marking failed: {error!r}.'}"
            verdicts = [wrong(each, 0, cause, see="") for each in self.sheet.exercises]
            findings = Findings(verdicts, [cause], [cause])
        if handed.late:
            findings.notes.insert(0, "It was handed in late; nothing was taken off for that.")
        result = Result(
            student=parcel.owner.student,
            file=handed.file,
            score=tidy(sum(verdict.score for verdict in findings.verdicts)),
            max_score=tidy(self.sheet.points),
            notes=findings.notes,
            exercises=[Mark.of(verdict) for verdict in findings.verdicts],
            marked=marked,
            attention=findings.doubts,
            late=handed.late,
            platform=parcel.owner.platform,
            id=parcel.owner.id,
            protection=str(self.runner.protection),
        )
        return result, findings.verdicts

    def _choose(self, parcel: Parcel) -> tuple[Handed, Code, Findings]:
        """The latest notebook that is this sheet and has an answer in it, or else a blank one."""
        candidates = list(self._candidates(parcel))
        usable = [(each, each.code) for each in candidates if each.code]
        if not usable:
            raise ValueError(_why_none(candidates, parcel.others))
        attempted = [(each, code) for each, code in usable if code.is_attempted()]
        chosen, code = (attempted or usable)[0]
        findings = Findings(notes=list(chosen.notes))
        if len(attempted) > 1:
            earlier = listed([each.handed.file for each, _ in attempted[1:]])
            findings.notes.append(
                f"Resubmitted: the latest file, {chosen.handed.file}, counts, and not {earlier}."
            )
            if not parcel.owner.upload:  # Only the files' names and times say which is the latest.
                findings.doubts.append(findings.notes[-1])
        for later in candidates[: candidates.index(chosen)]:
            if not later.other_sheet:
                why = later.problem or "It is blank."
                findings.notes.append(f"A later file, {later.handed.file}, was passed over. {why}")
                findings.doubts.append(findings.notes[-1])
        if not attempted:
            findings.notes.append("No exercise was attempted. Perhaps the sheet was not saved?")
            findings.doubts.append(findings.notes[-1])
        return chosen.handed, code, findings

    def _candidates(self, parcel: Parcel) -> Iterator[_Candidate]:
        for handed in parcel.notebooks:
            try:
                yield self._read(handed)
            except ValueError as error:
                other_sheet = isinstance(error, _OtherSheet)
                yield _Candidate(handed, problem=str(error), other_sheet=other_sheet)

    def _read(self, handed: Handed) -> _Candidate:
        if handed.problem:
            raise ValueError(handed.problem)
        notebook = read_notebook(handed.data)
        claims = sheet_of(notebook.metadata, notebook.sources)
        code = Code(notebook.cells, self._names, self.job.given)
        defined = sum(bool(code.definitions(name)) for name in self._names)
        notes = notebook.notes
        if claims not in (None, self.sheet.name):
            if 2 * defined <= len(self._names):
                raise _OtherSheet(f"It is the wrong sheet: {claims!s:.80}, not {self.sheet.name}.")
            notes.append(f"It calls itself {claims!s:.80}, but holds this sheet's answers.")
        elif claims is None and (not defined or _is_lecture(handed.file, notebook.sources)):
            raise _OtherSheet(f"It is not sheet {self.sheet.name}: none of its answers is there.")
        return _Candidate(handed, code, tuple(notes))


def _is_lecture(file: str, sources: list[str]) -> bool:
    """A lecture builds the same functions as its sheet asks for, and has the same file name."""
    explorers = sum(bool(re.search(r"^@explore\b", source, re.M)) for source in sources)
    return explorers > 1 or (explorers > 0 and PurePosixPath(file).parent.name == "notebooks")


def _why_none(candidates: list[_Candidate], others: list[str]) -> str:
    if not candidates and not others:
        return "Nothing was handed in."
    if not candidates:
        names = listed([PurePosixPath(name).name for name in others])
        return f"No notebook was handed in, only {names}."
    if len(candidates) == 1:
        return candidates[0].problem
    candidates = sorted(candidates, key=lambda candidate: candidate.other_sheet)
    return " ".join(f"{each.handed.file}: {each.problem}" for each in candidates[:3])
