"""Laying out the case behind a verdict: number grids, or pictures with a close-up."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from markupsafe import Markup

from edulib.display.figure import arrange
from edulib.display.panels.grid import Grid, linked_table
from edulib.display.panels.picture import Picture
from edulib.grading.compare import numbers
from edulib.grading.serialization import Array
from edulib.grading.verdict import ShownValue, shape_of
from edulib.steps.typesetting.numbers import number

_GRID_UP_TO = 10
_CLOSE_UP = 5


def settings(shown_values: list[ShownValue]) -> str:
    """The values that are no tables: "levels = 8, cutoff = 2.5"."""
    return ", ".join(
        f"{shown.title} = {_brief(shown.value)}"
        for shown in _split(shown_values)
        if not _is_table(shown)
    )


def pictures(shown_values: list[ShownValue]) -> Markup:
    """The large values, as a figure."""
    tables = _tables(shown_values)
    large = [table for table in tables if _is_large(table.value) and table.value.ndim > 1]
    if not large:
        return Markup()
    panels = {table.title: _picture(table, tables) for table in large}
    figure = arrange((panels,), 3 if len(panels) in (3, 5, 6) else 4)
    # The browser enlarges the pictures: doing it here would be most of the time for marking.
    cells = [
        replace(cell, room=replace(cell.room, pixels=min(max(table.value.shape[:2]), 400)))
        for cell, table in zip(figure.cells, large, strict=False)
    ]
    return Markup(replace(figure, cells=cells).html())


def grids(shown_values: list[ShownValue], links: Mapping[int, str]) -> list[list[tuple[str, str]]]:
    """Titled tables: the inputs, and the results, which stay together if there is little room.

    `links` lead from entries of the student's result to their steps.
    """
    targets = {cell: links[at] for cell, at in wrong_cells(shown_values).items() if at in links}
    groups: list[list[tuple[str, str]]] = [[]]
    for table in _as_numbers(_tables(shown_values)):
        if is_yours(table):
            groups.append([])
        html = linked_table(_grid(table), targets if is_yours(table) else {})
        groups[-1].append((table.title, Markup(html)))
    return groups


def wrong_cells(shown_values: list[ShownValue]) -> dict[tuple[int, int], int]:
    """For each marked cell in the grid of the student's result, its first wrong entry there."""
    yours = next(filter(is_yours, _tables(shown_values)), None)
    if yours is None or yours.marked is None:
        return {}
    counted = np.arange(yours.marked.size).reshape(yours.marked.shape)
    (shown,) = _as_numbers([replace(yours, value=counted)])
    entries, marked = np.atleast_3d(*np.atleast_2d(shown.value, np.asarray(shown.marked)))
    return {(x, y): int(entries[x, y, band]) for x, y, band in np.argwhere(marked).tolist()[::-1]}


def tables_text(shown_values: list[ShownValue]) -> list[str]:
    """Pictures are left out, except for a close-up of where they differ."""
    shown = _as_numbers(_tables(shown_values))
    lines = [line for table in shown for line in (f"{table.title}:", *_rows_text(table))]
    if any(table.marked is not None for table in shown):
        lines.append("(* marks the entries that are wrong)")
    return lines


def _tables(shown_values: list[ShownValue]) -> list[ShownValue]:
    return list(filter(_is_table, _split(shown_values)))


def _as_numbers(tables: list[ShownValue]) -> list[ShownValue]:
    """The small tables, and close-ups of the large ones."""
    small = [table for table in tables if not _is_large(table.value)]
    return small + _close_ups(tables)


def is_yours(table: ShownValue) -> bool:
    return table.title.startswith("yours")


def _split(shown_values: list[ShownValue]) -> list[ShownValue]:
    """A tuple or list of arrays as one value for each."""
    single = []
    for shown in shown_values:
        parts = shown.value if isinstance(shown.value, tuple | list) else ()
        if parts and all(isinstance(part, np.ndarray) for part in parts):
            single += [ShownValue(f"{shown.title}[{i}]", part) for i, part in enumerate(parts)]
        else:
            single.append(shown)
    return single


