"""The rows below a header, with the notes and faults that reading them gathers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from optimizer import InputError
from optimizer.core.sizes import Unit
from scenarios.tables.files import read_grids
from scenarios.tables.grid import Grid, Row
from scenarios.tables.header import Header, find_header, header_score
from scenarios.tables.model import Item, Reading, Source, Table
from scenarios.tables.schemas import ORDERS, PARTS, PATTERNS, STOCK, Schema
from scenarios.tables.words import key

Value = TypeVar("Value")
_MOST_FAULTS = 1000
_MOST_SPANS = 20


class CellError(ValueError):
    """What is wrong with a cell, worded to follow its field and text: "is not a number"."""


class Body:
    """A fault does not stop the reading, so that `table` can report every bad row at once."""

    def __init__(self, grid: Grid, header: Header, schema: Schema, reading: Reading) -> None:
        self.grid, self.header, self.schema, self.reading = grid, header, schema, reading
        self.rows = grid.rows[header.start :]
        self.notes = [*grid.notes, *(f"{grid.name}: {note}" for note in header.notes)]
        used = set(header.places.values())
        self._others = [(place, str(cell)) for place, cell in enumerate(header.cells) if cell and place not in used]
        self._remarks: dict[str, list[int]] = {}
        self._faults: dict[int, list[str]] = {}
        for row in grid.rows[: max(header.start - 1, 0)]:
            if all(self.cell(row, field)[:1].isdigit() for field in ("length", "width", "quantity")):
                self.fault(row, f"it has sizes but is above the header, in row {grid.rows[header.start - 1].number}")
            self.remark(row, "left out, above the header")

    def has(self, field: str) -> bool:
        return field in self.header.places

    def cell(self, row: Row, field: str) -> str:
        place = self.header.places.get(field)
        return row.cells[place] if place is not None and place < len(row.cells) else ""

    def other_cells(self, row: Row) -> list[tuple[str, str]]:
        """What the row holds in columns that are no field, by their headers."""
        cells = row.cells
        return [(header, str(cells[place])) for place, header in self._others if place < len(cells) and cells[place]]

    def column(self, field: str) -> Iterator[str]:
        return (self.cell(row, field) for row in self.rows if self.has(field))

    def source(self, number: int) -> str:
        return f"{self.grid.name}, row {number}" if number else self.grid.name

    def read(self, row: Row, field: str, parse: Callable[[str], Value], text: str | None = None) -> Value | None:
        """The cell's value, or None once its fault is recorded."""
        text = self.cell(row, field) if text is None else text
        try:
            return parse(text)
        except CellError as error:
            cause = "is a formula with no result; open the file and save it again" if text[:1] == "=" else error
            shown = text if len(text) <= 40 else f"{text[:40]}…"
            self.fault(row, f"{field} '{shown}' {cause}" if text else f"the {field} is empty")
            return None

    def fault(self, row: Row, cause: str) -> None:
        self._faults.setdefault(row.number, []).append(cause)

    def is_sound(self, row: Row) -> bool:
        return row.number not in self._faults

    def remark(self, row: Row, what: str) -> None:
        """Rows with the same remark share one note."""
        numbers = self._remarks.setdefault(what, [])
        if row.number not in numbers[-1:]:
            numbers.append(row.number)

    def note(self, what: str) -> None:
        self.notes.append(f"{self.grid.name}: {what}")

    def table(self, items: Iterable[Item | None], unit: Unit) -> Table[Item]:
        found = tuple(item for item in items if item is not None)
        if self._faults:
            lines = [f"{self.source(n)}: {'; '.join(self._faults[n])}" for n in sorted(self._faults)[:_MOST_FAULTS]]
            more = [f"and {len(self._faults) - len(lines):,} more"] * (len(self._faults) > len(lines))
            heading = [f"{self.grid.name} has {len(self._faults):,} bad rows"] * (len(lines) > 1)
            raise InputError("\n".join(heading + lines + more))
        remarks = [f"{self.grid.name}{_row_list(numbers)}: {what}" for what, numbers in self._remarks.items()]
        if not found:
            raise InputError("\n".join([f"{self.grid.name} has no {self.schema.noun}", *remarks]))
        return Table(self.grid.name, found, unit, self.header.columns, (*self.notes, *remarks))


def open_body(source: Source, schema: Schema, reading: Reading) -> Body:
    grids = read_grids(source, reading, lambda rows: header_score(rows, schema, reading.columns))
    grid = _choose_sheet(grids, schema, reading) if len(grids) > 1 else grids[0]
    body = Body(grid, find_header(grid, schema, reading.columns), schema, reading)
    if others := [f"'{other.sheet}'" for other in grids if other is not grid]:
        body.note(f"this sheet was read, and not {', '.join(others)}; {schema.flag}sheet chooses another")
    return body


def _choose_sheet(grids: list[Grid], schema: Schema, reading: Reading) -> Grid:
    """The one sheet with such a table, or else the one whose name says so."""
    able = [grid for grid in grids if _has_header(grid, schema, reading)]
    if not able:
        return max(grids, key=lambda grid: header_score(grid.rows, schema, reading.columns))
    of_other_kinds = {name for other in (PARTS, STOCK, ORDERS, PATTERNS) for name in other.sheets}
    named = [grid for grid in able if key(grid.sheet) in schema.sheets]
    likely = named or [grid for grid in able if key(grid.sheet) not in of_other_kinds] or able
    if len(likely) > 1:
        file, sheets = likely[0].name.rpartition(", sheet '")[0], ", ".join(f"'{grid.sheet}'" for grid in likely)
        raise InputError(
            f"{file}: the sheets {sheets} could each hold the {schema.noun}; choose with {schema.flag}sheet"
        )
    return likely[0]


def _has_header(grid: Grid, schema: Schema, reading: Reading) -> bool:
    try:
        return find_header(grid, schema, reading.columns).start < len(grid.rows)
    except InputError:
        return False


def _row_list(numbers: list[int]) -> str:
    """As in ", rows 3–5, 9". A size typed in a flag has no row."""
    spans: list[list[int]] = []
    for number in sorted(numbers):
        if spans and spans[-1][1] == number - 1:
            spans[-1][1] = number
        else:
            spans.append([number, number])
    listed = ", ".join(str(first) if first == last else f"{first}–{last}" for first, last in spans[:_MOST_SPANS])
    rest = sum(last - first + 1 for first, last in spans[_MOST_SPANS:])
    return f", row{'s' * (len(numbers) > 1)} {listed}{f' and {rest:,} more' if rest else ''}" if numbers[0] else ""
