"""A matrix as people type or paste it: its title, its factor and its rows."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edulib._checks import choice
from edulib.images.matrices.cells import NUMBER, Row, ambiguous_comma, fraction, read_cells
from edulib.images.matrices.labels import take_labels
from edulib.images.matrices.notation import plain

MOST_CHARACTERS = 50_000_000
_LONG = 100_000
_WORD = re.compile(
    r"(?!(?:nan|inf|null|none)\b)(?<![^\W\d])(?<!#)(?:[^\W\d_]{3}|[^\W\d\0-\xff])", re.I
)
_CONTENT = re.compile(r'[^\s,;|&"]')
_LABEL = re.compile(r"(?=[^=:]*[^\W\d]).*[=:]")
_DECIMAL_COMMA = re.compile(r'\s*"?[-+]?[\d.]+,\d+(?:[eE][-+]?\d+)?"?\s*')
_FACTOR_BEFORE = re.compile(rf"\s*({NUMBER}|-)(?:\s*(?:[*x]\s*)?(?=\[)| *[*x](?= *\n))")
# A fraction alone on its line is a factor of the longer rows under it.
_FACTOR_ABOVE = re.compile(
    r"\s*\[?(-?\d+/[\d√.]+)\]?[ \t,;]*[*x]? *(?=\r?\n\s*[-+]?[\d.]+[ \t,;&]+[-+\d.])"
)
_FACTOR_AFTER = re.compile(rf"(?<=\]) *([*/]) *({NUMBER})[\s;]*$")


def parse(text: str, *, decimal: str | None = None) -> NDArray[Any]:
    """The matrix in a text, always with rows and columns. Integers stay integers.

    The `text` is never run as code. Where "4,55" could be one number or two, `decimal=","` or
    `decimal="."` settles it. Titles and row labels are skipped. The limit is 50 million characters.

    >>> parse("1 2 3; 4 5 6")
    array([[1, 2, 3],
           [4, 5, 6]])
    >>> parse("1/4 * [1 2 1]")
    array([[0.25, 0.5 , 0.25]])
    """
    return parse_labeled(text, decimal)[0]


def parse_labeled(text: str, decimal: str | None = None) -> tuple[NDArray[Any], list[str]]:
    """The matrix, and the labels of its rows if they have any."""
    if not isinstance(text, str):
        raise TypeError(f'parse needs text in quotes, such as "1 2; 3 4", not {text!r:.40}.')
    if decimal is not None:
        choice(decimal, "decimal", (".", ","))
    if len(text) > MOST_CHARACTERS:
        raise ValueError(
            f"The text has {len(text):,} characters, more than the limit of 50 million; "
            "save so large a matrix as .npy, PNG or TIFF."
        )
    if len(text) > _LONG and decimal != "," and (matrix := _written_by_a_program(text)) is not None:
        return matrix, []
    body, labels = take_labels(plain(text))
    return _matrix(body, decimal, python="array(" in text), labels


def _written_by_a_program(text: str) -> NDArray[Any] | None:
    """Lines of plain numbers, which NumPy reads many times quicker. None for any other text."""
    if re.search(r"[^-+\d.eE, \t\r\n]", text):
        return None
    with suppress(ValueError):
        kind = float if re.search("[.eE]", text) else np.int64
        matrix = np.loadtxt(
            text.splitlines(), kind, delimiter="," if "," in text else None, ndmin=2
        )
        # With two columns, the comma may be a decimal one.
        if matrix.shape[1] > 2 and np.isfinite(matrix).all():
            return matrix
    return None


def _matrix(text: str, decimal: str | None, python: bool) -> NDArray[Any]:
    body, above, below = _take_factors(_without_title(text))
    if "[" in body or "]" in body:
        rows = _bracketed_rows(body, python)
        # Between brackets, a comma that could be either is the separator of Python and MATLAB.
        spaced = any(re.search(r"[^\s,](\s+|\s*&\s*)[^\s,]", row.text) for row in rows)
        decimal = decimal or (None if spaced else ".")
    else:
        rows = _bare_rows(body, decimal)
    if not any(_CONTENT.search(row.text) for row in rows):
        raise ValueError("There are no numbers here; type a matrix such as 1 2 3; 4 5 6.")
    matrix = np.array(read_cells(rows, decimal))
    if below == 1 and abs(above) * float(np.abs(matrix).max()) < 2**62:
        return matrix * above
    with np.errstate(all="ignore"):
        matrix = matrix * float(above) / below
    if not np.isfinite(matrix).all():
        raise ValueError("The factor of the matrix divides by zero, or is too large.")
    return matrix


def _without_title(text: str) -> str:
    """Blank out the titles and the "A =" above the numbers."""
    start = 0
    for line in text.split("\n"):
        if label := _LABEL.match(line):
            if _starts_matrix(text[start + label.end() :]):
                start += label.end()
                break
        elif not _is_title(line):
            break
        start += len(line) + 1
    # With nothing under it, the line was no title but a row with a fault in it.
    return "\n" * text.count("\n", 0, start) + text[start:] if text[start:].strip() else text


def _starts_matrix(text: str) -> bool:
    """Whether what follows an = or a colon is the first row, and not the rest of a title."""
    line = text.partition("\n")[0]
    is_date = re.match(r" *\d+([-:]\d|[./]\d+[./]\d)", line)
    is_setting = re.match(r" *\d+ *\n\s*\S+[ \t,;]+[-+\d]", text)  # As in "L = 8".
    numeric = re.match(r"\s*[-+]?[\[\d.√]", line) and not _WORD.search(line)
    return bool(numeric and not is_date and not is_setting)


def _is_title(line: str) -> bool:
    """Words, with few numbers among them. A row with a slip in it must not pass for a title."""
    cells = re.findall(r'\d+ [x*] \d+|[^\s,;|&"]+', line)
    is_number = [bool(re.fullmatch(rf"\[*{NUMBER}\]*", cell)) for cell in cells]
    if not cells:
        return True
    if re.match(r"\s*\[(?![^\W\d])|\s*[-+]?[\d./]+ *[*x]? *(\[|$)", line):
        return False
    if not any(is_number):
        return any(re.match(r"(?!(?:nan?|n/a|inf)$)[^\W\d]", cell, re.I) for cell in cells)
    # In "Image 1" and "8 gray levels" the number is part of a phrase; in "1 two" it is not.
    return bool(_WORD.search(line)) and sum(is_number) + is_number[0] <= is_number.count(False)


def _take_factors(text: str) -> tuple[str, float, float]:
    """The text without a factor before or after it, and the numerator and denominator of that."""
    above: float = 1
    below: float = 1
    if before := _FACTOR_BEFORE.match(text) or _FACTOR_ABOVE.match(text):
        above, below = fraction("-1" if before[1] == "-" else before[1])
        text = "\n" * before[0].count("\n") + text[before.end() :]
    if after := _FACTOR_AFTER.search(text):
        if after[1] == "/" and "/" in after[2]:
            raise ValueError(f"Dividing by {after[2]} can be read in two ways; use one factor.")
        top, bottom = fraction(after[2])[:: 1 if after[1] == "*" else -1]
        text, above, below = text[: after.start()], above * top, below * bottom
    return text, above, below


def _bracketed_rows(text: str, python: bool) -> list[Row]:
    """Each innermost pair of brackets is a row; a single pair holds the rows, as in MATLAB."""
    groups = list(re.finditer(r"\[([^][]*)\]", text))
    outside = re.sub(r"\[[^][]*\]", lambda group: "•" + "\n" * group[0].count("\n"), text)
    if stray := re.search(r"[^][•\s,;]+", outside):
        if stray[0] == "...":
            raise _shortened(_line(outside, stray.start()))
        raise ValueError(
            f"Line {_line(outside, stray.start())} has {stray[0][:30]!r} outside the brackets of "
            "a row; only a factor such as 1/9 may stand beside the matrix."
        )
    if text.count("[") != text.count("]") or not groups:
        raise ValueError(
            f"The matrix opens {text.count('[')} brackets and closes {text.count(']')}; "
            "each one needs its partner."
        )
    if re.search(r"\][\s,;]*[\[•]", outside):
        raise ValueError("This holds several matrices, or a color image; give one at a time.")
    if len(groups) == 1 and not python:
        inside = "\n" * (_line(text, groups[0].start()) - 1) + groups[0][1]
        return _split_rows(inside, r";" if "&" in inside else r"[;\n]")
    # NumPy wraps a long row over several lines.
    rows = [Row(_line(text, group.start()), " ".join(group[1].split())) for group in groups]
    if shortened := [row for row in rows if "..." in row.text]:
        raise _shortened(shortened[0].line)
    return rows


def _bare_rows(text: str, decimal: str | None) -> list[Row]:
    """Semicolons end rows in "1 2; 3 4", but separate cells in a European spreadsheet."""
    lines = _split_rows(text, r"\n")
    pieces = _split_rows(text, r"[;\n]")
    if all(re.search(r"\S[ \t,&]+\S", piece.text) for piece in pieces):
        if not all(_DECIMAL_COMMA.fullmatch(piece.text) for piece in pieces):
            return pieces
        if len(lines) == 1 and len(pieces) > 1 and decimal != ",":
            if decimal is None:
                raise ambiguous_comma(pieces[0].text.strip(), pieces[0].line)
            return pieces
    elif len(lines) == 1 and re.search(r"\d(?: +|, )[-+.\d]", text):
        return pieces
    return pieces if len(pieces) == len(lines) else lines


def _split_rows(text: str, ends: str) -> list[Row]:
    # MATLAB continues a line after three dots.
    text = re.sub(r"(?<=[\d,;]) +\.\.\. *\n", " \r", text)
    rows, line = [], 1
    for piece in re.split(f"({ends})", text):
        if content := _CONTENT.search(piece):
            start = line + piece.count("\n", 0, content.start())
            rows.append(Row(start, re.sub("[\n\r]", " ", piece)))
        line += piece.count("\n") + piece.count("\r")
    return rows


def _line(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _shortened(line: int) -> ValueError:
    return ValueError(
        f"Line {line} has '...' where NumPy left numbers out; copy the output of "
        "print(matrix.tolist()) instead."
    )
