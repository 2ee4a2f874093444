"""What a sheet says beyond its values. Rows and columns count from 0."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

Place = tuple[int, int]

_FORMAT_UNIT = re.compile(r'" ?(mm|cm|m|in)"|\\(")|(\\m\\m|\\c\\m)')


@dataclass
class Marks:
    """`unknown` has the text of errors and of formulas without a result. `rows` and `columns` bound what is filled."""

    unknown: dict[Place, str] = field(default_factory=dict)
    units: dict[Place, str] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    hides_rows: bool = False
    rows: int = 0
    columns: int = 0

    def reach(self, row: int, column: int) -> None:
        self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)


def unit_of_format(code: str) -> str | None:
    """As in `0" cm"`."""
    found = _FORMAT_UNIT.search(code)
    return found[found.lastindex or 0].replace("\\", "") if found else None


def cell_name(row: int, column: int) -> str:
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"
