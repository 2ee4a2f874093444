"""Thicknesses that differ only by a model's rounding, such as 0.75 and 0.7499, are one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from optimizer import Board, Part
from optimizer.core.sizes import MILLIMETRES, size_text
from scenarios.tables.model import OrderLine, Table

_SAME = Decimal("0.04")  # mm; 19 and 19.05 are sold as different boards
_NOISE = Decimal("0.01")  # mm
_SHARE = Decimal("0.005")  # Thin sheets come in finer steps.


def with_even_thicknesses(*tables: Table[Any]) -> list[Table[Any]]:
    """The tables, which are in one unit. Of near values the one with the fewest digits stays, then the commonest."""
    unit = tables[0].unit
    counts = Counter(thickness for table in tables for item in table.items if (thickness := _own(item).thickness))
    rounded = {thickness: _rounded(thickness, unit) for thickness in counts}
    even: dict[Decimal, Decimal] = {}
    for cluster in _clusters(sorted(counts), unit):
        best = min(cluster, key=lambda thickness: (_digits(rounded[thickness]), -counts[thickness]))
        even |= {thickness: rounded[best] for thickness in cluster if thickness != rounded[best]}
    return [_changed(table, even) if even else table for table in tables]


def _own(item: Part | Board | OrderLine) -> Part | Board:
    return item.part if isinstance(item, OrderLine) else item


def _digits(size: Decimal) -> int:
    return len(size_text(size).partition(".")[2])


def _are_near(first: Decimal, second: Decimal, unit: str, millimetres: Decimal) -> bool:
    return abs(first - second) <= min(millimetres / MILLIMETRES[unit], _SHARE * first)


def _rounded(thickness: Decimal, unit: str) -> Decimal:
    """A lone 17.999 is 18 too, or it would suit no board of a stock that is read on another day."""
    step = Decimal(1) / 32 if unit == "in" else Decimal("0.1") / MILLIMETRES[unit]
    usual = Decimal(size_text(round(thickness / step) * step))
    return usual if _digits(usual) < _digits(thickness) and _are_near(thickness, usual, unit, _NOISE) else thickness


def _clusters(rising: Sequence[Decimal], unit: str) -> list[list[Decimal]]:
    clusters: list[list[Decimal]] = []
    for thickness in rising:
        if clusters and _are_near(clusters[-1][0], thickness, unit, _SAME):
            clusters[-1].append(thickness)
        else:
            clusters.append([thickness])
    return clusters


def _changed(table: Table[Any], even: dict[Decimal, Decimal]) -> Table[Any]:
    items, notes = [], {}
    for item in table.items:
        if (old := _own(item).thickness) in even:
            notes[old] = f"{table.name}: the thickness {size_text(old)} was taken as {size_text(even[old])}"
            changed: Any = replace(_own(item), thickness=even[old])
            item = replace(item, part=changed) if isinstance(item, OrderLine) else changed
        items.append(item)
    return replace(table, items=tuple(items), notes=(*table.notes, *list(notes.values())[:20]))
