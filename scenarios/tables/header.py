"""Which row is the header, and which column is which field."""

from __future__ import annotations

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from optimizer import InputError
from scenarios.tables import limits
from scenarios.tables.grid import Grid, Row
from scenarios.tables.model import Column
from scenarios.tables.schemas import Schema
from scenarios.tables.words import UNITS, fold, key

SIZES = ("length", "width", "height", "size", "thickness")
NONE = "none"
_LONGEST = 200
_WIDEST = 500
_ASIDE = re.compile(r"[(\[][^()\[\]]*[)\]]?")
_TRAILING_UNIT = re.compile(rf"(?:[\W_](?:in|em|en))?[\W_]+({'|'.join(filter(str.isalpha, UNITS))})\W*$")
_INITIALS = (("l", "w"), ("l", "b"), ("c", "l"))  # L is the length in English, and the width in Portuguese.
_NO_GUESSING = ("length", "width", "height", "quantity", "period")


@dataclass
class Header:
    """`places` says where each field is. `start` is the place of the first row below the header."""

    cells: list[str]
    start: int
    places: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    units: dict[int, str] = field(default_factory=dict)
    upright: bool = False  # The length is the column of heights.

    def title(self, name: str) -> str:
        return self.cells[self.places[name]] if name in self.places else ""

    @property
    def columns(self) -> tuple[Column, ...]:
        fields = {place: name for name, place in self.places.items()}
        return tuple(
            Column(cell or f"column {place + 1}", fields.get(place), self.units.get(place))
            for place, cell in enumerate(self.cells)
            if cell or place in fields
        )


def header_score(rows: list[Row], schema: Schema, mapping: Mapping[str, str]) -> int:
    return max(_scores(rows, schema, mapping), default=0)


def find_header(grid: Grid, schema: Schema, mapping: Mapping[str, str]) -> Header:
    scores = _scores(grid.rows, schema, mapping)
    if _is_headerless(grid, max(scores), mapping):
        header = Header([""] * max(len(row.cells) for row in grid.rows), 0)
    else:
        place = scores.index(max(scores))
        header = Header(grid.rows[place].cells, place + 1)
    header.places = _mapped(grid.name, header.cells, schema, mapping)
    _recognise(grid.name, header, schema, mapping)
    _prefer_raw_sizes(header, mapping)
    _settle_sides(header)
    _require_fields(grid, header, schema, mapping)
    for name, place in header.places.items():
        if name in SIZES and (unit := _unit_in(header.cells[place])):
            header.units[place] = unit
    _note_near_misses(header, schema, mapping)
    return header


def _spellings(cell: str) -> list[str]:
    """The header whole, then without its unit, then without what it has in brackets."""
    if len(cell) > _LONGEST:
        return []
    plain = _TRAILING_UNIT.sub("", fold(cell))
    return [key(cell), key(plain), key(_TRAILING_UNIT.sub("", _ASIDE.sub(" ", fold(cell)).strip())), _unglued(cell)]


def _unglued(cell: str) -> str:
    return re.sub("[mc]m$", "", key(cell))


def _meaning(cell: str, schema: Schema) -> tuple[str, int, int] | None:
    return next((schema.known[spelling] for spelling in _spellings(cell) if spelling in schema.known), None)


def _unit_in(cell: str) -> str | None:
    text = fold(cell[:_LONGEST]).replace("\N{PRIME}" * 2, '"').replace("”", '"')
    words = [word for aside in _ASIDE.findall(text) for word in re.findall(r"\w+|\"", aside)[-1:]]
    words += _TRAILING_UNIT.findall(text) + re.findall(r'([mc]m|")$', text)
    return next((UNITS[word] for word in words if word in UNITS), None)


def _scores(rows: list[Row], schema: Schema, mapping: Mapping[str, str]) -> list[int]:
    """For each of the first rows, how many fields it names. Those that the table must have count double."""
    wanted = {key(column): name for name, column in mapping.items() if not column.isdecimal() and column != NONE}
    scores = []
    for row in rows[: limits.HEADER_ROWS]:
        cells = [cell for cell in row.cells[:_WIDEST] if cell and not cell[0].isdigit()]
        fields = {meaning[0] for cell in cells if (meaning := _meaning(cell, schema))}
        fields |= {wanted[key(cell)] for cell in cells if key(cell) in wanted}
        scores.append(len(fields) + len(fields & {*schema.required, "height", "size"}))
    return scores


def _is_headerless(grid: Grid, score: int, mapping: Mapping[str, str]) -> bool:
    """Columns given by number need no header, though a first row without a digit is still taken for one."""
    by_number = mapping and all(column.isdecimal() or column == NONE for column in mapping.values())
    has_digits = any(cell[:1].isdigit() for cell in grid.rows[0].cells)
    return bool(by_number) and score < 3 and (has_digits or "pattern" in mapping or not all(grid.rows[0].cells[:2]))


