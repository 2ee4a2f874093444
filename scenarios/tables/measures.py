"""A body's columns of sizes, and the unit that they are in."""

from __future__ import annotations

import re
from decimal import Decimal
from functools import partial

from optimizer import InputError
from optimizer.core.sizes import MILLIMETRES, Unit
from scenarios.tables.body import Body, CellError
from scenarios.tables.grid import Row
from scenarios.tables.numerals import readings
from scenarios.tables.schemas import BANDS
from scenarios.tables.units import MOST_INCHES, Written, base_unit, measure, split_sides, take_apart
from scenarios.tables.values import Numbers, is_blank
from scenarios.tables.words import UNITS, fold, key

_FIELDS = ("length", "width", "thickness")
_STEPS = {"mm": "0.01 mm", "cm": "0.01 mm", "m": "0.01 mm", "in": "0.001 in"}
_SLIVER = 5  # mm
_UNIT_IN_PROSE = re.compile(r"(?:\b(?:in|em|en) |[(\[]|: ?)([a-z]{2,})\b")  # "Sizes in cm"

Sizes = tuple[Decimal, Decimal, Decimal | None]


class Measures:
    """`unit` is the one that was asked for, or else the one that every side is written in, or else mm."""

    def __init__(self, body: Body, *, beside_inches: bool = False) -> None:
        self.body, self.numbers = body, Numbers(body)
        self._written = {row.number: self._take_apart(row) for row in body.rows}
        sides = {size for row in self._written.values() for field, (_, size) in row.items() if field != "thickness"}
        self._bare = body.reading.unit or self._bare_unit(sides, beside_inches)
        units = {base_unit(side.unit or self._bare) for side in sides}
        self.unit: Unit = body.reading.unit or (units.pop() if len(units) == 1 else "mm")

    def sizes(self, row: Row, unit: Unit) -> Sizes | None:
        """Length, width and any thickness, or None once a fault is recorded."""
        found = {
            field: self.body.read(row, field, partial(self._size, row, field, written, unit), text)
            for field, (text, written) in self._written[row.number].items()
        }
        length, width, thickness = (found.get(field) for field in _FIELDS)
        return (length, width, thickness or None) if length and width else None

    def thickness(self, row: Row, unit: Unit) -> Decimal | None:
        text, written = self._written[row.number].get("thickness", ("", Written("", None)))
        return self.body.read(row, "thickness", partial(self._size, row, "thickness", written, unit), text)

    def _take_apart(self, row: Row) -> dict[str, tuple[str, Written]]:
        body = self.body
        texts = {field: body.cell(row, field) for field in _FIELDS if field == "thickness" or body.schema is not BANDS}
        if body.has("size"):
            sides = body.read(row, "size", split_sides)
            if sides is None:
                return {}
            texts.update(zip(_FIELDS, sides, strict=False))
        if is_blank(texts["thickness"]):
            del texts["thickness"]
        found = {}
        for field, text in texts.items():
            if written := body.read(row, field, take_apart, text):
                found[field] = text, written if written.unit else written._replace(unit=self._stated_unit(row, field))
        return found

    def _stated_unit(self, row: Row, field: str) -> str | None:
        header = self.body.header
        in_header = header.units.get(header.places.get(field, header.places.get("size", -1)))
        return in_header or UNITS.get(key(self.body.cell(row, "unit")))

    def _bare_unit(self, sides: set[Written], beside_inches: bool) -> Unit:
        bare = [side for side in sides if not side.unit]
        every = [size for row in self._written.values() for _, size in row.values()]
        inches = beside_inches or any(size.unit in ("in", "ft") or size.is_fraction for size in every)
        metric = any(side.unit not in (None, "in", "ft") for side in sides)
        if inches and not metric and all(map(_could_be_inches, bare)):
            if bare:
                self.body.note("bare numbers were read as inches, like the sizes beside them; --unit mm changes that")
            return "in"
        header = self.body.header
        stated = {header.units.get(header.places.get(field, -1), "mm") for field in ("length", "width")} - {"mm"}
        if bare and stated:
            raise InputError(
                f"{self.body.grid.name}: only one side's header says {min(stated)}; pass --unit for the other"
            )
        if bare and (titled := self._unit_in_title()):
            raise InputError(
                f"{self.body.grid.name}: its title speaks of {titled}; say what the sizes are in with --unit"
            )
        if bare and (inches or any(side.unit not in (None, "mm") for side in sides)):
            self.body.note("bare numbers were read as mm; --unit changes that")
        return "mm"

    def _unit_in_title(self) -> str | None:
        above = self.body.grid.rows[: max(self.body.header.start - 1, 0)]
        found = (word for row in above for word in _UNIT_IN_PROSE.findall(fold(" ".join(row.cells)[:500])))
        return next((UNITS[word] for word in found if UNITS.get(word, "mm") != "mm" and word not in ("in", "po")), None)

    def _size(self, row: Row, field: str, written: Written, unit: Unit, _: str) -> Decimal:
        """A thickness only tells materials apart, so it may be zero for none, and need not convert exactly."""
        thin = field == "thickness"
        mark = self.numbers.mark("size" if self.body.has("size") else field)
        given = measure(written, self._bare, mark, thin=thin, may_be_zero=thin)
        size = given.rounded()
        if not size.value and not thin:
            raise CellError("is too small to cut")
        if abs(size.value - given.value) > Decimal("1e-9"):
            self.body.remark(row, f"sizes with endless decimals were rounded to {_STEPS[size.unit]}")
        if not thin and size.value * MILLIMETRES[size.unit] < _SLIVER:
            self.body.remark(row, f"a side is under {_SLIVER} mm; if that is wrong, see --unit and --decimal")
        return size.to(unit, roughly=thin)


def _could_be_inches(side: Written) -> bool:
    return min(readings(side.numeral).values(), default=0) <= MOST_INCHES
