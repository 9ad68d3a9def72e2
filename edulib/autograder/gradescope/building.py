"""`edulib gradescope`: the autograder zip for one sheet.

It carries edulib itself, which is on no package index, and recorded cases in place of solutions.
"""

import json
import pickle
import re
import sys
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from importlib.metadata import requires, version
from pathlib import Path

import edulib
from edulib._files.writing import write_whole, zipped
from edulib.autograder.gradescope.entry_point import JOB, SETTINGS
from edulib.autograder.packages import installed_packages
from edulib.autograder.sandbox.processes import Limits
from edulib.autograder.solutions import find_solutions, prepare_job
from edulib.grading.authoring.solutions_notebook import read_source

_NOT_FOR_MARKING = ("jupyterlab", "ipykernel")
_SCRIPTS = [Path(__file__).with_name(name) for name in ("setup.sh", "run_autograder")]
_MEGABYTES = 400  # The container has 768, of which the marker and the fork server take their part.


def build_autograder(
    sheet: str,
    out: Path | None,
    *,
    solutions: Path | None,
    seed: int | None,
    timeout: float,
    visibility: str | None,
) -> str:
    """Write the zip, and return a line for the terminal."""
    notebook = find_solutions(sheet, solutions)
    name = f"autograder_{notebook.stem}.zip"
    path = out if out and out.suffix.lower() == ".zip" else (out or Path()) / name
    if path.exists() and not _is_autograder(path):
        raise FileExistsError(f"{path} is already there and is something else; give another --out.")
    if visibility is None:  # With marks shown at once, a student could try every option.
        visibility = "after_due_date" if read_source(notebook).for_credit else "visible"
    limits = Limits(timeout, _MEGABYTES, "any")
    job = replace(prepare_job(notebook, seed, limits), limits=limits)  # Without our own paths.
    files = {
        **{script.name: script.read_text(encoding="utf-8").encode() for script in _SCRIPTS},
        "python-version": f"{sys.version_info.major}.{sys.version_info.minor}".encode(),
        "requirements.txt": "".join(_requirements(job.packages)).encode(),
        SETTINGS: json.dumps({"visibility": visibility}).encode(),
        JOB: pickle.dumps(job),
        **dict(_library()),
    }
    write_whole(path, zipped(files))
    return f"Wrote {path}, with seed {job.seed}. Upload it under Configure Autograder."


def _is_autograder(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return SETTINGS in archive.namelist()


def _requirements(packages: tuple[str, ...]) -> Iterator[str]:
    """The course's packages and edulib's, at the versions that just recorded the cases."""
    for package in installed_packages(packages):
        yield f"{package.name}=={package.distribution.version}\n"
    for requirement in requires("edulib") or []:
        name = re.split(r"[^\w.-]", requirement)[0]
        if "extra ==" not in requirement and not name.startswith(_NOT_FOR_MARKING):
            yield f"{name}=={version(name)}\n"


def _library() -> Iterator[tuple[str, bytes]]:
    package = Path(edulib.__file__).parent
    for path in sorted(package.rglob("*")):
        inner = path.relative_to(package)
        if path.is_file() and {"__pycache__", "material"}.isdisjoint(inner.parts):
            yield f"lib/edulib/{inner.as_posix()}", path.read_bytes()
    metadata = f"Metadata-Version: 2.1\nName: edulib\nVersion: {version('edulib')}\n"
    yield f"lib/edulib-{version('edulib')}.dist-info/METADATA", metadata.encode()
