"""The number-grid panel: a small array with every value written out."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from edulib.display.panels.panel import Drawing, OwnScale, Panel, Room, numbers
from edulib.display.panels.picture import Scale, check_scale, gray_range
from edulib.display.rendering import render
from edulib.steps.typesetting.numbers import number

LARGEST = 16


class Grid(Panel):
    """A small array of `values` as numbers, each on its own shade of gray.

    `mark` outlines cells: a boolean array, or an index such as `np.s_[1:4, 2:5]`. The shades
    follow `scale` and `levels` as in `Picture`; `shade=False` leaves them out, as suits a mask.
    `digits` is the most decimals shown, and NaN leaves a cell empty.
    `alt` describes it for a reader who cannot see it.
    """

    def __init__(
        self,
        values: ArrayLike,
        mark: Any = None,
        *,
        shade: bool = True,
        scale: Scale = None,
        levels: int | None = None,
        digits: int = 2,
        alt: str = "",
    ) -> None:
        self._alt = alt
        array = np.atleast_2d(numbers(values, "A grid"))
        if array.ndim > 3:
            raise ValueError(f"A grid has at most rows, columns and bands, not {array.shape}.")
        check_scale(scale, levels)
        marked = np.zeros(array.shape[:2], dtype=bool)
        if isinstance(mark, np.ndarray) and mark.dtype == bool and np.ndim(values) == 1:
            mark = np.atleast_2d(mark)
        if mark is not None:
            marked[mark] = True
        self._shape = array.shape[:2]
        self._values = np.atleast_3d(np.asarray(array)[:LARGEST, :LARGEST])
        self._marked = marked[:LARGEST, :LARGEST]
        self._shade = shade and array.dtype.kind != "c"
        self._scale, self._digits = scale, digits
        labels = [self._label(value) for value in self._values.ravel().tolist()]
        self._labels = np.reshape(labels, self._values.shape)
        is_real = array.dtype.kind != "c" and np.isfinite(array).all()
        shaded = array if is_real else np.nan_to_num(np.real(array), posinf=0, neginf=0)
        self._own_scale = OwnScale.of(shaded, levels)

    def _aspect(self, room: Room) -> float:
        rows, columns = self._marked.shape
        return min(rows / max(columns, 4) * 0.8, 1.5)

    def _draw(self, room: Room) -> Drawing:
        rows, columns = self._marked.shape
        labels = self._labels.ravel().tolist()
        digit = 0.72 if self._marked.any() else 0.62  # Bold is wider, and so is a minus sign.
        margin = 1.0 if any("−" in label for label in labels) else 0.8
        ems = columns * (digit * max(2, *map(len, labels)) + margin)
        largest = 1.5 if self._values.shape[2] == 1 else 0.9
        # The table fits its panel, where the page allows such units.
        table = self._table(room, f"min({largest}em,{94 / ems:.1f}cqw)", {})
        html = f'<div style="container-type:inline-size;overflow-x:auto">{table}</div>'
        remark = ""
        if self._shape != (rows, columns):
            remark = f"the top left {rows}×{columns} of {self._shape[0]}×{self._shape[1]}"
        return Drawing(html=html, alt=f"{rows}×{columns} numbers", remark=remark)

    def _table(self, room: Room | None, size: str, links: Mapping[tuple[int, int], str]) -> str:
        """`size` is that of the font, and `links` has the address that a cell leads to."""
        colors = _colors(self._shades(room)) if self._shade and room else {}
        marked = self._marked.tolist()
        rows = [
            [
                (labels, marked[x][y], any(labels) and colors.get((x, y)), links.get((x, y)))
                for y, labels in enumerate(row)
            ]
            for x, row in enumerate(self._labels.tolist())
        ]
        return render("grid.html", rows=rows, size=size, alt=self._alt)

    def _label(self, value: Any) -> str:
        if value != value:  # NaN
            return ""
        if isinstance(value, complex):
            real, imaginary = self._label(value.real), self._label(value.imag)
            sign = "" if imaginary.startswith("−") else "+"
            return real if imaginary == "0" else f"{real}{sign}{imaginary}j"
        return number(value, self._digits).replace("-", "−")

    def _shades(self, room: Room) -> NDArray[np.uint8]:
        values = np.nan_to_num(self._values, posinf=0, neginf=0)
        black, white = gray_range(values, self._scale, self._own_scale, room)
        unit = np.clip((values.astype(float) - black) / (white - black), 0, 1)
        rgb = unit[..., :3] if unit.shape[2] >= 3 else unit[..., [0, 0, 0]]
        return np.rint(255 * rgb).astype(np.uint8)


def linked_table(grid: Grid, links: Mapping[tuple[int, int], str]) -> str:
    """The grid's HTML outside a figure, with links from these cells."""
    return grid._table(None, "1.05em", links)


def _colors(shades: NDArray[np.uint8]) -> dict[tuple[int, ...], tuple[str, str]]:
    """Each cell's background, and the ink that can be read on it."""
    luminances = (shades / 255) ** 2.2 @ (0.2126, 0.7152, 0.0722)
    return {
        at: (f"#{shades[at].tobytes().hex()}", "#000" if luminance > 0.18 else "#fff")
        for at, luminance in np.ndenumerate(luminances)
    }
