"""Making the students' notebook from a solutions notebook."""

import copy
import re
from urllib.parse import unquote

import nbformat
from nbformat import NotebookNode

from edulib._files.notebooks import typed_digest
from edulib.grading.authoring.solutions_notebook import HIDDEN, SOLUTION, Source
from edulib.grading.serialization import FORMAT
from edulib.grading.sheets import WRITTEN_STUB

_KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
_NBGRADER_KEYS = ("schema_version", "grade_id", "solution", "grade", "locked", "task", "points")
# How nbgrader, Otter and others mark a model answer, and near misses of our own markers.
_FOREIGN_MARKER = re.compile(
    r"^\W*(BEGIN|START|END)[\W_]*(OF )?(SOLUTIONS?|ANSWER|HIDDEN[\W_]*TESTS?|MARK SCHEME)\W*$"
    r"|(?-i:\b(BEGIN|END) (SOLUTION|HIDDEN TEST|MARK SCHEME)|# ?SOLUTION( NO PROMPT)? *$)"
    r"|^\W*(model|sample) (answer|solution)\W*?(:|$)"
    r"|^\W*(solution[*_ ]*:[^\w\n]*\w|answer[*_ ]*:[^\w\n]*\d)|<!--\W*(answer|solution) *:",
    re.M | re.I,
)
_ANSWER_TAG = re.compile(r"solution|answer|remove.cell|instructor|teacher", re.I)


def stamped(source: Source) -> NotebookNode:
    """The solutions notebook with nbgrader's metadata, from its headings and `check` calls."""
    notebook = copy.deepcopy(source.notebook)
    notebook.metadata.setdefault("kernelspec", _KERNEL)
    notebook.metadata["edulib"] = {"format": FORMAT, "sheet": source.name}
    if source.for_credit:
        notebook.metadata["edulib"]["for_credit"] = True
    for entry in source.entries:
        points = {"points": int(entry.points) if entry.points.is_integer() else entry.points}
        by_person, by_test = (points, {}) if entry.written else ({}, points)
        _stamp(notebook.cells[entry.answer], entry.name, solution=True, **by_person)
        _stamp(notebook.cells[entry.test], f"{entry.name}_check", solution=False, **by_test)
    return notebook


def _stamp(cell: NotebookNode, grade_id: str, *, solution: bool, **more: float) -> None:
    cell.metadata["nbgrader"] = {
        "schema_version": 3,
        "grade_id": grade_id,
        "solution": solution,
        "grade": "points" in more,
        "locked": not solution,
        "task": False,
        **more,
    }
    # nbgrader's own copy raises at the top level of a blank by-hand answer: let Run All go on.
    if cell.cell_type == "code" and any(not region[1] for region in SOLUTION.finditer(cell.source)):
        cell.metadata["tags"] = sorted({*cell.metadata.get("tags", []), "raises-exception"})


def student_copy(source: Source) -> NotebookNode:
    """Without solutions, hidden tests, notes and outputs, and the same each time it is made."""
    cells = []
    answers = {entry.answer for entry in source.entries}
    for index, original in enumerate(stamped(source).cells):
        if not source.is_handed_out(index):
            continue
        cells.append(_blank_cell(original, f"cell-{index + 1}"))
        is_stray_answer = index not in answers and _is_labeled_as_answer(original)
        if is_stray_answer or _FOREIGN_MARKER.search(cells[-1].source):
            raise ValueError(
                f"{source.path.name}, cell {index + 1}: not released, since its text or its "
                "metadata mark it as a model answer, which students would get. Put that between "
                "'### BEGIN SOLUTION' and '### END SOLUTION', in an exercise's answer cell."
            )
    stamp = {"format": FORMAT, "sheet": source.name, "blank": typed_digest(cells)}
    if made := [path for path in source.whole_code().made if _is_named(path, cells)]:
        stamp["made"] = made  # The sheet may read these, though they do not come with it.
    metadata = {"edulib": stamp, "kernelspec": _KERNEL, "language_info": {"name": "python"}}
    return nbformat.v4.new_notebook(cells=cells, metadata=nbformat.from_dict(metadata))


def _is_named(path: str, cells: list[NotebookNode]) -> bool:
    ending = re.split(r"[/}]", path)[-1]
    return any(ending in cell.source for cell in cells)


def _blank_cell(original: NotebookNode, cell_id: str) -> NotebookNode:
    """Built up from what students need, so that nothing else can come along."""
    is_code = original.cell_type == "code"
    stub = _stub if is_code else f"{WRITTEN_STUB}\n"
    text = SOLUTION.sub(stub, HIDDEN.sub("", original.source)).strip("\n")
    cell = {"cell_type": original.cell_type, "id": cell_id, "source": text, "metadata": {}}
    if labels := original.metadata.get("nbgrader"):
        cell["metadata"] = {"nbgrader": {k: labels[k] for k in _NBGRADER_KEYS if k in labels}}
    if is_code:
        cell |= {"outputs": [], "execution_count": None}
    shown = {unquote(name) for name in re.findall(r"""attachment:([^\s)>"']+)""", text)}
    pictures = original.get("attachments", {})
    shown |= {name for name in pictures if " " in name and f"attachment:{name}" in text}
    if kept := {name: data for name, data in pictures.items() if name in shown}:
        cell["attachments"] = kept
    return nbformat.from_dict(cell)


def _is_labeled_as_answer(cell: NotebookNode) -> bool:
    metadata = cell.metadata
    return bool(
        metadata.get("nbgrader", {}).get("solution")
        or any(_ANSWER_TAG.search(label) for label in [*metadata.get("tags", []), *metadata])
    )


def _stub(region: re.Match[str]) -> str:
    """Nothing at the top level, where the line before the region is the one to fill in."""
    indent = region[1]
    return f"{indent}# YOUR CODE HERE\n{indent}raise NotImplementedError()\n" if indent else ""
