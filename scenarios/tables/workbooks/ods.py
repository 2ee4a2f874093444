"""The marks of an ODS workbook."""

from __future__ import annotations

import re
from itertools import product
from xml.parsers import expat
from zipfile import ZipFile

from scenarios.tables import limits
from scenarios.tables.grid import UNCOMPUTED
from scenarios.tables.workbooks.marks import Marks, Place

_UNIT = re.compile(r'\s*(mm|cm|m|in|")\s*')
_CELLS = ("table:table-cell", "table:covered-table-cell")


def ods_marks(name: str, archive: ZipFile) -> list[Marks]:
    scan = _Scan(name)
    for member in ("styles.xml", "content.xml"):
        if member in archive.namelist():
            scan.parser = expat.ParserCreate()
            scan.parser.StartElementHandler = scan.start
            scan.parser.Parse(archive.read(member), True)
    # A program that cannot compute saves 0 for every result.
    for marks, place in () if scan.has_results else scan.zeros:
        marks.unknown[place] = UNCOMPUTED
    return scan.sheets


class _Scan:
    """A row or a cell may stand for many, and a cell takes its style from its column unless it has its own."""

    parser: expat.XMLParserType

    def __init__(self, name: str) -> None:
        self._name = name
        self.sheets: list[Marks] = []
        self.zeros: list[tuple[Marks, Place]] = []
        self.has_results = False
        self._marks = Marks()
        self._format = ""
        self._units: dict[str, str] = {}  # by the name of a number format, or of a style that uses one
        self._column_units: list[str | None] = []
        self._rows, self._column = range(0), 0

    def start(self, tag: str, stated: dict[str, str]) -> None:
        if tag in _CELLS:
            self._cell(stated)
        elif tag == "text:p":
            return
        elif tag == "table:table-row":
            self._rows = range(self._rows.stop, self._rows.stop + int(stated.get("table:number-rows-repeated", 1)))
            self._column = 0
            self._marks.hides_rows |= stated.get("table:visibility", "visible") != "visible"
        elif tag == "table:table":
            self._marks = Marks()
            self.sheets.append(self._marks)
            self._rows, self._column_units = range(0), []
            self.parser.CharacterDataHandler = None
        elif tag == "table:table-column":
            repeats = min(int(stated.get("table:number-columns-repeated", 1)), limits.COLUMNS)
            self._column_units += [self._units.get(stated.get("table:default-cell-style-name", ""))] * repeats
        elif tag == "style:style":
            uses = stated.get("style:data-style-name") or stated.get("style:parent-style-name", "")
            if unit := self._units.get(uses):
                self._units[stated.get("style:name", "")] = unit
        elif tag.startswith("number:") and tag.endswith("-style"):
            self._format = stated.get("style:name", "") if tag == "number:number-style" else ""
            self.parser.CharacterDataHandler = self._text_of_format

    def _text_of_format(self, text: str) -> None:
        if self._format and (unit := _UNIT.fullmatch(text)):
            self._units[self._format] = unit[1]

    def _cell(self, stated: dict[str, str]) -> None:
        marks, first = self._marks, self._column
        self._column += int(stated.get("table:number-columns-repeated", 1))
        is_formula, kind = "table:formula" in stated, stated.get("office:value-type")
        if not kind and not is_formula:
            return
        marks.reach(self._rows.stop - 1, self._column - 1)
        limits.require_within(self._name, marks.rows * marks.columns, limits.CELLS, "cells")
        if (spanned := int(stated.get("table:number-rows-spanned", 1))) > 1:
            marks.merged.append(((self._rows.start, first), (self._rows.start + spanned - 1, first)))
        for place in product(self._rows, range(first, self._column)) if is_formula or self._units else ():
            style = stated.get("table:style-name")
            if unit := self._units.get(style) if style else next(iter(self._column_units[place[1] :]), None):
                marks.units[place] = unit
            if stated.get("calcext:value-type") == "error":
                marks.unknown[place] = "#ERROR!"
            elif is_formula and kind in (None, "float") and not float(stated.get("office:value") or 0):
                self.zeros.append((marks, place))
            elif is_formula:
                self.has_results = True
