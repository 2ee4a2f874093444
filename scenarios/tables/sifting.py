"""Which rows below the header are not items. Each that is left out is said so; one in doubt is a fault."""

from __future__ import annotations

import re
from collections import Counter

from scenarios.tables import words
from scenarios.tables.body import Body, CellError
from scenarios.tables.grid import Row
from scenarios.tables.schemas import BANDS, STOCK
from scenarios.tables.values import whole, yes_or_no
from scenarios.tables.words import fold, key

_ROW_IN_A_CELL = re.compile(r"\d ?[;,|] ?\d[\d.]* ?[;,|] ?\d|(?<![\d:./-])\d+ \d+ \d+\b|\d[;|]\d")
_UNLIKELY = 10**12


def sift(body: Body) -> None:
    """Keep in `body.rows` only the rows that should be items."""
    _take_row_of_units(body)
    _check_widths(body)
    kept: list[Row] = []
    pieces = since_total = 0
    for row in body.rows:
        if not body.is_sound(row):
            continue
        if _is_total(body, row, {pieces, since_total} if kept else set()):
            stated = _quantity(body, row)
            differs = f" of {stated:,}, though the rows read add up to {pieces:,}" if stated else ""
            body.remark(row, f"left out, a total{'' if stated in (pieces, since_total) else differs}")
            since_total = 0
        elif reason := _no_item(body, row) or _not_wanted(body, row):
            body.remark(row, f"left out, {reason}")
        else:
            kept.append(row)
            quantity = _quantity(body, row) or 0
            pieces, since_total = pieces + quantity, since_total + quantity
    body.rows = kept


def _take_row_of_units(body: Body) -> None:
    if body.rows and all(key(body.cell(body.rows[0], side)) in words.UNITS for side in ("length", "width")):
        cells = body.rows.pop(0).cells
        body.header.units.update(
            {n: words.UNITS[key(cell)] for n, cell in enumerate(cells) if key(cell) in words.UNITS}
        )


def _check_widths(body: Body) -> None:
    """A separator in an unquoted cell, such as a decimal comma, moves every later cell to the wrong column."""
    if not body.grid.separator or not body.rows:
        return
    usual = Counter(len(row.cells) for row in body.rows).most_common(1)[0][0]
    width = len(body.header.cells) if body.header.start else usual
    ends_in_digits = any(row.cells[-1].isdigit() for row in body.rows if len(row.cells) == width)
    for row in body.rows:
        pushed = len(row.cells) > width == usual and row.cells[width - 1].isdigit() and not ends_in_digits
        if (pushed or any(row.cells[width:])) and not row.cells[0].startswith("# "):
            cause = f"it has {len(row.cells)} cells where {width} are expected"
            body.fault(row, f"{cause}; put quotes around a cell that holds a '{body.grid.separator}'")


def _essentials(body: Body, row: Row) -> list[str]:
    fields = ("part",) if body.has("pattern") else ("size",) if body.has("size") else ("length", "width")
    return [body.cell(row, field) for field in (("thickness",) if body.schema is BANDS else fields)]


def _quantity(body: Body, row: Row) -> int | None:
    try:
        return whole(body.cell(row, "quantity"), None, 0, _UNLIKELY)
    except CellError:
        return None


def _is_total(body: Body, row: Row, sums: set[int]) -> bool:
    """A part may be called "Total panel", so a row with sizes is a total only if it adds up the rows above."""
    sides = _essentials(body, row)
    texts = [cell for cell in row.cells if cell and not cell[0].isdigit()]
    if not texts:
        return not any(sides) and not body.cell(row, "name") and _quantity(body, row) in sums
    if not words.TOTAL.match(fold(texts[0])):
        return False
    if body.has("pattern"):
        return bool(words.TOTAL.fullmatch(fold(texts[0]).rstrip(":"))) and (not sides[0] or sides[0].isdigit())
    only_the_word = words.TOTAL.fullmatch(fold(texts[0]).partition(":")[0].strip())
    sized = [side[:1].isdigit() for side in sides]
    if all(sized):
        return bool(only_the_word) and (_quantity(body, row) in sums or not body.cell(row, "quantity"))
    return bool(only_the_word) or not any(sized)


def _no_item(body: Body, row: Row) -> str | None:
    filled = [cell for cell in row.cells if cell]
    if row.cells[0] == body.header.cells[0] and filled == [cell for cell in body.header.cells if cell]:
        return "the header again"
    if not any(char.isalnum() for cell in filled for char in cell):
        return "a ruled line"
    if body.has("pattern"):
        return "a comment" if filled[0].startswith("# ") else None
    if any(char.isdigit() for side in _essentials(body, row) if side != filled[0] for char in side):
        return None
    if row.cells[0].startswith("#"):
        return "a comment"
    if len(filled) == 1 and not filled[0][0].isdigit() and not _ROW_IN_A_CELL.search(filled[0][:200]):
        return f"only text ('{filled[0][:40]}')"
    if not any(_essentials(body, row)) and not body.cell(row, "name") and all(cell == "0" for cell in filled):
        return "only zeros"
    return None


def _not_wanted(body: Body, row: Row) -> str | None:
    for field, kinds in (("material_type", words.NOT_PANEL), ("type", words.HARDWARE)):
        if key(body.cell(row, field)) in kinds:
            return f"not a panel ({body.cell(row, field)})"
    if body.has("enabled") and body.read(row, "enabled", yes_or_no) is False:
        return "not enabled"
    if body.schema is not STOCK and re.fullmatch(r"0+([.,]0*)?", body.cell(row, "quantity")):
        return "the quantity is 0"
    return None
