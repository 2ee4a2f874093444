"""A file's cells as text, before anything is understood."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\u202a-\u202e]")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')


class Stored(str):
    """A number that a workbook stored as one, so that its point is surely a decimal point."""


class Row(NamedTuple):
    number: int
    cells: list[str]


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything. A sheet has a `sheet` name, and a text file a `separator`."""

    name: str
    rows: list[Row]
    sheet: str = ""
    separator: str = ""
    notes: tuple[str, ...] = ()


def tidy(cell: str) -> str:
    """One line, with single spaces and composed accents, so that names which look alike are alike."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
    if cell.startswith("=") and (wrapped := _KEPT_AS_TEXT.fullmatch(cell)):
        cell = wrapped[1]
    return " ".join(cell.split())
