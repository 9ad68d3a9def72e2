"""Wheels packed from what is installed here, so that publishing needs no network."""

import base64
import hashlib
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

from edulib._files.writing import zipped
from edulib.autograder.packages import installed_packages
from edulib.course.live.pyodide import VERSIONS_INSIDE

_LIBRARY = Path(__file__).parents[2]
# course/ holds the solutions, and no notebook needs it or the commands.
_FOR_INSTRUCTORS = {"course", "autograder", "cli.py", "__main__.py"}
_NOT_IN_A_BROWSER = re.compile(
    r"^\.\.|\.(pyc|pyi|so|pyd|map)$|/(tests|test_files|charset_files|labextension|nbextension)/"
    r"|-info/(RECORD|WHEEL|INSTALLER|REQUESTED|direct_url.json)$"
)
_TAGS = "Wheel-Version: 1.0\nGenerator: edulib\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def library_wheel(extra: Mapping[str, bytes], requires: Iterable[str] = ()) -> tuple[str, bytes]:
    """The name and content of a wheel with the students' part of edulib, and `extra` files."""
    files = {
        path.relative_to(_LIBRARY.parent).as_posix(): path.read_bytes()
        for part in _LIBRARY.iterdir()
        if part.name not in _FOR_INSTRUCTORS
        for path in [part, *part.rglob("*")]
        if path.is_file() and path.suffix != ".pyc" and not path.name.startswith(".")
    }
    version = metadata.version("edulib")
    about = ["Metadata-Version: 2.1", "Name: edulib", f"Version: {version}", "License: MIT"]
    about += [f"Requires-Dist: {package}" for package in requires]
    files[f"edulib-{version}.dist-info/METADATA"] = "\n".join([*about, ""]).encode()
    return _wheel(files | dict(extra))


def repacked(name: str) -> tuple[str, bytes]:
    """The same for an installed package, without its compiled speed-ups and its tests."""
    _check_runs_in_pyodide(name)
    listed = metadata.files(name) or []
    kept = [file for file in listed if not _NOT_IN_A_BROWSER.search(file.as_posix())]
    if not any(file.match("*.dist-info/METADATA") for file in kept):
        raise ValueError(f"The files of {name} cannot be listed; reinstall it with pip or uv.")
    return _wheel({file.as_posix(): file.read_binary() for file in kept})


def sorted_packages(names: Iterable[str]) -> tuple[dict[str, str], list[str]]:
    """These packages and what they need, as plain Python and as compiled modules.

    The site carries the plain ones: here is each module's package. Pyodide must have the others.
    """
    plain: dict[str, str] = {}
    compiled: list[str] = []
    waiting = installed_packages(names)
    while waiting:
        package = waiting.pop()
        distribution = package.distribution
        modules = [module for module in package.modules if not module.startswith("_")]
        if all(module in plain or module in compiled for module in modules):
            continue
        if any(file.suffix in (".so", ".pyd") for file in distribution.files or []):
            compiled += modules
            continue
        plain |= dict.fromkeys(modules, distribution.name)
        for need in distribution.requires or []:
            if "extra ==" not in need:
                with suppress(ModuleNotFoundError):  # It is for another system.
                    waiting += installed_packages([Requirement(need).name])
    return plain, compiled


def _check_runs_in_pyodide(name: str) -> None:
    about = metadata.metadata(name)
    python = [f"python{versions}" for versions in about.get_all("Requires-Python", [])]
    for need in map(Requirement, [*python, *about.get_all("Requires-Dist", [])]):
        there = VERSIONS_INSIDE.get(need.name.lower())
        applies = need.marker is None or need.marker.evaluate({"python_version": "3.12"})
        if there and applies and there not in need.specifier:
            raise ValueError(
                f"Nothing was published. {name} {about['Version']} needs {need}, and the Python "
                f'for browsers has {there}. Install the "publish" extra, or an older {name}.'
            )


def _wheel(files: dict[str, bytes]) -> tuple[str, bytes]:
    (info,) = {name.split("/")[0] for name in files if re.match(r"[^/]+\.dist-info/", name)}
    files[f"{info}/WHEEL"] = _TAGS.encode()
    record = [f'"{name}",sha256={_digest(data)},{len(data)}' for name, data in files.items()]
    files[f"{info}/RECORD"] = "\n".join([*sorted(record), f"{info}/RECORD,,"]).encode()
    name = f"{info.removesuffix('.dist-info')}-py3-none-any.whl"
    return name, zipped(dict(sorted(files.items())))


def _digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