def _mapped(name: str, cells: list[str], schema: Schema, mapping: Mapping[str, str]) -> dict[str, int]:
    places: dict[str, int] = {}
    for wanted, column in mapping.items():
        if wanted not in schema.fields:
            raise InputError(f"{schema.flag}column: there is no field '{wanted}'; there are {', '.join(schema.fields)}")
        if column == NONE:
            continue
        found = [place for place, cell in enumerate(cells) if cell == column]
        found = found or [place for place, cell in enumerate(cells) if cell and key(column) in _spellings(cell)]
        found = found or [place for place in range(len(cells)) if column == str(place + 1)]
        if len(found) != 1:
            problem = "several columns" if found else "no column"
            raise InputError(f"{name} has {problem} '{column}' for the {wanted}; its columns are {_listed(cells)}")
        if found[0] in places.values():
            raise InputError(f"{schema.flag}column: column '{column}' is given for two fields")
        places[wanted] = found[0]
    return places


def _recognise(name: str, header: Header, schema: Schema, mapping: Mapping[str, str]) -> None:
    candidates: dict[str, list[tuple[int, int, int]]] = {}
    for place, cell in enumerate(header.cells[:_WIDEST]):
        meaning = _meaning(cell, schema)
        if meaning and meaning[0] not in mapping and place not in header.places.values():
            candidates.setdefault(meaning[0], []).append((meaning[1], meaning[2], place))
    for wanted, found in candidates.items():
        best, *others = sorted(found)
        depth = 1 if wanted in _NO_GUESSING else 2
        if others and others[0][:depth] == best[:depth]:
            first, second = (f"{place + 1} ('{header.cells[place]}')" for place in sorted((best[2], others[0][2])))
            raise InputError(
                f"{name}: columns {first} and {second} could both be the {wanted}; "
                f"choose one, as in {schema.flag}column {wanted}={best[2] + 1}"
            )
        header.places[wanted] = best[2]


def _prefer_raw_sizes(header: Header, mapping: Mapping[str, str]) -> None:
    """In any language, OpenCutList has "Length - raw", "Width - raw" and "Thickness - raw", then the same plain."""
    sides = [header.places.get(name, -1) for name in ("length", "width")]
    if min(sides) >= 3 and not {"length", "width"} & mapping.keys():
        raw = [header.cells[place - 3] for place in sides]
        if all(cell.startswith(f"{header.cells[place]} ") for cell, place in zip(raw, sides, strict=True)):
            header.places.update(length=sides[0] - 3, width=sides[1] - 3)
            header.notes.append(f"'{raw[0]}' and '{raw[1]}' were taken as the sizes to cut")


def _settle_sides(header: Header) -> None:
    """Find length and width where they go by initials, as a width and a height, or in one column."""
    places, cells = header.places, header.cells
    initials = {spelling: place for place, cell in enumerate(cells[:_WIDEST]) for spelling in _spellings(cell)}
    for length, width in _INITIALS:
        if not {"length", "width", "pattern"} & places.keys() and {length, width} <= initials.keys():
            places.update(length=initials[length], width=initials[width])
    height = places.pop("height", None)
    if height is not None and ("length" in places) != ("width" in places):
        if "length" in places:
            places["width"] = height
        elif "width" in _spellings(cells[places["width"]]) and places["width"] < height:
            places.update(length=places["width"], width=height)  # x then y, as in PackingSolver
        else:
            places["length"], header.upright = height, True
        header.notes.append(f"'{cells[places['length']]}' was taken as the length, which runs along the grain")
    if "length" in places and "width" in places:
        places.pop("size", None)


def _require_fields(grid: Grid, header: Header, schema: Schema, mapping: Mapping[str, str]) -> None:
    held = {*header.places, *(("length", "width") if "size" in header.places else ())}
    missing = [name for name in schema.required if name not in held and (name, mapping.get(name)) != ("quantity", NONE)]
    if not missing:
        return
    where = f"{grid.name}, row {grid.rows[max(header.start - 1, 0)].number}"
    example = " ".join(f"{schema.flag}column {name}=N" for name in missing)
    one_each = f", or {schema.flag}column quantity=none for one piece a row" if missing == ["quantity"] else ""
    raise InputError(
        f"{where}: there is no column for the {' or the '.join(missing)} among {_listed(header.cells)}. "
        f"Name it in the header, or give its number or header with {example}{one_each}"
    )


def _note_near_misses(header: Header, schema: Schema, mapping: Mapping[str, str]) -> None:
    """A misspelt header of an optional field would otherwise be passed over in silence."""
    absent = [name for name in schema.fields if name not in (*header.places, *mapping, "type", "material_type", "size")]
    for place, cell in enumerate(header.cells[:_WIDEST]):
        if cell and place not in header.places.values():
            near = difflib.get_close_matches(key(cell[:_LONGEST]), absent, n=1, cutoff=0.8)
            if near := near or [name for name in absent if name in fold(cell).split()]:
                hint = f"{schema.flag}column {near[0]}={place + 1}"
                header.notes.append(f"column '{cell}' was not used; if it is the {near[0]}, pass {hint}")


def _listed(cells: list[str]) -> str:
    named = [f"{place} '{cell[:40]}'" for place, cell in enumerate(cells[:40], 1) if cell]
    return ", ".join(named) or f"numbered from 1 to {len(cells)}"
