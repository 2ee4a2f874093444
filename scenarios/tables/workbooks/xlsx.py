"""The marks of an XLSX workbook, strict or not. Its sheets are searched as text, since parsing them takes seconds."""

from __future__ import annotations

import html
import posixpath
import re
from functools import lru_cache
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from scenarios.tables.grid import UNCOMPUTED
from scenarios.tables.workbooks.marks import Marks, unit_of_format

_ROW = re.compile(rb"<(?:\w+:)?row\b([^<>]*)>")
_CELL = re.compile(rb"<(?:\w+:)?c\b([^<>]*?)(?:/>|>(.*?)</(?:\w+:)?c>)", re.DOTALL)
_FILLED = re.compile(rb"""r=["']([A-Z]+)(\d+)["'][^<>]*(?<!/)>""")
_UNPLACED = re.compile(rb"<(?:\w+:)?c(?:>|\s(?![^<>]*\br=))")
_ATTRIBUTE = re.compile(rb"""(\w+)=["']([^"']*)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f\b[^<>]*?(?:/>|>([^<]*))")
_VALUE = re.compile(rb"<(?:\w+:)?v\b[^<>]*>([^<]*)")
_HIDDEN_ROW = re.compile(rb"""row\s[^<>]*hidden=["'](?:1|true)""")


def xlsx_marks(archive: ZipFile) -> list[Marks]:
    book = fromstring(archive.read("xl/workbook.xml"))
    relations = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    # A program that cannot compute saves 0 for every result, and asks the spreadsheet to compute on opening.
    stale = any(setting.get("fullCalcOnLoad") in ("1", "true") for setting in book.iterfind(".//{*}calcPr"))
    units, found = _units_by_style(archive), []
    for sheet in book.iterfind(".//{*}sheet"):
        target = targets[next(value for name, value in sheet.items() if name.endswith("}id"))]
        path = target.lstrip("/") if target.startswith(("/", "xl/")) else posixpath.normpath(f"xl/{target}")
        found.append(_marks(archive.read(path), units, stale))
    return found


def _units_by_style(archive: ZipFile) -> dict[bytes, str]:
    styles = fromstring(archive.read("xl/styles.xml")) if "xl/styles.xml" in archive.namelist() else Element("none")
    codes = {code.get("numFmtId"): code.get("formatCode", "") for code in styles.iterfind("{*}numFmts/{*}numFmt")}
    units = (unit_of_format(codes.get(style.get("numFmtId"), "")) for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % style: unit for style, unit in enumerate(units) if unit}


def _marks(xml: bytes, units: dict[bytes, str], stale: bool) -> Marks:
    marks = Marks(hides_rows=b"hidden=" in xml and bool(_HIDDEN_ROW.search(xml)))
    if units or _FORMULA.search(xml) or b't="e"' in xml or _UNPLACED.search(xml):
        _walk(xml, units, stale, marks)
    elif filled := _FILLED.findall(xml):
        marks.reach(max(int(row) for _, row in filled) - 1, max(_column(letters) for letters, _ in filled))
    return marks


def _walk(xml: bytes, units: dict[bytes, str], stale: bool, marks: Marks) -> None:
    """A row or a cell that does not say where it is follows the one before."""
    pieces, row = _ROW.split(xml), -1
    for opening, cells in zip(pieces[1::2], pieces[2::2], strict=True):
        row, column = int(dict(_ATTRIBUTE.findall(opening)).get(b"r", row + 2)) - 1, -1
        for stated, content in _CELL.findall(cells):
            attributes = dict(_ATTRIBUTE.findall(stated))
            if place := attributes.get(b"r"):
                letters = place.rstrip(b"0123456789")
                row, column = int(place[len(letters) :]) - 1, _column(letters)
            else:
                column += 1
            if content:
                marks.reach(row, column)
                if unit := units.get(attributes.get(b"s", b"0")):
                    marks.units[row, column] = unit
                if unknown := _unknown(attributes.get(b"t"), content, stale):
                    marks.unknown[row, column] = unknown


def _unknown(kind: bytes | None, content: bytes, stale: bool) -> str | None:
    formula = _FORMULA.search(content)
    if not formula and kind != b"e":
        return None
    saved = _VALUE.search(content)
    result = saved[1].strip() if saved else b""
    if kind == b"e":
        return result.decode() or "#ERROR!"
    is_empty_text = kind in (b"str", b"inlineStr") and not stale
    if formula and ((not result and not is_empty_text and kind != b"inlineStr") or (stale and result == b"0")):
        return f"={html.unescape(formula[1].decode())}" if formula[1] else UNCOMPUTED
    return None


@lru_cache(maxsize=1024)
def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1
