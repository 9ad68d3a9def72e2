"""The number-grid panel: a small array with every value written out."""

from html import escape
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from edulib.display.panels.panel import HIGHLIGHT, Drawing, Panel, Room, numbers
from edulib.display.panels.picture import Scale, check_scale, gray_range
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
        self._values = np.atleast_3d(array[:LARGEST, :LARGEST])
        self._marked = marked[:LARGEST, :LARGEST]
        self._shade = shade and array.dtype.kind != "c"
        self._scale, self._levels, self._digits = scale, levels, digits

    def _aspect(self, room: Room) -> float:
        rows, columns = self._marked.shape
        return min(rows / max(columns, 4) * 0.8, 1.5)

    def _draw(self, room: Room) -> Drawing:
        rows, columns = self._marked.shape
        labels = [[[self._label(v) for v in cell] for cell in row] for row in self._values]
        shades = self._shades(room) if self._shade else None
        widest = max(2, *(len(label) for row in labels for cell in row for label in cell))
        digit = 0.72 if self._marked.any() else 0.62  # Bold is wider, and so is a minus sign.
        signed = any("−" in label for row in labels for cell in row for label in cell)
        ems = columns * (digit * widest + 0.8 + 0.2 * signed)
        largest = 1.5 if self._values.shape[2] == 1 else 0.9
        body = "".join(
            "<tr>"
            + "".join(
                _cell(labels[x][y], None if shades is None else shades[x, y], self._marked[x, y])
                for y in range(columns)
            )
            + "</tr>"
            for x in range(rows)
        )
        name = f' aria-label="{escape(self._alt)}"' * bool(self._alt)
        # The second font size fits the table to its panel, where the page allows such units.
        html = (
            '<div style="container-type:inline-size;overflow-x:auto">'
            f'<table class="edulib-grid"{name} style="border-collapse:collapse;table-layout:auto;'
            "width:auto;margin:2px auto;line-height:1.25;font-size:14px;"
            f'font-size:min({largest}em,{94 / ems:.1f}cqw)">{body}</table></div>'
        )
        is_excerpt = self._shape != (rows, columns)
        remark = f"the top left {rows}×{columns} of {self._shape[0]}×{self._shape[1]}"
        return Drawing(html=html, alt=f"{rows}×{columns} numbers", remark=remark * is_excerpt)

    def _label(self, value: Any) -> str:
        if np.isnan(value):
            return ""
        if np.iscomplexobj(value):
            real, imaginary = self._label(value.real), self._label(value.imag)
            sign = "" if imaginary.startswith("−") else "+"
            return real if imaginary == "0" else f"{real}{sign}{imaginary}j"
        text = str(value) if np.isinf(value) else number(value, self._digits)
        return text.replace("-", "−")

    def _shades(self, room: Room) -> NDArray[np.uint8]:
        values = np.nan_to_num(self._values, posinf=0, neginf=0)
        black, white = gray_range(values, self._scale, self._levels, room.levels)
        unit = np.clip((values.astype(float) - black) / (white - black), 0, 1)
        rgb = unit[..., :3] if unit.shape[2] >= 3 else unit[..., [0, 0, 0]]
        return np.rint(255 * rgb).astype(np.uint8)


def _cell(labels: list[str], shade: NDArray[np.uint8] | None, marked: bool) -> str:
    style = "padding:0.3em 0.35em;text-align:center;min-width:1.2em;white-space:nowrap;"
    style += f"border:3px solid {HIGHLIGHT};font-weight:bold" if marked else "border:1px solid #888"
    if shade is not None and any(labels):
        luminance = (shade / 255) ** 2.2 @ (0.2126, 0.7152, 0.0722)
        ink = "#000" if luminance > 0.18 else "#fff"
        style += f";background-color:#{shade.tobytes().hex()};color:{ink}"
    return f'<td style="{style}">{"<br>".join(labels) or "&nbsp;"}</td>'