def _is_table(shown: ShownValue) -> bool:
    value = shown.value
    return isinstance(value, np.ndarray) and 1 <= value.ndim <= 3 and value.size > 0


def _is_large(values: Array) -> bool:
    return max(values.shape) > (16 if values.ndim == 1 else _GRID_UP_TO)


def _brief(value: object) -> str:
    if isinstance(value, np.ndarray):
        return number(value.item()) if value.size == 1 else shape_of(value)
    return number(value) if isinstance(value, float) else repr(value)[:80]


def _close_ups(tables: list[ShownValue]) -> list[ShownValue]:
    """The large tables, each cut down to the surroundings of the first wrong entry."""
    marked = next((table.marked for table in tables if table.marked is not None), None)
    close_ups = []
    for table in tables:
        values = table.value
        axes = min(values.ndim, 2)
        is_alike = marked is not None and marked.shape[:2] == values.shape[:2]
        if not _is_large(values) or (axes == 2 and not is_alike):
            continue
        center = np.argwhere(marked)[0] if is_alike and marked is not None else [0, 0]
        span = _CLOSE_UP if axes == 2 else 8
        window = tuple(map(_around, center, values.shape[:axes], [span] * axes))
        place = ", ".join(f"{part.start}:{part.stop}" for part in window)
        marks = None if table.marked is None else table.marked[window][..., :_GRID_UP_TO]
        close_ups.append(
            ShownValue(f"{table.title} [{place}]", values[window][..., :_GRID_UP_TO], marks)
        )
    return close_ups


def _around(center: int, length: int, span: int) -> slice:
    start = max(0, min(center - span // 2, length - span))
    return slice(start, min(start + span, length))


def _flat_marks(table: ShownValue) -> Array:
    """One mark a cell, however many bands it has."""
    marked = np.zeros(table.value.shape, bool) if table.marked is None else table.marked
    return np.asarray(np.atleast_3d(np.atleast_2d(marked)).any(axis=2))


def _grid(table: ShownValue) -> Grid:
    values = numbers(np.atleast_2d(table.value))
    largest = np.abs(values[np.isfinite(values)]).max(initial=0)
    if largest > 1e9:  # too long to write out
        values = np.where(np.abs(values) > 1e9, np.inf, values)
    return Grid(values, _flat_marks(table), shade=False, digits=2 if largest >= 10 else 3)


def _picture(table: ShownValue, tables: list[ShownValue]) -> Picture:
    values = np.nan_to_num(numbers(table.value), posinf=0, neginf=0)
    values[np.abs(values) > 1e30] = 1e30
    if table.title == "difference":
        return Picture(np.abs(values) if np.iscomplexobj(values) else values, "signed")
    if np.iscomplexobj(values):
        return Picture(values)
    # Yours and the expected result share a scale, or they could not be compared by eye.
    like = table
    if is_yours(table):
        twin = table.title.replace("yours", "expected")
        like = next(
            (other for other in tables if other.title == twin), replace(table, value=values)
        )
    low, high = float(like.value.real.min()), float(like.value.real.max())
    return Picture(values, (0, 255) if low > -32 and 15 < high < 288 else _span(low, high))


def _span(low: float, high: float) -> tuple[float, float]:
    return (min(low, 0), high) if min(low, 0) < high < np.inf else (0, 1)


def _rows_text(table: ShownValue) -> list[str]:
    values = np.atleast_3d(np.atleast_2d(table.value))
    cells = [
        [
            "|".join(number(band.item()) for band in cell) + ("*" if mark else " ")
            for cell, mark in zip(row, marks, strict=True)
        ]
        for row, marks in zip(values, _flat_marks(table), strict=True)
    ]
    width = max(len(cell) for row in cells for cell in row)
    return ["  " + " ".join(cell.rjust(width) for cell in row).rstrip() for row in cells]
