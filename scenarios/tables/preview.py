"""A look at a file that may not be understood yet, so that a form can ask which column is which."""

from __future__ import annotations

from dataclasses import dataclass, replace

from scenarios.tables import limits
from scenarios.tables.files import read_grids
from scenarios.tables.grid import Row
from scenarios.tables.header import header_score
from scenarios.tables.model import Reading, Source
from scenarios.tables.schemas import Schema

_MOST_COLUMNS = 100


@dataclass(frozen=True)
class Preview:
    """`header` is the likeliest row of headers, with a cell for every column. `rows` are the file's first."""

    sheets: tuple[str, ...]
    header: tuple[str, ...]
    rows: tuple[Row, ...]


def preview(source: Source, schema: Schema, reading: Reading) -> Preview:
    def score(rows: list[Row]) -> int:
        return header_score(rows, schema, {})

    grids = read_grids(source, replace(reading, sheet=None), score)
    grid = max(grids, key=lambda grid: (grid.sheet == reading.sheet, score(grid.rows)))
    rows = [Row(row.number, row.cells[:_MOST_COLUMNS]) for row in grid.rows[: limits.HEADER_ROWS]]
    header = max(rows, key=lambda row: (score([row]), sum(map(bool, row.cells)))).cells
    padding = [""] * (max(len(row.cells) for row in rows) - len(header))
    return Preview(tuple(grid.sheet for grid in grids if grid.sheet), (*header, *padding), tuple(rows))
