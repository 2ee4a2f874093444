"""A plan's lists, as rows of plain values that pages and spreadsheets both use."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from optimizer import Part, Pattern
from reports.paperwork import Paperwork
from reports.steps import NO_BREAK, SawSteps
from reports.text import ranges, show_size, shown

Cell = str | int | float | Decimal | None  # a Decimal is a size


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]


@dataclass(frozen=True)
class PrintedTable:
    """`figures` tells which columns hold numbers, to be set flush right."""

    title: str
    columns: Sequence[str]
    figures: Sequence[bool]
    rows: Sequence[Sequence[str]]


def printed(table: Table, unit: str, without: Iterable[str] = ()) -> PrintedTable:
    """The table in words, less the columns that say nothing."""
    kept = [
        index
        for index, column in enumerate(table.columns)
        if column not in without and any(row[index] not in (None, "", "no") for row in table.rows)
    ]
    return PrintedTable(
        table.title,
        [table.columns[index] for index in kept],
        [any(isinstance(row[index], int | float | Decimal) for row in table.rows) for index in kept],
        [[_words(row[index], unit) for index in kept] for row in table.rows],
    )


def boards(work: Paperwork) -> Table:
    """The picking list."""
    uses: dict[Hashable, list[int]] = {}
    for number, pattern in work.numbered():
        uses.setdefault(_stock(pattern), []).append(number)
    rows = []
    for numbers in uses.values():
        patterns = [work.pattern(number) for number in numbers]
        cost = math.fsum(p.count * p.cost for p in patterns) if patterns[0].board.cost else None
        rows.append((*_stock(patterns[0]), sum(p.count for p in patterns), cost, ranges(numbers)))
    return Table("Picking list", (*_STOCK, "Quantity", "Cost", "Patterns"), rows)


def patterns(work: Paperwork) -> Table:
    rows = []
    for number, pattern in work.numbered():
        cycles = math.ceil(pattern.count / work.plan.preferences.book)
        waste = round(100 * float(1 - pattern.areas["part"] / pattern.board.area), 2)
        rows.append((number, *_stock(pattern), pattern.count, cycles, pattern.count * pattern.yields.total(), waste))
    return Table("Cutting order", ("Pattern", *_STOCK, "Boards", "Books", "Parts", "Waste %"), rows)


def parts(work: Paperwork) -> Table:
    uses: dict[Part, list[int]] = {}
    for number, pattern in work.numbered():
        for part in pattern.yields:
            uses.setdefault(part, []).append(number)
    rows = []
    for part, quantity in work.plan.produced.items():
        first = work.pattern(uses[part][0])
        what = (
            work.part_numbers[part],
            part.name,
            part.order,
            first.material,
            first.thickness,
            part.length,
            part.width,
        )
        rows.append((*what, quantity, _yes(part.rotate), ranges(uses[part]), work.barcode(part)))
    columns = ("#", "Name", "Order", "Material", "Thickness", "Length", "Width")
    return Table("Parts", (*columns, "Quantity", "Rotate", "Patterns", "Barcode"), rows)


def offcuts(work: Paperwork) -> Table:
    """In the layout of a stock file, so that it can serve as tomorrow's."""
    rows = []
    for code, number, piece, quantity in work.offcuts:
        pattern = work.pattern(number)
        rows.append((code, piece.length, piece.width, quantity, pattern.material, pattern.thickness, "yes", number))
    columns = ("Name", "Length", "Width", "Quantity", "Material", "Thickness", "Offcut", "Pattern")
    return Table("Offcuts", columns, rows)


def placements(work: Paperwork) -> Table:
    """Every part and offcut of every pattern. Length is the extent along x, after any turn."""
    rows = []
    for number, pattern in work.numbered():
        for leaf in (*pattern.parts, *pattern.offcuts):
            which = (work.part_numbers[leaf.part], leaf.part.name) if leaf.part else (None, "")
            where = (leaf.x, leaf.y, leaf.length, leaf.width, _yes(leaf.rotated))
            rows.append((number, pattern.count, leaf.kind, *which, *where))
    return Table("Placements", ("Pattern", "Boards", "Kind", "#", "Name", "X", "Y", "Length", "Width", "Rotated"), rows)


def steps(work: Paperwork) -> Table:
    rows = [
        (number, step.number, step.action.replace(NO_BREAK, " "), cut.replace(NO_BREAK, " "))
        for number, pattern in work.numbered()
        for step in SawSteps(pattern, work.unit, work.part_numbers).listed()
        for cut in step.cuts or ("",)
    ]
    return Table("Saw steps", ("Pattern", "Step", "Action", "Cut"), rows)


_STOCK = ("Board", "Material", "Thickness", "Length", "Width", "Offcut")


def _stock(pattern: Pattern) -> tuple[Cell, ...]:
    board = pattern.board
    return board.name, pattern.material, pattern.thickness, board.length, board.width, _yes(board.offcut)


def _yes(flag: bool) -> str:
    return "yes" if flag else "no"


def _words(cell: Cell, unit: str) -> str:
    if isinstance(cell, Decimal):
        return show_size(cell, unit)
    if isinstance(cell, float):
        return f"{cell:,.2f}"
    return f"{cell:,}" if isinstance(cell, int) else shown(cell or "", most=400)
