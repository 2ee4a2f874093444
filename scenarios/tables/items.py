"""From a body's rows to parts, boards and order lines."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from optimizer import Board, Edges, Part
from optimizer.core.sizes import Unit, size_text, square_metres
from scenarios.tables import words
from scenarios.tables.body import Body
from scenarios.tables.dates import Periods
from scenarios.tables.grid import Row
from scenarios.tables.measures import Measures
from scenarios.tables.model import OrderLine, Table
from scenarios.tables.values import grain, is_blank, yes_or_no
from scenarios.tables.words import key

UNLIMITED_OFFCUT = "an offcut with no quantity counts as unlimited; write 1 if there is one"
_MOST_PRIORITY = 1_000_000


class _Rectangle(NamedTuple):
    """What a part's row and a board's have in common."""

    name: str
    length: Decimal
    width: Decimal
    thickness: Decimal | None
    material: str


def parts_table(measures: Measures, unit: Unit) -> Table[Part]:
    _note_assumptions(measures.body)
    return measures.body.table((_part(measures, row, unit) for row in measures.body.rows), unit)


def stock_table(measures: Measures, unit: Unit) -> Table[Board]:
    return measures.body.table((_board(measures, row, unit) for row in measures.body.rows), unit)


def orders_table(measures: Measures, unit: Unit) -> Table[OrderLine]:
    _note_assumptions(measures.body)
    periods = Periods(measures.body)
    lines = (_order_line(measures, periods, row, unit) for row in measures.body.rows)
    return replace(measures.body.table(lines, unit), start=periods.start)


def _part(measures: Measures, row: Row, unit: Unit) -> Part | None:
    body = measures.body
    direction = _grain(body, row)
    shape = _rectangle(measures, row, unit, direction)
    quantity = measures.numbers.count(row, "quantity", least=1) if body.has("quantity") else 1
    rotate, value = _may_rotate(body, row, direction), measures.numbers.money(row, "value")
    if shape is None or quantity is None:
        return None
    return Part(
        **shape._asdict(),
        quantity=quantity,
        rotate=rotate,
        value=value,
        order=str(body.cell(row, "order")),
        customer=str(body.cell(row, "customer")),
        cabinet=str(body.cell(row, "cabinet")),
        edges=_edges(body, row, direction),
        extras=body.other_cells(row),
        source=body.source(row.number),
    )


def _edges(body: Body, row: Row, direction: str | None) -> Edges:
    """Where length and width were exchanged for the grain, their edges are too."""
    l1, l2, w1, w2 = ("" if is_blank(text := body.cell(row, f"edge_{edge}")) else str(text) for edge in Edges._fields)
    return Edges(w1, w2, l1, l2) if direction == "across" else Edges(l1, l2, w1, w2)


def _board(measures: Measures, row: Row, unit: Unit) -> Board | None:
    body, numbers = measures.body, measures.numbers
    shape = _rectangle(measures, row, unit, _grain(body, row))
    held = body.cell(row, "quantity")
    quantity = None if not held or key(held) in words.UNLIMITED else numbers.count(row, "quantity")
    cost, area_cost = numbers.money(row, "cost"), numbers.money(row, "cost_per_m2")
    called_offcut = any(key(body.cell(row, field)) in words.OFFCUT for field in ("offcut", "type"))
    offcut = called_offcut or bool(body.read(row, "offcut", yes_or_no))
    if shape is None:
        return None
    if cost is None and area_cost is not None:
        cost = area_cost * square_metres(shape.length * shape.width, unit)
    if offcut and not held:
        body.remark(row, UNLIMITED_OFFCUT)
    return Board(**shape._asdict(), quantity=quantity, cost=cost, offcut=offcut, source=body.source(row.number))


def _order_line(measures: Measures, periods: Periods, row: Row, unit: Unit) -> OrderLine | None:
    part, timing = _part(measures, row, unit), periods.of(row)
    text = measures.body.cell(row, "priority")
    priority = 0 if is_blank(text) else words.PRIORITIES.get(key(text))
    if priority is None:
        priority = measures.numbers.count(row, "priority", least=-_MOST_PRIORITY, most=_MOST_PRIORITY)
    return OrderLine(part, *timing, priority or 0) if part and timing else None


def _rectangle(measures: Measures, row: Row, unit: Unit, direction: str | None) -> _Rectangle | None:
    body, sizes = measures.body, measures.sizes(row, unit)
    if sizes is None:
        return None
    length, width, thickness = sizes
    name = str(body.cell(row, "name")) or f"{size_text(length)}x{size_text(width)}"
    if direction == "across":
        length, width = width, length
        body.remark(row, "the grain runs along the width, so length and width were exchanged")
    return _Rectangle(name, length, width, thickness, _material(body, row))


def _material(body: Body, row: Row) -> str:
    """A "Material type" that stands alone names the material, unless it only says "Sheet goods"."""
    kind = body.cell(row, "material_type")
    return str(body.cell(row, "material") if body.has("material") or key(kind) in words.PANEL else kind)


def _grain(body: Body, row: Row) -> str | None:
    return body.read(row, "grain", partial(grain, header=body.header))


def _may_rotate(body: Body, row: Row, direction: str | None) -> bool:
    as_the_material = body.cell(row, "rotate") == "2"  # MaxCut's code; its file does not hold the material's setting.
    rotate = None if as_the_material else body.read(row, "rotate", yes_or_no)
    oriented = body.read(row, "oriented", yes_or_no)
    if rotate is not None:
        return rotate
    if oriented is not None:
        return not oriented
    if direction is not None:
        return direction == "none"
    if body.reading.rotate is None and _speaks_of_rotation(body):
        body.remark(row, "nothing says whether the part may turn, so it may not; --rotate lets it")
    return bool(body.reading.rotate)


def _speaks_of_rotation(body: Body) -> bool:
    return body.has("rotate") or body.has("grain") or body.has("oriented")


def _note_assumptions(body: Body) -> None:
    if body.reading.rotate is None and not _speaks_of_rotation(body):
        body.note("there is no rotate or grain column, so no part may turn; --rotate lets them")
    for place, header in enumerate(body.header.cells):
        if key(header) in words.COLOUR and place not in body.header.places.values():
            colours = {cell.casefold() for row in body.rows for cell in row.cells[place : place + 1] if cell}
            if len(colours) > 1:
                body.note(f"parts that differ only in '{header}' may share a board; only the material keeps them apart")
