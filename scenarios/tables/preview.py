"""A look at a file that may not be understood yet, so that a form can ask which column is which."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from optimizer import InputError
from scenarios.tables import limits
from scenarios.tables.columns import find_header, header_row, header_score
from scenarios.tables.files import read_grids
from scenarios.tables.grid import Row
from scenarios.tables.model import Reading, Source
from scenarios.tables.schemas import Schema

_MOST_COLUMNS = 100
_CODED = ("grain", "rotate", "material_type", "type")
_MOST_CODES = 8
_MOST_ROWS = 5000


@dataclass(frozen=True)
class Preview:
    """`header` is the likeliest row of headers, with a cell for every column. `rows` are the file's first.

    `codes` has the fields that were found, with the different texts of those for grain, rotation or types.
    """

    sheets: tuple[str, ...]
    header: tuple[str, ...]
    rows: tuple[Row, ...]
    codes: Mapping[str, tuple[str, ...]]


def preview(source: Source, schema: Schema, reading: Reading) -> Preview:
    def score(rows: list[Row]) -> int:
        return header_score(rows, schema, reading.columns)

    grids = read_grids(source, replace(reading, sheet=None), score)
    grid = max(grids, key=lambda grid: (grid.sheet == reading.sheet, score(grid.rows)))
    rows = [Row(row.number, row.cells[:_MOST_COLUMNS]) for row in grid.rows[: limits.HEADER_ROWS]]
    # Not by the reading's columns: a form's choices must keep their names while they are made.
    cells, codes = header_row(grid, schema, {}).cells[:_MOST_COLUMNS], {}
    with suppress(InputError):
        header = find_header(grid, schema, reading)
        for field, at in header.places.items():
            texts = {
                str(text): None
                for row in grid.rows[header.start :][:_MOST_ROWS]
                for text in row.cells[at : at + 1]
                if text
            }
            codes[field] = tuple(texts) if field in _CODED and len(texts) <= _MOST_CODES else ()
    return Preview(tuple(grid.sheet for grid in grids if grid.sheet), tuple(cells), tuple(rows), codes)
