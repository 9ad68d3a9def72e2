"""Tell whose a file is, from the names that learning platforms give their exports."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from edulib.grading.marking.files import File
from edulib.images.text import decode

_CANVAS = re.compile(
    r"(?:LATE_)?(?P<name>[^_]+(?:_[^\W\d_][^_]*?)*?)(?:_(?:LATE|late))?"
    r"_(?P<id>[1-9]\d*)_(?P<upload>[1-9]\d*)_."
)
_MOODLE = re.compile(r"(?P<name>.+)_(?P<id>\d+)_assignsubmission_")
_BLACKBOARD = re.compile(r"(?P<who>.+_.+)_attempt_(?P<time>\d{4}(?:-\d\d){5})(?P<rest>.*)")
_RECEIPT_USER = re.compile(r"\(([^()]+)\)\s*$")


@dataclass(frozen=True)
class Owner:
    """`upload` orders one student's uploads where the platform does."""

    student: str
    platform: str = ""
    id: str = ""
    name: str = ""
    late: bool = False
    upload: int = 0


def recognize(files: Sequence[File]) -> dict[File, Owner]:
    """The owner of each file that is named in the way of some platform."""
    owners: dict[File, Owner] = {}
    schemes: list[Callable[[Sequence[File]], dict[File, Owner]]]
    schemes = [_moodle, _blackboard, _nbgrader, _canvas]
    for scheme in schemes:
        owners |= scheme([file for file in files if file not in owners])
    return owners


def _matches(pattern: re.Pattern[str], files: Sequence[File]) -> dict[File, re.Match[str]]:
    """For each file, the match in the outermost part of its path that has one."""
    found = {file: next(filter(None, map(pattern.match, file.path.parts)), None) for file in files}
    return {file: match for file, match in found.items() if match}


def _moodle(files: Sequence[File]) -> dict[File, Owner]:
    return {
        file: Owner(f"{match['name']}_{match['id']}", "Moodle", match["id"], match["name"])
        for file, match in _matches(_MOODLE, files).items()
    }


def _canvas(files: Sequence[File]) -> dict[File, Owner]:
    matches = _matches(_CANVAS, files)
    names, users = defaultdict(set), defaultdict(set)
    folders = {f: f.path.parts[: f.path.parts.index(m.string)] for f, m in matches.items()}
    for file, match in matches.items():
        names[match["id"], match["upload"]].add(match.string)
        users[folders[file]].add(match["id"])
    # Canvas numbers each upload, so `sheet_2_2026_s01` beside `sheet_2_2026_s02` is not its doing.
    if any(len(same) > 1 for same in names.values()):
        return {}
    # Nor is such a name within one student's folder.
    if len({file.path.parts[0] for file in files if len(file.path.parts) > 1}) > 1:
        matches = {f: m for f, m in matches.items() if not folders[f] or len(users[folders[f]]) > 1}
    return {
        file: Owner(
            f"{match['name']}_{match['id']}",
            "Canvas",
            match["id"],
            match["name"],
            late="LATE" in match.string[: match.start("id")].split("_")
            or match.string[match.end("name") :].startswith("_late_"),
            upload=int(match["upload"]),
        )
        for file, match in matches.items()
    }


def _blackboard(files: Sequence[File]) -> dict[File, Owner]:
    matches = _matches(_BLACKBOARD, files)
    # Both the assignment's title and a username may hold underscores. A receipt settles it;
    # without one, the title is what all the names begin with.
    everyone = sorted({match["who"] for match in matches.values()})
    title = os.path.commonprefix(everyone).rpartition("_")[0]  # noqa: RUF071
    for file, match in matches.items():
        if match["rest"] == ".txt" and match["who"].endswith(f"_{(user := _receipt_user(file))}"):
            title = match["who"].removesuffix(f"_{user}")
            break
    owners = {}
    for file, match in matches.items():
        who = match["who"]
        titled = title and who.startswith(f"{title}_")
        user = who.removeprefix(f"{title}_") if titled else who.rpartition("_")[2]
        owners[file] = Owner(user, "Blackboard", user, upload=int(match["time"].replace("-", "")))
    return owners


def _receipt_user(receipt: File) -> str | None:
    try:
        found = _RECEIPT_USER.search(decode(receipt.read(2**16)).partition("\n")[0])
    except ValueError:
        return None
    return found[1] if found else None


def _nbgrader(files: Sequence[File]) -> dict[File, Owner]:
    owners = {}
    for file in files:
        folders = file.path.parts[:-1]
        if "submitted" in folders[:-2]:
            student = folders[folders.index("submitted") + 1]
            owners[file] = Owner(student, "nbgrader", student)
    return owners
