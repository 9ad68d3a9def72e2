"""From rows of text to cells: which marks separate them, and which belong to a number."""

import re

# A comma between quotes, which cannot be a separator; it is swapped back once the row is split.
_QUOTED_COMMA = "\0"
_DIGIT_GROUPS = re.compile(r"(?<=\d)[\xa0\u2009\u202f'’](?=\d{3}(?!\d))")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_OTHER_MARK = {".": ",", ",": "."}
_INTEGER_PAIR = r"\s*[-+]?\d+,\d+\s*"


def split_cells(rows: list[str], decimal: str | None) -> list[list[str]]:
    """The cells of each row, with decimal points, and without empty columns."""
    rows = [re.sub(r'"([^"]*)"', lambda cell: cell[1].replace(",", _QUOTED_COMMA), r) for r in rows]
    separator = _separator(rows, decimal)
    table = [_split(_DIGIT_GROUPS.sub("", row), separator) for row in rows]
    cells = {cell for row in table for cell in row}
    decimal = decimal or _decimal_mark(cells, separator)
    thousands = _OTHER_MARK[decimal]
    grouped = re.compile(rf"[-+]?[1-9]\d{{0,2}}([{thousands}]\d{{3}})+([{decimal}]\d+)?")
    plain = {c: (c.replace(thousands, "") if grouped.fullmatch(c) else c) for c in cells}
    used = {y for row in table for y, cell in enumerate(row) if cell}
    table = [[plain[c].replace(",", ".") for y, c in enumerate(row) if y in used] for row in table]
    for row in table:
        while row and not row[-1]:
            row.pop()
    return table


def ambiguous_comma(cell: str) -> ValueError:
    return ValueError(
        f"The comma in {cell.strip()!r} could make one number or two; write "
        f"{cell.strip().replace(',', '.')} for one, or {cell.strip().replace(',', ', ')} for two."
    )


def _separator(rows: list[str], decimal: str | None) -> str:
    """The mark between cells; a space stands for any run of white space."""
    whole = "\n".join(rows)
    for mark in "&;|":
        if mark in whole:
            return mark
    if re.search(r"[^,\s] *\t+ *[^,\s]", whole) and not re.search(r",\s*\t", whole):
        return "\t"
    if not re.search(r",(?!\d)|(?<!\d),", whole):
        # Every comma stands between two digits.
        if decimal == "," or (decimal is None and re.search(r"\S[^\S\n]+\S", whole)):
            return " "
        are_shares = {row.lstrip()[:2] for row in rows} == {"0,"}
        lone = len(rows) == 1 or are_shares or re.search(r",0\d", whole)
        if not decimal and lone and all(re.fullmatch(_INTEGER_PAIR, row) for row in rows):
            raise ambiguous_comma(rows[0])
    elif decimal != "." and re.search(r", +\S", whole):
        pieces = [piece.rstrip(",") for piece in whole.split()]
        if all(re.fullmatch(_INTEGER_PAIR, piece) for piece in pieces):  # As in "0,5, 0,25".
            if decimal is None:
                raise ambiguous_comma(pieces[0])
            return " "
    return "," if "," in whole else " "


def _split(row: str, separator: str) -> list[str]:
    cells = []
    for field in row.split(None if separator == " " else separator):
        if not field.isdecimal():
            field = re.sub(r"^\s*([-+]) +", r"\1", field).rstrip(",")
        cells += field.replace(_QUOTED_COMMA, ",").split() or [""]
    if separator == "\t" and " " in row.strip():
        # Typed by hand, where several tabs only line the columns up.
        return [cell for cell in cells if cell]
    return cells


def _decimal_mark(cells: set[str], separator: str) -> str:
    """The point or the comma. A cell such as 1,234 can be read only by what the others show."""
    shown, is_grouped = set(), False
    doubtful: dict[str, str] = {}
    for cell in sorted(cells):
        marks = re.findall("[.,]", cell)
        if len(marks) > 1 and not re.search("[/ij]", cell):
            is_grouped = True
            shown.add(marks[-1] if marks[0] != marks[-1] else _OTHER_MARK[marks[0]])
        elif _MAYBE_THOUSANDS.fullmatch(cell):
            doubtful.setdefault(marks[0], cell)
        else:
            shown.update(marks)
    mark = "," if shown == {","} else "."
    suspect = doubtful.get(_OTHER_MARK[mark])
    if separator == ";" and not shown:  # Where semicolons are usual, a point marks thousands.
        suspect = suspect or doubtful.get(".")
    if suspect and not is_grouped:
        raise ValueError(
            f"The cell {suspect!r} could be {re.sub('[.,]', '', suspect)} or a number with "
            f"decimals; write it without the mark, or as {suspect.replace(',', '.')}0."
        )
    return mark
